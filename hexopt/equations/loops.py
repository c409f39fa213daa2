"""Loops in which each design takes as many steps as it needs, on arrays and in a kernel alike."""

from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from typing import Any, TypeVar

import numpy as np

from hexopt.equations.arrays import Indices
from hexopt.equations.component import Component
from hexopt.equations.graph import Graph
from hexopt.equations.symbols import Symbol, deferral, is_logical, nodes_of
from hexopt.equations.trace import compiling, current_graph
from hexopt.math import Value

T = TypeVar("T")
Step = Callable[..., tuple[Sequence[Value], Value]]

_PLAIN = (float, int, str, type(None))
_ARRAYS = (Symbol, np.ndarray)


def repeat(
    step: Step,
    start: Sequence[Value],
    *given: object,
    memory: Sequence[Value] = (),
    where: Value = True,
    most: int,
    optional: bool = False,
) -> list[Value]:
    """The values after up to `most` steps from `start`. `step(values, *given)` gives the next, and whether to go on.

    `memory` follows them in the step's values, and is not returned. Only the designs `where` a condition holds take
    any step. As in `solve`, the function takes all that differs between designs from `given`.

    Pyomo takes no loop. It leaves out one that is `optional`, such as a loop that only improves a guess.
    """
    if optional and (graph := current_graph()) and graph.algebraic:
        return list(start)
    if most and (graph := compiling()):
        return _traced(graph, step, start, given, memory, where, most)
    values, running = list(start), np.atleast_1d(where)
    for taken in range(most):
        if not (count := np.count_nonzero(running)):
            break
        if len(running) - count > 16 + len(running) // 10:  # enough have stopped to be worth leaving behind
            rows, size = np.flatnonzero(running), len(running)
            first, memory, given = take((values, memory, given), rows, size)
            values = [np.array(np.broadcast_to(x, (*np.shape(x)[:-1], size))) for x in values]
            for whole, part in zip(values, repeat(step, first, *given, memory=memory, most=most - taken), strict=True):
                whole[..., rows] = part
            break
        following, going_on = step([*values, *memory], *given)
        each, memory = zip(following, values, strict=False), following[len(values) :]
        values = [new if count == len(running) else np.where(running, new, old) for new, old in each]
        running = running & going_on
    return values


def _traced(
    graph: Graph,
    step: Step,
    start: Sequence[Value],
    given: Sequence[object],
    memory: Sequence[Value],
    where: Value,
    most: int,
) -> list[Value]:
    """A design that has stopped is carried along with the rest of its block, and keeps its values."""
    running = Symbol(graph, np.atleast_1d(nodes_of(graph, where)), logical=True)
    if graph.open:
        running = running & Symbol(graph, graph.open[-1].carried[:1], logical=True)
    loop, outer_deferred, graph.deferred = graph.open_loop(), graph.deferred, []
    firsts: list[Value] = [running, False, 0.0, *start, *memory]
    firsts = [np.atleast_1d(x) for x in firsts]
    carried = [
        Symbol(graph, np.reshape(graph.carry(loop, nodes_of(graph, x).size), x.shape), is_logical(x)) for x in firsts
    ]
    running, deferred, taken, *values = carried
    following, going_on = step([np.copy(x) for x in values], *given)
    if defers := bool(graph.deferred):
        deferred = deferred | (running & deferral(graph))
    nexts = [running & going_on & (taken + 1 < most), deferred, taken + 1]
    nexts += [np.where(running, new, old) for new, old in zip(following[: len(start)], values, strict=False)]

    def flat(each: Sequence[Value]) -> list[int]:
        shaped = (np.broadcast_to(nodes_of(graph, x), like.shape) for x, like in zip(each, carried, strict=True))
        return [node for nodes in shaped for node in nodes.ravel().tolist()]

    ended = graph.close_loop(flat(firsts), flat([*nexts, *following[len(start) :]]))
    _, deferred, _, *results = (
        Symbol(graph, np.reshape([ended(node) for node in x.nodes.ravel().tolist()], x.shape), x.logical)
        for x in carried[: 3 + len(start)]
    )
    graph.deferred = outer_deferred + deferred.nodes.tolist() * defers
    return results


def mapped(value: Any, change: Callable[[Value], object]) -> Any:
    """A copy of lists, dicts, dataclasses and components, with a change made to each array or symbol in them."""
    if isinstance(value, _ARRAYS):
        return change(value)
    if isinstance(value, list | tuple):
        items: list[Any] = [item if isinstance(item, _PLAIN) else mapped(item, change) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else type(value)(items)
    if isinstance(value, dict):
        return {
            key: change(it) if isinstance(it, _ARRAYS) else it if isinstance(it, _PLAIN) else mapped(it, change)
            for key, it in value.items()
        }
    if isinstance(value, Component) or (is_dataclass(value) and not isinstance(value, type)):
        part = object.__new__(type(value))
        part.__dict__.update(mapped(value.__dict__, change))
        return part
    return value


def take(value: T, rows: Indices, size: int) -> T:
    """The same value for some of the designs."""
    return mapped(value, lambda x: x.take(rows, axis=-1) if x.shape[-1:] == (size,) else x) if size > 1 else value
