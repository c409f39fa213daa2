"""A study's constraints, from text or from a function of the quantities."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from hexopt.equations.component import Declared
from hexopt.equations.trace import Check
from hexopt.errors import InputError, quote
from hexopt.math import Value, is_traced
from hexopt.plugins.objective import Quantities
from hexopt.rating import constraint_parser

_OPERATORS = {np.less: "<", np.less_equal: "<=", np.greater: ">", np.greater_equal: ">=", np.equal: "=="}


@dataclass(frozen=True)
class TextConstraint:
    comparison: constraint_parser.Comparison

    def checks(self, values: Mapping[str, Value]) -> list[Check]:
        it = self.comparison
        left, right = constraint_parser.evaluate(it.left, values), constraint_parser.evaluate(it.right, values)
        return [Check("constraint", left, it.operator, right, it.text, names=self.names)]

    @property
    def names(self) -> frozenset[str]:
        it = self.comparison
        return frozenset(constraint_parser.names_in(it.left) | constraint_parser.names_in(it.right))


@lru_cache(maxsize=256)  # so that it is the same object each time, by which its kernel is found
def without_prefix(constraint: TextConstraint, prefix: str) -> TextConstraint:
    def plain(tree: constraint_parser.Tree) -> constraint_parser.Tree:
        if isinstance(tree, tuple):
            return tree[0], plain(tree[1]), plain(tree[2])
        return tree.removeprefix(prefix) if isinstance(tree, str) else tree

    it = constraint.comparison
    return TextConstraint(replace(it, left=plain(it.left), right=plain(it.right)))


def _unwatched(value: Any, names: set[str]) -> Any:
    """The plain values in an argument of a NumPy function. The quantities that they came from join `names`."""
    if isinstance(value, list | tuple):
        return type(value)(_unwatched(item, names) for item in value)
    if isinstance(value, str):
        raise InputError(f"a constraint function works in SI numbers, not {quote(value)}; or give it as a text")
    if isinstance(value, _Watched):
        names |= value.names
        return value.value
    return value


class _Watched(NDArrayOperatorsMixin):
    """A value that remembers the comparison which made it, so a solver sees the margin behind True or False."""

    def __init__(self, value: Value, names: frozenset[str]) -> None:
        self.value, self.names = value, names
        self.compared: tuple[Any, ...] = ()

    @property
    def is_symbol(self) -> bool:
        return getattr(self.value, "is_symbol", False)

    @property
    def is_traced(self) -> bool:
        return is_traced(self.value)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *values: Value, **options: Value) -> Value:
        options.pop("out", None)  # x += y makes a new value
        result = self.__array_function__(getattr(ufunc, method), (), values, options)
        if ufunc in _OPERATORS:
            left, right = _unwatched(values, set())
            result.compared = ((left, _OPERATORS[ufunc], right, result.names),)
        elif ufunc in (np.bitwise_and, np.logical_and) and all(getattr(x, "compared", None) for x in values):
            result.compared = values[0].compared + values[1].compared
        return result

    def __array_function__(self, function: Callable[..., Value], types: object, values: Any, options: Any) -> Any:
        names: set[str] = set()
        function = np.bitwise_and if function == np.logical_and.__call__ else function  # which Pyomo can take
        result = function(*_unwatched(values, names), **{k: _unwatched(v, names) for k, v in options.items()})
        if function in (np.shape, np.ndim):
            return result
        if isinstance(result, list | tuple):
            return [_Watched(item, frozenset(names)) for item in result]
        return _Watched(result, frozenset(names))

    def __getitem__(self, index: object) -> "_Watched":
        return _Watched(self.value[index], self.names)

    def __bool__(self) -> bool:
        raise InputError(
            "a constraint function cannot use if, and, or, min, max or a < x < b on a quantity; "
            "join comparisons with &, and use where, minimum and maximum from hexopt.math"
        )

    def __float__(self) -> float:
        raise InputError("a constraint function cannot use float() or Python's math on a quantity; use hexopt.math")


@dataclass(frozen=True)
class FunctionConstraint:
    """A function that returns a comparison, several joined by &, or a list of them."""

    function: Callable[[Quantities], Any]
    name: str

    def checks(self, values: Mapping[str, Value]) -> list[Check]:
        watched = {
            name: _Watched(value, frozenset({name})) if _is_quantity(value) else value for name, value in values.items()
        }
        returned = self.function(Quantities(watched))
        results = returned if isinstance(returned, list | tuple) else [returned]
        if not results or not all(getattr(result, "compared", None) for result in results):
            raise InputError(
                f"the constraint {self.name.removeprefix('constraint ')} must return a comparison of quantities, "
                "such as q['duty'] >= 1e5, "
                "or several joined by &; for either of two, compare their minimum or maximum"
            )
        compared = [comparison for result in results for comparison in result.compared]
        return [Check("constraint", a, sign, b, self.name, names=names) for a, sign, b, names in compared]


def _is_quantity(value: object) -> bool:
    """As opposed to a choice, on which a function may branch."""
    return isinstance(value, float | np.number | np.ndarray) or type(value) is int or is_traced(value)


Constraint = TextConstraint | FunctionConstraint


def by_text(constraints: Iterable[Constraint]) -> dict[str, TextConstraint]:
    """Those that were given as texts, by the text that names each in a result."""
    return {it.comparison.text: it for it in constraints if isinstance(it, TextConstraint)}


def as_constraints(
    given: object, position: int, known: Mapping[str, str], declared: Declared | None = None
) -> list[Constraint]:
    """The constraints in one entry of a study's list. `known` maps each quantity's name to its unit."""
    if isinstance(given, str):
        return [TextConstraint(comparison) for comparison in constraint_parser.parse(given, known, declared)]
    if callable(given):
        name = getattr(given, "__name__", "")
        return [FunctionConstraint(given, name if name.isidentifier() else f"constraint {position}")]
    raise InputError(f"{quote(given)} is not a constraint; give a text such as 'duty >= 100 kW', or a function")
