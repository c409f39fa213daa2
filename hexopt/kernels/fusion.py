"""Joins operations that follow one another into compound ones, whose inner values never go through memory.

The operations of an array's rows, such as the nodes along a tube, are joined in the same way. So the compound is
compiled once and run for each row, which keeps the compiler's work small.
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from hexopt.kernels.schedule import Instruction, Schedule

_MOST = 24  # additions' worth in one compound: few enough for the processor to work on several rows at once
_WORTH = dict.fromkeys("exp expm1 log log1p log10 cbrt tanh sinh cosh".split(), 22)
_WORTH |= dict.fromkeys("power sin cos tan arctan arcsin arccos".split(), _MOST)
_APART = {"load", "store", "unless", "jump", "carry", "copy"}

Column = tuple[int, ...]  # a node for each row


class Compound(NamedTuple):
    """A step names its operands by their places: from 0 up the earlier steps, and from −1 down those from outside."""

    steps: tuple[tuple[str, tuple[int, ...]], ...]
    results: tuple[int, ...]
    constant: tuple[bool, ...]  # for each operand from outside


class _Group:
    """Operations on arrays of one length, in which each row needs only its own row of the others."""

    def __init__(self, rows: int) -> None:
        self.rows, self.worth = rows, 0
        self.steps: list[tuple[str, list[Column]]] = []
        self.places: dict[Column, int] = {}
        self.made: set[int] = set()

    def take(self, operation: str, results: Column, operands: list[Column]) -> bool:
        worth = self.worth + _WORTH.get(operation, max(1, len(operands) - 1))
        aligned = all(column in self.places or self.made.isdisjoint(column) for column in operands)
        if len(results) != self.rows or worth > _MOST or not aligned:
            return False
        self.worth, self.places[results] = worth, len(self.steps)
        self.steps.append((operation, operands))
        self.made.update(results)
        return True

    def instructions(self, uses: Counter[int], constants: set[int]) -> list[Instruction]:
        inner = Counter(column for _, operands in self.steps for column in operands)
        outside = [column for column in inner if column not in self.places]
        places = self.places | {column: -1 - i for i, column in enumerate(outside)}
        kept = [column for column in self.places if any(uses[node] > inner[column] for node in column)]
        compound = Compound(
            tuple((operation, tuple(map(places.__getitem__, operands))) for operation, operands in self.steps),
            tuple(map(places.__getitem__, kept)),
            tuple(all(node in constants for node in column) for column in outside),
        )
        return [(compound, *row) for row in zip(zip(*kept, strict=True), zip(*outside, strict=True), strict=True)]


def fused(schedule: Schedule) -> Schedule:
    """It gives the same numbers to the last bit, because each operation is rounded as before."""
    uses = Counter(node for _, _, operands in schedule.instructions for node in operands)
    found: list[Instruction] = []
    group, constants = _Group(0), set(schedule.constants)

    def array_of(instruction: Instruction) -> tuple[object, int]:
        operation, results, _ = instruction
        return operation, 0 if operation in _APART else bisect_right(schedule.arrays, results[0])

    for (operation, _), each in groupby(schedule.instructions, array_of):
        rows = list(each)
        step = None
        if operation not in _APART:
            step = str(operation), tuple(it[1][0] for it in rows), list(zip(*(it[2] for it in rows), strict=True))
        if not (step and group.take(*step)):
            found += group.instructions(uses, constants)
            group = _Group(len(rows))
            if not (step and group.take(*step)):
                found += rows
    return replace(schedule, instructions=found, in_place=_in_place(found))


def _in_place(instructions: list[Instruction]) -> set[int]:
    """The values for a loop's next pass that can be written straight over the last, which nothing reads after that."""
    made: dict[int, int] = {}
    read: dict[int, int] = {}
    carried = Counter(operands[0] for operation, _, operands in instructions if operation == "carry")
    found, loops = set[int](), list[int]()
    for place, (operation, results, operands) in enumerate(instructions):
        if operation == "carry":
            since = made.get(operands[0], -1)
            if since > loops[-1] and read.get(results[0], -1) <= since and carried[operands[0]] == 1:
                found.add(operands[0])
        else:
            loops = [*loops, place] if operation == "unless" else loops[:-1] if operation == "jump" else loops
            made.update(dict.fromkeys(results, place))
            read.update(dict.fromkeys(operands, place))
    return found
