"""A function of some columns of numbers, traced once and then run as a program."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from hexopt.equations.arrays import Mask
from hexopt.equations.graph import Graph
from hexopt.equations.loops import mapped
from hexopt.equations.symbols import Symbol, deferral
from hexopt.kernels.machine import Machine
from hexopt.math import Value

T = TypeVar("T")
Traceable = Callable[[Graph, dict[str, Symbol]], T]


@dataclass(frozen=True)
class Kernel(Generic[T]):
    machine: Machine
    sources: list[Any]  # of the program's inputs: each a column's name, or a function of the columns
    form: T  # what the function gave, with an output in place of each symbol
    truths: int  # the outputs that are true or false, which come first

    def __call__(self, columns: Mapping[str, Value], size: int) -> tuple[T, Mask]:
        """What the function gives for these designs, and which of them it does not hold for."""
        inputs = [columns[source] if isinstance(source, str) else source(columns) for source in self.sources]
        found = self.machine(inputs, size)
        rows = [*(found[: self.truths] != 0), *found[self.truths :]]
        return mapped(self.form, lambda x: rows[x.row] if isinstance(x, _Output) else x), rows[0]


class _Output(Symbol):
    """Stands for a row of the machine's outputs."""

    def __init__(self, row: int) -> None:
        self.row = row


def _trace(function: Traceable[T], example: Mapping[str, Value]) -> tuple[Graph, T]:
    graph = Graph(example=example)
    result = function(graph, {name: Symbol(graph, [graph.input(name)]) for name in example})
    if graph.refusal:
        graph.refuse(graph.refusal)
    return graph, result


def kernel_of(function: Traceable[T], example: Mapping[str, Value], *, trusted: bool) -> Kernel[T]:
    """`example` has the columns of a design or two. It raises whatever stops the function from being traced.

    A function that is not `trusted` is traced twice, which shows one that draws random numbers or keeps count.
    """
    graph, result = _trace(function, example)
    symbols: list[Any] = [deferral(graph)]
    mapped(result, symbols.append)
    symbols = sorted((x for x in symbols if isinstance(x, Symbol)), key=lambda x: not x.logical)
    if any(x.graph is not graph or x.nodes.size > 1 for x in symbols):
        graph.refuse("it gives something that is not one number for each design")
    rows = {key: row for row, key in enumerate(dict.fromkeys((x.nodes.item(), x.logical) for x in symbols))}
    form = mapped(result, lambda x: _Output(rows[x.nodes.item(), x.logical]) if isinstance(x, Symbol) else x)
    if not trusted:
        again = _trace(function, example)[0].nodes
        if again != graph.nodes[: len(again)]:
            graph.refuse("it gives other numbers each time")
    machine = Machine(graph, [node for node, _ in rows])
    truths = sum(logical for _, logical in rows)
    return Kernel(machine, [graph.inputs[i] for i in machine.inputs], form, truths)
