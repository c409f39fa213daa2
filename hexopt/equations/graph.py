"""One design's equations as a graph of operations on single numbers. Kernels and Pyomo models are made from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO
from itertools import repeat
from pickle import Pickler
from typing import Any, NamedTuple, NoReturn

from hexopt.errors import SolverError
from hexopt.math import Value


class Untraceable(SolverError):
    """The equations did something that only works on numbers."""


class Special(NamedTuple):
    """An operation that is not arithmetic: a constant, an input, a loop, or a value that one carries or gives."""

    kind: str
    which: Any


Node = tuple[Any, ...]  # the operation, by NumPy's name or as a Special, and then the numbers of its operands


@dataclass
class Loop:
    """It runs while the first of the values that it carries is true."""

    number: int  # from 1, so an inner loop has a higher one
    parent: int  # 0 outside all loops
    carried: list[int]
    end: int = 0  # the loop's own node, whose operands are the first values and then the next ones


class Graph:
    """Nodes are numbered after their operands, and a node that is asked for twice is made once.

    An `algebraic` graph is for Pyomo, and has no loops. Any other is for a kernel.
    """

    def __init__(self, *, algebraic: bool = False, example: Mapping[str, Value] | None = None) -> None:
        self.algebraic = algebraic
        self.example = example or {}  # numbers for the inputs that have names
        self._numbers: dict[Node, int] = {}
        self.constants: dict[float, int] = {}  # each value's node
        self.arrays: list[int] = []  # the first node that each operation on arrays made
        self.inputs: list[Any] = []  # what stands behind each
        self.loops: list[Loop] = []
        self.open: list[Loop] = []
        self.marked: set[int] = set()  # as intermediate values
        self.deferred: list[int] = []  # conditions under which a design takes a path that was not traced
        self.refusal = ""  # kept, because a plugin may catch the error and go another way

    @property
    def nodes(self) -> list[Node]:
        return list(self._numbers)

    def form(self) -> str:
        """A digest of the graph, without the values of its constants."""
        nodes = self.nodes
        for number in self.constants.values():
            nodes[number] = ()
        return sha256(as_bytes((nodes, [loop.parent for loop in self.loops]))).hexdigest()

    def refuse(self, why: str) -> NoReturn:
        self.refusal = self.refusal or why
        raise Untraceable(why)

    def apply(self, operation: str | Special, *operands: Iterable[int]) -> list[int]:
        """The nodes of one operation, with an entry from each list of operands."""
        numbers = self._numbers
        number = numbers.setdefault
        self.arrays.append(len(numbers))
        return [number(node, len(numbers)) for node in zip(repeat(operation), *operands)]

    def _special(self, kind: str, which: object, *operands: int) -> int:
        return self._numbers.setdefault((Special(kind, which), *operands), len(self._numbers))

    def constant(self, value: float) -> int:
        if (found := self.constants.get(value)) is None:
            found = self.constants[value] = self._special("constant", (value + 0.0).hex())
        return found

    def input(self, source: object) -> int:
        self.inputs.append(source)
        return self._special("input", len(self.inputs) - 1)

    def open_loop(self) -> Loop:
        self.loops.append(loop := Loop(len(self.loops) + 1, self.open[-1].number if self.open else 0, []))
        self.open.append(loop)
        return loop

    def carry(self, loop: Loop, count: int) -> list[int]:
        first = len(loop.carried)
        loop.carried += [self._special("carried", (loop.number, first + i)) for i in range(count)]
        return loop.carried[first:]

    def close_loop(self, first: Sequence[int], following: Sequence[int]) -> Callable[[int], int]:
        """Gives the node of what a value ends as, from that of the value as the innermost loop carries it."""
        loop = self.open.pop()
        carried = set(loop.carried)  # they are overwritten one by one, so none may be read for another
        following = [self.apply("copy", [node])[0] if node in carried else node for node in following]
        loop.end = self._special("loop", loop.number, *first, *following)
        return lambda node: self._special("result", node, loop.end)


def as_bytes(value: object) -> bytes:
    """A pickle that is quick to make, and in which equal things are written alike, whether or not they are one."""
    pickler = Pickler(content := BytesIO())
    pickler.fast = True
    pickler.dump(value)
    return content.getvalue()


def needed(nodes: Sequence[Node], roots: Iterable[int], operands: Callable[[Node], Node] | None = None) -> list[int]:
    """The nodes that the roots depend on, in order. `operands` may leave some of a node's out."""
    wanted = bytearray(len(nodes))
    for root in roots:
        wanted[root] = 1
    found = []
    for number in range(len(nodes) - 1, -1, -1):
        if wanted[number]:
            found.append(number)
            for operand in nodes[number][1:] if operands is None else operands(nodes[number]):
                wanted[operand] = 1
    return found[::-1]


def evaluate(
    nodes: Sequence[Node],
    order: Iterable[int],
    functions: Mapping[str, Callable[..., Value]],
    inputs: Sequence[Value],
    finish: Callable[[int, Value], Value] | None = None,
) -> dict[int, Value]:
    """The nodes of a graph without loops, in terms of other things. `finish` may replace each operation's result."""
    values: dict[int, Value] = {}
    for number in order:
        operation = (node := nodes[number])[0]
        if type(operation) is Special:
            values[number] = inputs[operation.which] if operation.kind == "input" else float.fromhex(operation.which)
        else:
            function = functions[operation]
            value = (
                function(values[node[1]], values[node[2]]) if len(node) == 3 else function(*map(values.get, node[1:]))
            )
            values[number] = finish(number, value) if finish else value
    return values
