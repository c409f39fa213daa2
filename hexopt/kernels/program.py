"""A schedule as a program, on numbered registers that each hold a block of designs.

The code is a flat list of runs. A run is an operation's number, how often it is done, and the length of a record;
and then the records, each with the registers of the results and those of the operands.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hexopt.kernels.schedule import Schedule

LANES = 32  # designs in a block
_REGISTER = 8 * LANES  # bytes

OPERATIONS = tuple(
    """end load store unless jump sum polynomial copy add subtract multiply divide negative absolute minimum maximum
    at_most at_least less less_equal equal not_equal and or not where sqrt floor ceil rint sin cos tan
    exp expm1 log log1p log10 power cbrt tanh sinh cosh arctan arcsin arccos""".split()
)


@dataclass(frozen=True)
class Program:
    """The schedule's constants take the first registers. They are not in the code, which so serves for any."""

    code: NDArray[np.int32]
    registers: int


def _allocate(schedule: Schedule) -> tuple[list[list[int]], int]:
    """Each instruction's record. Going backwards, a value gets a register at its last use, and frees it where made."""
    held = {number: place * _REGISTER for place, number in enumerate(schedule.constants)}
    free: list[int] = []
    top, records = len(held) * _REGISTER, []
    for operation, results, operands in reversed(schedule.instructions):
        if operation == "carry" and operands[0] in schedule.in_place:
            held[operands[0]] = held[results[0]]
        record = []
        for number in results + operands:
            if (register := held.get(number)) is None:
                if free:
                    register = held[number] = free.pop()
                else:
                    register = held[number] = top
                    top += _REGISTER
            record.append(register)
            if len(record) == len(results) and operation != "carry":
                free += (held.pop(result) for result in results if result not in schedule.in_place)
        records.append(record)
    return records[::-1], top // _REGISTER


def program_of(schedule: Schedule, operations: Sequence[Hashable] = OPERATIONS) -> Program:
    """For the interpreter of these operations."""
    records, registers = _allocate(schedule)
    numbers = {operation: number for number, operation in enumerate(operations)}
    code: list[int] = []
    rows: dict[Hashable, int] = {"load": 0, "store": 0}
    loops, last, length, head = [], None, 0, 0
    for (operation, _, _), record in zip(schedule.instructions, records, strict=True):
        if operation == "carry" and record[0] == record[1]:
            continue
        if operation is not last or len(record) != length or operation in ("load", "store", "unless", "jump"):
            if operation in rows:
                record.append(rows[operation])
                rows[operation] += 1
            elif operation == "unless":
                record, last = [0, *record], None
                loops.append(len(code))
            elif operation == "jump":
                record, last = [loops.pop()], None
                code[record[0] + 3] = len(code) + 4
            if operation != last or len(record) != length:
                head, length = len(code), len(record)
                code += numbers["copy" if operation == "carry" else operation], 0, length
            last = operation
        code[head + 1] += 1
        code += record
    return Program(np.array([*code, numbers["end"], 0, 0], np.int32), registers)
