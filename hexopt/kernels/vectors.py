"""Arithmetic on a block of designs in LLVM's vectors, with the elementary functions as polynomials.

LLVM would call the C library for `exp` or `log` once for each design. These forms are accurate to a few units in the
last place, and give NumPy's answers at zero, at infinity and at NaN.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.polynomial import chebyshev

from hexopt.kernels.program import LANES

REALS, INTEGERS = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)

_LN2_HIGH = float.fromhex("0x1.62e42feep-1")  # with trailing zeros, so that a multiple of it is exact
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
_ROUNDER = 1.5 * 2.0**52  # a number that is added to this is rounded, and lands in its last bits
_ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of √½


class Vector:
    """A value in the code that is being built. Its operators add to that code."""

    def __init__(self, builder: ir.IRBuilder, value: ir.Value) -> None:
        self.builder, self.value = builder, value

    def of(self, other: "Vector | float") -> "Vector":
        return other if isinstance(other, Vector) else Vector(self.builder, ir.Constant(self.value.type, other))

    def _with(self, instruction: str, other: "Vector | float") -> "Vector":
        name = instruction if self.value.type != REALS else f"f{instruction}"
        return Vector(self.builder, getattr(self.builder, name)(self.value, self.of(other).value))

    def __add__(self, other: "Vector | float") -> "Vector":
        return self._with("add", other)

    def __sub__(self, other: "Vector | float") -> "Vector":
        return self._with("sub", other)

    def __mul__(self, other: "Vector | float") -> "Vector":
        return self._with("mul", other)

    def __truediv__(self, other: "Vector | float") -> "Vector":
        return self._with("div", other)

    def __and__(self, other: "Vector") -> "Vector":
        return self._with("and_", other)

    def __or__(self, other: "Vector") -> "Vector":
        return self._with("or_", other)

    def __lshift__(self, bits: int) -> "Vector":
        return self._with("shl", bits)

    def __rshift__(self, bits: int) -> "Vector":
        return self._with("ashr", bits)

    def __neg__(self) -> "Vector":
        return Vector(self.builder, self.builder.fneg(self.value))

    def __abs__(self) -> "Vector":
        return self.call("fabs")

    def is_(self, comparison: str, other: "Vector | float") -> "Vector":
        """As in NumPy, only != holds of NaN."""
        compare = self.builder.fcmp_unordered if comparison == "!=" else self.builder.fcmp_ordered
        return Vector(self.builder, compare(comparison, self.value, self.of(other).value))

    def choose(self, then: "Vector | float", otherwise: "Vector | float") -> "Vector":
        sides = (it.value if isinstance(it, Vector) else ir.Constant(REALS, it) for it in (then, otherwise))
        return Vector(self.builder, self.builder.select(self.value, *sides))

    def call(self, intrinsic: str, *others: "Vector | float") -> "Vector":
        module, name = self.builder.module, f"llvm.{intrinsic}.v{LANES}f64"
        kind = ir.FunctionType(REALS, [REALS] * (1 + len(others)))
        function = module.globals.get(name) or ir.Function(module, kind, name)
        return Vector(self.builder, self.builder.call(function, [self.of(it).value for it in (self, *others)]))

    def recast(self) -> "Vector":
        """The same bits, from reals to integers or back."""
        return Vector(self.builder, self.builder.bitcast(self.value, INTEGERS if self.value.type == REALS else REALS))

    def times_plus(self, factor: "Vector | float", term: "Vector | float") -> "Vector":
        return self.call("fmuladd", factor, term)


def _polynomial(x: Vector, *falling: Vector) -> Vector:
    return reduce(lambda total, term: total.times_plus(x, term), falling)


def _series(x: Vector, coefficients: Sequence[float]) -> Vector:
    return _polynomial(x, *map(x.of, coefficients[::-1]))


def _held(x: Vector, low: float, high: float) -> Vector:
    x = x.is_("<", low).choose(low, x)
    return x.is_(">", high).choose(high, x)


def _economised(taylor: Sequence[float], reach: float, terms: int) -> list[float]:
    """Fewer terms of a series, which do nearly as well from −reach to reach."""
    scales = reach ** np.arange(len(taylor))
    return (chebyshev.cheb2poly(chebyshev.poly2cheb(taylor * scales)[:terms]) / scales[:terms]).tolist()


_PAST_LINEAR = _economised([1 / math.factorial(n) for n in range(2, 20)], math.log(2) / 2, 10)  # (eʳ − 1 − r)/r²
_BIAS = 1023  # of an exponent


def _reduced(x: Vector, offset: int, share: float = 1.0) -> tuple[Vector, Vector, Vector]:
    """Where share·x = k ln 2 + r: the power 2^(k + offset); r/share; and (eʳ − 1) over that."""
    shifted = x.times_plus(share / math.log(2), _ROUNDER + _BIAS + offset)
    k = shifted - (_ROUNDER + _BIAS + offset)
    rest = k.times_plus(-_LN2_LOW / share, k.times_plus(-_LN2_HIGH / share, x))
    slope = _series(rest, [term * share**n for n, term in enumerate([1.0, *_PAST_LINEAR], 1)])
    return (shifted.recast() << 52).recast(), rest, slope


def _root_of_exp(x: Vector) -> Vector:
    """e^(x/2), which is within range wherever eˣ is near it."""
    power, rest, slope = _reduced(_held(x, -746.0, 711.0), 0, 0.5)
    return slope.times_plus(rest, 1.0) * power


def exp(x: Vector) -> Vector:
    root = _root_of_exp(x)
    return root * root


def expm1(x: Vector) -> Vector:
    half, r, slope = _reduced(_held(x, -40.0, 710.0), -1)
    rest = slope * r
    return half.is_("==", 0.5).choose(rest, rest.times_plus(half, half - 0.5) * 2.0)


def log(x: Vector) -> Vector:
    """With x = 2ᵏ (1 + f), ln(1 + f) is 2 artanh(s), where s = f/(2 + f)."""
    tiny = x.is_("<", 2.0**-1022)
    bits = tiny.choose(x * 2.0**54, x).recast()
    whole = (bits - _ROOT_HALF) >> 52
    f = (bits - (whole << 52)).recast() - 1.0
    k = (whole + x.of(_ROUNDER).recast()).recast() - tiny.choose(_ROUNDER + 54, _ROUNDER)
    s = f / (f + 2.0)
    rest = _series(s * s, [2 / n for n in range(3, 21, 2)]).times_plus(s * s, -f)
    found = k.times_plus(_LN2_HIGH, k.times_plus(_LN2_LOW, rest.times_plus(s, f)))
    beyond = x.is_("==", 0.0).choose(-math.inf, x.is_("<", 0.0).choose(math.nan, x))
    return (x.is_(">", 0.0) & x.is_("<", math.inf)).choose(found, beyond)


def log1p(x: Vector) -> Vector:
    rounded = x + 1.0
    lost = (x - (rounded - 1.0)) / rounded
    return log(rounded) + abs(lost).is_("<", 1.0).choose(lost, 0.0)


def power(x: Vector, y: Vector) -> Vector:
    size = exp((y.is_("==", 0.0) | abs(x).is_("==", 1.0)).choose(0.0, y * log(abs(x))))
    whole = y.call("rint").is_("==", y)
    odd = whole & (y * 0.5).call("rint").is_("!=", y * 0.5)
    real = whole | x.is_(">=", 0.0) | x.is_("==", -math.inf)
    return real.choose(odd.choose(size.call("copysign", x), size), math.nan)


def cbrt(x: Vector) -> Vector:
    """A third of the bits gives y = x^(−1/3) within 4 %. Two steps of the series for (1 − e)^(−1/3) do the rest."""
    tiny = abs(x).is_("<", 2.0**-1022)
    size = abs(x) * tiny.choose(2.0**54, 1.0)
    upper = ((size.recast() >> 32) | x.of(_ROUNDER).recast()).recast()
    y = ((upper - _ROUNDER).times_plus(-1 / 3, _ROUNDER + 0x553EF0FF).recast() << 32).recast()
    for terms in (4, 2):
        miss = (size * y).times_plus(-(y * y), 1.0)
        y = (y * miss).times_plus(_series(miss, [1 / 3, 2 / 9, 14 / 81, 35 / 243][:terms]), y)
    found = (size * y * y * tiny.choose(2.0**-18, 1.0)).call("copysign", x)
    return (size.is_(">", 0.0) & size.is_("<", math.inf)).choose(found, x)


def tanh(x: Vector) -> Vector:
    less = expm1(abs(x) * -2.0)
    return (less / (less + 2.0)).call("copysign", x)


def sinh(x: Vector) -> Vector:
    more = expm1(abs(x))
    return more.is_("<", 1e300).choose((more + more / (more + 1.0)) * 0.5, cosh(x)).call("copysign", x)


def cosh(x: Vector) -> Vector:
    root = _root_of_exp(abs(x))
    half = root * 0.5 * root
    return half + x.of(0.25) / half


def arctan(x: Vector) -> Vector:
    """Turned by 45° or 90° into the range where the series is short."""
    size = abs(x)
    steep, sloping = size.is_(">", math.sqrt(2) + 1), size.is_(">", math.sqrt(2) - 1)
    t = steep.choose(-1.0, sloping.choose(size - 1.0, size)) / steep.choose(size, sloping.choose(size + 1.0, 1.0))
    turned = steep.choose(math.pi / 2, sloping.choose(math.pi / 4, 0.0))
    return _series(t * t, [(-1) ** n / (2 * n + 1) for n in range(20)]).times_plus(t, turned).call("copysign", x)


def _truth(mask: Vector) -> Vector:
    return mask.choose(1.0, 0.0)


FUNCTIONS: dict[str, Any] = {
    "sum": lambda *terms: reduce(Vector.__add__, terms),
    "polynomial": _polynomial,
    "copy": lambda x: x,
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: a / b,
    "negative": lambda x: -x,
    "absolute": lambda x: abs(x),
    "minimum": lambda a, b: (a.is_("<", b) | a.is_("!=", a)).choose(a, b),
    "maximum": lambda a, b: (a.is_(">", b) | a.is_("!=", a)).choose(a, b),
    "at_most": lambda x, limit: x.is_(">", limit).choose(limit, x),  # these two for a limit that is not NaN
    "at_least": lambda x, limit: x.is_("<", limit).choose(limit, x),
    "less": lambda a, b: _truth(a.is_("<", b)),
    "less_equal": lambda a, b: _truth(a.is_("<=", b)),
    "equal": lambda a, b: _truth(a.is_("==", b)),
    "not_equal": lambda a, b: _truth(a.is_("!=", b)),
    "and": lambda a, b: (a.recast() & b.recast()).recast(),
    "or": lambda a, b: (a.recast() | b.recast()).recast(),
    "not": lambda x: x.of(1.0) - x,
    "where": lambda condition, then, otherwise: condition.is_("!=", 0.0).choose(then, otherwise),
    "sqrt": lambda x: x.call("sqrt"),
    "floor": lambda x: x.call("floor"),
    "ceil": lambda x: x.call("ceil"),
    "rint": lambda x: x.call("rint"),
    "sin": lambda x: x.call("sin"),
    "cos": lambda x: x.call("cos"),
    "tan": lambda x: x.call("sin") / x.call("cos"),
    "exp": exp,
    "expm1": expm1,
    "log": log,
    "log1p": log1p,
    "log10": lambda x: log(x) * (1 / math.log(10)),
    "power": power,
    "cbrt": cbrt,
    "tanh": tanh,
    "sinh": sinh,
    "cosh": cosh,
    "arctan": arctan,
    "arcsin": lambda x: arctan(x / ((x.of(1.0) - x) * (x + 1.0)).call("sqrt")),
    "arccos": lambda x: arctan(((x.of(1.0) - x) / (x + 1.0)).call("sqrt")) * 2.0,
}
