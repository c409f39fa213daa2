"""Work on a design's inputs that needs all of NumPy. For a kernel it is done first, and goes in as another input."""

from collections.abc import Callable, Mapping

import numpy as np

from hexopt.equations.graph import Graph, Special
from hexopt.equations.loops import mapped
from hexopt.equations.symbols import Symbol, defer, is_logical
from hexopt.equations.trace import Trace, compiling, tracing
from hexopt.math import Value


def on_numbers(function: Callable[..., Value], *given: object) -> Value:
    """`function(*given)`, for one that uses only the inputs in what it is given, and nothing worked out from them."""
    if (graph := compiling()) is None:
        return function(*given)
    nodes, names, nowhere = graph.nodes, list(graph.inputs), Graph()

    def placed(x: Value) -> object:
        operation = nodes[x.nodes.flat[0]][0] if isinstance(x, Symbol) else None
        if isinstance(operation, Special) and operation.kind == "input" and isinstance(names[operation.which], str):
            return Symbol(nowhere, [operation.which])
        return _Unknown() if isinstance(x, Symbol) else x

    form = mapped(given, placed)

    def source(columns: Mapping[str, Value]) -> Value:
        numbers = mapped(form, lambda x: columns[names[x.nodes.item()]] if isinstance(x, Symbol) else x)
        with tracing(trace := Trace(1)), np.errstate(all="ignore"):
            found = function(*numbers)
            for check in trace.checks.values():  # only NumPy can tell such a design what it misses
                found = np.where(check.missed(), np.nan, found)
        return found

    tried = source(graph.example)
    value = Symbol(graph, [graph.input(source)], is_logical(tried))
    defer(np.isnan(value))
    return value


class _Unknown:
    """Stands for a value that the kernel works out, and fails in any arithmetic."""
