"""NumPy's functions that a graph has no operation for, in terms of those that it has."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from hexopt.math import Value, clip, is_traced

Form = Callable[..., Value]

IN_OTHER_TERMS: dict[np.ufunc, Form] = {
    np.positive: lambda x: 1.0 * x,
    np.square: lambda x: x**2,
    np.reciprocal: lambda x: 1 / x,
    np.hypot: lambda x, y: np.sqrt(x**2 + y**2),
    np.radians: lambda x: x * (np.pi / 180),
    np.deg2rad: lambda x: x * (np.pi / 180),
    np.greater: lambda a, b: np.less(b, a),
    np.greater_equal: lambda a, b: np.less_equal(b, a),
    np.isnan: lambda x: x != x,
    np.isinf: lambda x: abs(x) == np.inf,
    np.isfinite: lambda x: abs(x) < np.inf,
    np.sign: lambda x: np.where(x > 0, 1.0, np.where(x < 0, -1.0, x)),
}


def _past(x: Value, share: float) -> Value:
    """A hair beyond x. Two values that are equal but for rounding then always take one branch, which a solver needs."""
    return x * (1 + share) if is_traced(x) else x + share * np.maximum(np.abs(x), 1.0)


AS_ALGEBRA: dict[np.ufunc, Form] = {  # for Pyomo alone
    np.maximum: lambda a, b: np.where(a >= _past(b, 1e-12), a, b),
    np.minimum: lambda a, b: np.where(a <= _past(b, -1e-12), a, b),
    np.cbrt: lambda x: x ** (1 / 3),
    np.expm1: lambda x: np.where(abs(x) <= 1e-4, x * (1 + x * (1 / 2 + x / 6)), np.exp(x) - 1),
    np.log1p: lambda x: np.where(abs(x) <= 1e-4, x * (1 - x * (1 / 2 - x * (1 / 3 - x / 4))), np.log(1 + x)),
}


def _cumsum(x: Value, axis: int | None = None) -> Value:
    return np.stack(list(accumulate(1.0 * x.along(axis))), axis or 0)


def _diff(x: Value, *, axis: int = -1) -> Value:
    rows = x.along(axis)
    return np.stack(list(rows[1:] - rows[:-1]), axis)


def _method(name: str) -> Form:
    return lambda x, axis=None: getattr(x, name)(axis)


FUNCTIONS: dict[object, Form] = {
    np.clip: clip,
    np.cumsum: _cumsum,
    np.diff: _diff,
    np.round: lambda x: np.rint(x),
    **{getattr(np, name): _method(name) for name in ("sum", "mean", "min", "max", "any", "all")},
}
