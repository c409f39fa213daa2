"""A graph's operations as Pyomo expressions."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from pyomo.core import expr as pyomo

from hexopt.equations.graph import Graph, evaluate, needed
from hexopt.equations.symbols import Symbol
from hexopt.math import Value


def _choose(condition: Value, then: Value, otherwise: Value) -> Value:
    if isinstance(condition, bool | float):
        return then if condition else otherwise
    return pyomo.Expr_if(condition, as_number(then), as_number(otherwise))


def as_number(x: Value) -> Value:
    """A comparison as 1 or 0, which is how NumPy reads one in arithmetic."""
    return pyomo.Expr_if(x, 1.0, 0.0) if isinstance(x, pyomo.RelationalExpression) else x


def _on_numbers(function: Callable[..., Value]) -> Callable[..., Value]:
    return lambda *operands: function(*map(as_number, operands))


_ARITHMETIC: dict[str, Callable[..., Value]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "copy": lambda x: x,
    "absolute": operator.abs,
    "less": operator.lt,
    "less_equal": operator.le,
    "equal": operator.eq,
    "not_equal": lambda a, b: abs(a - b) > 0,
    "and": lambda a, b: a * b >= 0.5,
    "or": lambda a, b: a + b >= 0.5,
    "not": lambda a: a <= 0.5,
    "sum": lambda *terms: sum(terms),
    "polynomial": lambda x, *falling: reduce(lambda total, term: total * x + term, falling),
}
_FUNCTIONS = {
    name: name.replace("arc", "a")
    for name in "exp log log10 sqrt sin cos tan sinh cosh tanh arcsin arccos arctan".split()
}

IN_PYOMO = {
    name: _on_numbers(it) for name, it in (_ARITHMETIC | {k: getattr(pyomo, v) for k, v in _FUNCTIONS.items()}).items()
}
IN_PYOMO["where"] = _choose
IN_NUMPY = _ARITHMETIC | {name: getattr(np, name) for name in (*_FUNCTIONS, "divide", "power")}
IN_NUMPY |= {"where": lambda condition, then, otherwise: then if condition else otherwise}


def on_pyomo(function: Callable[..., Value], values: Sequence[Value]) -> Value:
    """Apply a NumPy function to a user's own Pyomo expressions, and give expressions back."""
    graph = Graph(algebraic=True)

    def traced(value: Value) -> Value:
        if hasattr(value, "is_expression_type"):
            return Symbol(graph, graph.input(value), isinstance(value, pyomo.RelationalExpression))
        if isinstance(value, np.ndarray) and value.dtype.hasobject:
            logical = any(isinstance(it, pyomo.RelationalExpression) for it in value.flat)
            return Symbol(graph, np.reshape([graph.input(it) for it in value.flat], value.shape), logical)
        return value

    roots, nodes = function(*map(traced, values)).nodes, graph.nodes
    terms = evaluate(nodes, needed(nodes, roots.flat), IN_PYOMO, graph.inputs)
    return np.fromiter((terms[root] for root in roots.flat), object).reshape(roots.shape)[()]
