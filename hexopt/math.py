"""The math namespace that models and objectives are written in.

Every function takes floats, NumPy arrays and Pyomo expressions alike, so an equation is written once. In a model
the last axis of an array runs over designs; earlier axes are the model's own, such as cells along a tube.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

__all__ = [
    "Value",
    "abs",
    "arccos",
    "arcsin",
    "arctan",
    "cbrt",
    "clip",
    "concatenate",
    "cos",
    "exp",
    "expm1",
    "exprel",
    "highest",
    "intermediate",
    "is_symbolic",
    "is_traced",
    "log",
    "log1p",
    "log10",
    "logrel",
    "lowest",
    "maximum",
    "may_hold",
    "minimum",
    "pi",
    "polynomial",
    "sin",
    "sqrt",
    "stack",
    "tanh",
    "total",
    "where",
]

Value: TypeAlias = Any  # a float, an array, or an expression

pi = np.pi

_FLOATS = {float, np.float64}


def _is_pyomo(x: Value) -> bool:
    return x.dtype.hasobject if isinstance(x, np.ndarray) else hasattr(x, "is_expression_type")


def is_symbolic(*values: Value) -> bool:
    """Whether any value is an expression for Pyomo, whose number is not known yet."""
    for x in values:
        if x.dtype.hasobject if type(x) is np.ndarray else getattr(x, "is_symbol", False) or _is_pyomo(x):
            return True
    return False


def is_traced(*values: Value) -> bool:
    """Whether any value stands for numbers that are not known yet: for Pyomo, or for the compiler."""
    return any(getattr(x, "is_traced", False) for x in values) or is_symbolic(*values)


def may_hold(condition: Value) -> bool:
    """False only if it is known that the condition holds for no design. It lets arrays skip work that none needs."""
    return is_traced(condition) or bool(np.count_nonzero(condition))


def _for_both(function: Callable[..., Value]) -> Callable[..., Value]:
    def either(*values: Value) -> Value:
        for x in values:
            kind = type(x)
            if x.dtype.hasobject if kind is np.ndarray else kind not in _FLOATS and _is_pyomo(x):
                from hexopt.equations.pyomo_terms import on_pyomo

                return on_pyomo(function, values)
        return function(*values)

    either.__name__ = function.__name__.lstrip("_")
    either.__doc__ = f"numpy.{either.__name__}, for arrays and Pyomo expressions alike."
    return either


def _clip(x: Value, low: Value, high: Value) -> Value:
    """On few numbers, this takes half the time of NumPy's."""
    return np.minimum(np.maximum(x, -np.inf if low is None else low), np.inf if high is None else high)


abs = _for_both(np.absolute)
arccos = _for_both(np.arccos)
arcsin = _for_both(np.arcsin)
arctan = _for_both(np.arctan)
cbrt = _for_both(np.cbrt)
clip = _for_both(_clip)
cos = _for_both(np.cos)
exp = _for_both(np.exp)
expm1 = _for_both(np.expm1)
log = _for_both(np.log)
log1p = _for_both(np.log1p)
log10 = _for_both(np.log10)
maximum = _for_both(np.maximum)
minimum = _for_both(np.minimum)
sin = _for_both(np.sin)
sqrt = _for_both(np.sqrt)
tanh = _for_both(np.tanh)
where = _for_both(np.where)


def intermediate(x: Value) -> Value:
    """x, marked as a value that Pyomo should take as a variable of its own. It is for a long model's few key values."""
    return x.marked() if hasattr(x, "marked") else x


def polynomial(x: Value, coefficients: Sequence[Value]) -> Value:
    """c₀ + c₁x + c₂x² + ..."""
    if hasattr(x, "polynomial") and len(coefficients) > 1:
        return x.polynomial(coefficients)
    one_number = type(x) is np.ndarray and x.size == 1 and x.dtype == float
    if one_number and len(coefficients) > 1 and _FLOATS.issuperset(map(type, coefficients)):
        return np.array(polynomial(x.item(), coefficients), ndmin=x.ndim)  # the same bits, many times sooner
    result = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        result = result * x + coefficient
    return result


def _over_x(function: Callable[[Value], Value], x: Value, series: Sequence[float]) -> Value:
    """function(x)/x for a function that passes through the origin with slope 1."""
    if is_symbolic(x):  # the series keeps the derivatives exact where the quotient would lose them
        small = abs(x) <= 0.01
        safe = where(small, 1.0, x)
        return where(small, polynomial(x, series), function(safe) / safe)
    safe = np.where(zero, 1e-300, x) if may_hold(zero := x == 0) else x
    return function(safe) / safe


def exprel(x: Value) -> Value:
    """(eˣ − 1)/x, smooth and exact through x = 0."""
    return _over_x(expm1, x, [1, 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 720, 1 / 5040])


def logrel(x: Value) -> Value:
    """ln(1 + x)/x, smooth and exact through x = 0."""
    return _over_x(log1p, x, [(-1) ** k / (k + 1) for k in range(8)])


def stack(rows: Sequence[Value]) -> Value:
    """Values of one shape, or floats, joined along a new first axis."""
    return np.stack(np.broadcast_arrays(*(np.atleast_1d(row) for row in rows)))


def concatenate(blocks: Sequence[Value]) -> Value:
    """Two-dimensional blocks joined along their first axis."""
    designs = max(block.shape[-1] for block in blocks)
    return np.concatenate([b if b.shape[-1] == designs else np.broadcast_to(b, (len(b), designs)) for b in blocks])


def total(x: Value) -> Value:
    """The sum over the first axis."""
    return np.sum(x, axis=0)


def lowest(x: Value) -> Value:
    """The least over the first axis."""
    return np.min(x, axis=0)


def highest(x: Value) -> Value:
    """The greatest over the first axis."""
    return np.max(x, axis=0)
