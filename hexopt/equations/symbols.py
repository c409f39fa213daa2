"""Arrays of a graph's nodes that behave like NumPy's, so that running the equations on them records the graph."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from hexopt.equations.arrays import Indices
from hexopt.equations.forms import AS_ALGEBRA, FUNCTIONS, IN_OTHER_TERMS
from hexopt.equations.graph import Graph
from hexopt.math import Value

_COMPARISONS = {np.less, np.less_equal, np.equal, np.not_equal}
_ALGEBRAIC = {np.add, np.subtract, np.multiply, np.divide, np.power, np.negative, np.absolute, np.sqrt, np.exp, np.log}
_ALGEBRAIC |= {np.log10, np.sin, np.cos, np.tan, np.sinh, np.cosh, np.tanh, np.arcsin, np.arccos, np.arctan}
_IN_KERNELS = _ALGEBRAIC | {np.minimum, np.maximum, np.cbrt, np.expm1, np.log1p, np.floor, np.ceil, np.rint}
_NEUTRAL: dict[np.ufunc, float] = {np.add: 0.0, np.subtract: 0.0, np.multiply: 1.0, np.divide: 1.0, np.power: 1.0}
_NEUTRAL |= {np.minimum: np.inf, np.maximum: -np.inf}
_LOGIC: dict[np.ufunc, str] = {np.bitwise_and: "and", np.logical_and: "and", np.bitwise_or: "or", np.logical_or: "or"}
_LOGIC |= {np.invert: "not", np.logical_not: "not"}
_ON_TRUTHS: dict[np.ufunc, str] = {np.add: "or", np.maximum: "or", np.multiply: "and", np.minimum: "and"}
_ALONG_AN_AXIS = {np.concatenate: 0, np.flip: None, np.stack: 0}  # with the default axis


def is_logical(value: Value) -> bool:
    return value.logical if isinstance(value, Symbol) else np.asarray(value).dtype == bool


def nodes_of(graph: Graph, value: Value) -> Indices:
    """The node behind each entry of a symbol, or of some numbers."""
    if isinstance(value, Symbol):
        if value.graph is not graph:
            graph.refuse("it keeps a value from one rating for the next")
        return value.nodes
    if isinstance(value, float | int):
        return np.array(graph.constant(float(value)))
    numbers = np.asarray(value)
    if numbers.dtype.kind not in "fiub":
        graph.refuse(f"it works with {type(value).__name__}, where a real number is due")
    return np.array([graph.constant(x) for x in numbers.astype(float).ravel().tolist()], int).reshape(numbers.shape)


def defer(condition: Value) -> None:
    """A kernel leaves the designs of which this is true to a more thorough one, or to NumPy."""
    np.any(condition)


def deferral(graph: Graph) -> "Symbol":
    """Whether a design meets any of the conditions under which it takes a path that was not traced."""
    return Symbol(graph, np.array([graph.constant(0.0), *graph.deferred])[:, None], logical=True).any(axis=0)


class Symbol(NDArrayOperatorsMixin):
    """The last axis is that of the designs, and has one entry. A kernel can take nothing that looks along it."""

    is_traced = True

    def __init__(self, graph: Graph, nodes: Indices | Sequence[Any] | int, logical: bool = False) -> None:
        self.graph, self.nodes, self.logical = graph, np.asarray(nodes), logical
        self.made_by: tuple[object, ...] = ()  # for an exponential and a quotient of two: the function and its operands
        if not graph.algebraic and self.nodes.shape[-1:] != (1,):
            self._across_designs()

    @property
    def is_symbol(self) -> bool:
        return self.graph.algebraic

    def _across_designs(self) -> NoReturn:
        self.graph.refuse("it looks from one design to another")

    def _axis(self, axis: int | None, ndim: int) -> int | None:
        if not self.graph.algebraic and (axis is None or axis % ndim == ndim - 1):
            self._across_designs()
        return axis

    def _apply(self, operation: str, values: Sequence[Value], logical: bool = False) -> "Symbol":
        graph, shape = self.graph, self.nodes.shape
        operands: list[Iterable[int]] = []
        for x in values:  # most have this one's shape, or are a number
            if type(x) is Symbol and x.graph is graph and x.nodes.shape == shape:
                operands.append(x.nodes.ravel().tolist())
            elif type(x) is float or type(x) is int:
                operands.append([graph.constant(x)] * self.nodes.size)
            else:
                each = [nodes_of(graph, value) for value in values]
                shape = np.broadcast_shapes(*(it.shape for it in each))
                operands = [(it + np.zeros(shape, int)).ravel().tolist() for it in each]
                break
        return Symbol(graph, np.array(graph.apply(operation, *operands), int).reshape(shape), logical)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *values: Value, **options: Any) -> Value:
        for x in values:
            if type(x) is not Symbol and hasattr(x, "is_symbol"):
                return NotImplemented  # a wrapper round a symbol goes first
        (target,) = options.pop("out", [None])
        if method != "__call__" or options:
            self.graph.refuse(f"it calls numpy.{ufunc.__name__} in a way that has no algebraic form")
        result = self._simplified(ufunc, values)
        result = self._elementwise(ufunc, values) if result is None else result
        if target is None or self.graph.algebraic:
            return result
        if not isinstance(target, Symbol) or not target.nodes.flags.writeable:
            self.graph.refuse("it writes into an array")
        target.nodes[...], target.made_by = result.nodes, ()  # x += y changes x for all that hold it
        return target

    def _elementwise(self, ufunc: np.ufunc, values: Sequence[Value]) -> "Symbol":
        algebraic = self.graph.algebraic
        if self.logical and ufunc in _ON_TRUTHS and all(map(is_logical, values)):
            return self._apply(_ON_TRUTHS[ufunc], values, logical=True)
        if ufunc in (_ALGEBRAIC if algebraic else _IN_KERNELS):
            result = self._apply(ufunc.__name__, values)
            if ufunc is np.exp or (ufunc is np.divide and all(getattr(x, "made_by", ()) for x in values)):
                result.made_by = (ufunc, *(x.made_by if ufunc is np.divide else np.copy(x) for x in values))
            return result
        if ufunc in _COMPARISONS:
            return self._apply(ufunc.__name__, values, logical=True)
        if ufunc in _LOGIC:
            return self._apply(_LOGIC[ufunc], [x if is_logical(x) else x != 0 for x in values], logical=True)
        if form := IN_OTHER_TERMS.get(ufunc) or AS_ALGEBRA.get(ufunc):
            return form(*values)
        self.graph.refuse(f"it calls numpy.{ufunc.__name__}, which has no algebraic form")

    def _simplified(self, ufunc: np.ufunc, values: Sequence[Value]) -> Value:
        """A cheaper way to the same value, if there is one."""
        if ufunc is np.log and self.made_by:
            return 1.0 * _logarithm(*self.made_by)
        if ufunc is np.cbrt and self.made_by and not self.graph.algebraic:
            return np.exp(np.log(self) * (1 / 3))
        if ufunc not in _NEUTRAL or isinstance(number := values[values[0] is self], Symbol | bool):
            return None
        if values[0] is not self and ufunc in (np.subtract, np.divide, np.power):
            return None
        if not isinstance(number, float | int):
            unchanged = isinstance(number, np.ndarray) and number.dtype == float and (number == _NEUTRAL[ufunc]).all()
            return Symbol(self.graph, self.nodes + np.zeros(number.shape, int)) if unchanged else None
        if number == _NEUTRAL[ufunc]:
            return Symbol(self.graph, self.nodes.copy())
        if self.graph.algebraic:
            return None
        if ufunc in (np.minimum, np.maximum) and number == number:
            return self._apply("at_most" if ufunc is np.minimum else "at_least", [self, number])
        if ufunc is np.divide and number in (2, 4, 8):
            return self * (1 / number)
        if ufunc is np.power and abs(number) in (0.5, 1, 2, 3, 4):
            raised = np.sqrt(self) if abs(number) == 0.5 else reduce(np.multiply, [1.0 * self] * int(abs(number)))
            return raised if number > 0 else 1 / raised
        if ufunc is np.power and self.made_by:
            return np.exp(number * np.log(self))
        return None

    def __array_function__(self, function: Callable[..., Any], types: object, values: Any, options: Any) -> Any:
        graph = self.graph
        if function is np.where and len(values) == 3:
            truth = values[0] if is_logical(values[0]) else values[0] != 0
            return self._apply("where", [truth, *values[1:]], is_logical(values[1]) and is_logical(values[2]))
        if function in (np.shape, np.ndim):
            return function(self.nodes)
        if function in (np.atleast_1d, np.atleast_2d, np.broadcast_to, np.copy):
            return Symbol(graph, function(self.nodes, *values[1:], **options), self.logical)
        if function in (np.zeros_like, np.ones_like):
            return Symbol(graph, nodes_of(graph, function(np.empty(self.shape), *values[1:], **options)))
        if function is np.broadcast_arrays:
            each = function(*(nodes_of(graph, x) for x in values))
            return [Symbol(graph, nodes, is_logical(x)) for nodes, x in zip(each, values, strict=True)]
        if function in _ALONG_AN_AXIS:
            several = isinstance(values[0], list | tuple)
            nodes = function([nodes_of(graph, x) for x in values[0]] if several else self.nodes, *values[1:], **options)
            self._axis(options.get("axis", values[1] if len(values) > 1 else _ALONG_AN_AXIS[function]), nodes.ndim)
            return Symbol(graph, nodes, all(map(is_logical, values[0])) if several else self.logical)
        if form := FUNCTIONS.get(function):
            return form(*values, **options)
        graph.refuse(f"it calls numpy.{function.__name__}, which has no algebraic form")

    def along(self, axis: int | None) -> "Symbol":
        """With this axis first. With none, flat."""
        if self._axis(axis, self.ndim) is None:
            return Symbol(self.graph, self.nodes.ravel(), self.logical)
        return Symbol(self.graph, np.moveaxis(self.nodes, axis, 0), self.logical) if axis else self

    def sum(self, axis: int | None = None) -> Value:
        rows = self.along(axis).nodes
        if len(rows) == 1:
            return Symbol(self.graph, rows[0].copy())
        return Symbol(
            self.graph, np.reshape(self.graph.apply("sum", *rows.reshape(len(rows), -1).tolist()), rows.shape[1:])
        )

    def mean(self, axis: int | None = None) -> Value:
        return self.sum(axis) / len(self.along(axis))

    def min(self, axis: int | None = None) -> Value:
        return _in_pairs(np.minimum, self.along(axis))

    def max(self, axis: int | None = None) -> Value:
        return _in_pairs(np.maximum, self.along(axis))

    def any(self, axis: int | None = None) -> Value:
        """Over the designs, a kernel takes the answer to be no. A design for which it is yes is left to NumPy."""
        truth = self if self.logical else self != 0
        if axis is not None or self.graph.algebraic:
            return _in_pairs(np.logical_or, truth.along(axis))
        self.graph.deferred += truth.nodes.ravel().tolist()
        return np.False_

    def all(self, axis: int | None = None) -> Value:
        return ~np.logical_not(self).any(axis)

    def polynomial(self, coefficients: Sequence[Value]) -> "Symbol":
        return self._apply("polynomial", [self, *coefficients[::-1]])

    def marked(self) -> "Symbol":
        self.graph.marked.update(self.nodes.ravel().tolist() if self.graph.algebraic else ())
        return self

    @property
    def shape(self) -> tuple[int, ...]:
        return self.nodes.shape

    @property
    def ndim(self) -> int:
        return self.nodes.ndim

    def __len__(self) -> int:
        self._axis(0, self.ndim)
        return len(self.nodes)

    def __getitem__(self, index: Any) -> "Symbol":
        parts = index if isinstance(index, tuple) else (index,)
        own = [part for part in parts if part is not None]
        if any(isinstance(part, Symbol) for part in own):
            self.graph.refuse("it picks from an array by a variable")
        if not self.graph.algebraic and (len(own) >= self.ndim or any(part is Ellipsis for part in own)):
            last = parts[-1]
            if not (last is Ellipsis or (isinstance(last, slice) and last == slice(None))):
                self._across_designs()
        return Symbol(self.graph, self.nodes[index], self.logical)

    def __bool__(self) -> NoReturn:
        self.graph.refuse("it branches on a variable with if, min, max, and or or; use where, minimum or maximum")

    def __float__(self) -> NoReturn:
        self.graph.refuse("it needs a variable's numeric value, as math.exp or a call to another program does")

    __int__ = __index__ = __float__

    def __array__(self, *_: object, **__: object) -> NoReturn:
        self.__float__()

    def __str__(self) -> str:
        """A plugin that prints its values, or hands them to another program, wants numbers."""
        return repr(self) if self.graph.algebraic else self.__float__()

    def __repr__(self) -> str:
        self.graph.refusal = self.graph.refusal or "it writes a variable out"
        return "a variable"


def _logarithm(function: object, *operands: Any) -> Value:
    """Fluids are fitted by their logarithms, and correlations take those of their ratios."""
    return operands[0] if function is np.exp else _logarithm(*operands[0]) - _logarithm(*operands[1])


def _in_pairs(combine: np.ufunc, rows: Value) -> Value:
    """Over the first axis, which in pairs keeps an expression shallow."""
    while (count := len(rows)) > 1:
        rows = np.concatenate([combine(rows[: count - 1 : 2], rows[1::2]), rows[count - count % 2 :]])
    return np.copy(rows[0])
