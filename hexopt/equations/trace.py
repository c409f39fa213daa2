"""What a model states while its equations run: what makes a design buildable, and where a correlation holds."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hexopt.equations.arrays import Mask
from hexopt.equations.graph import Graph
from hexopt.errors import unknown
from hexopt.math import Value, may_hold, minimum

Operator = Literal["<", "<=", ">", ">=", "=="]
Kind = Literal["requirement", "caution", "constraint", "note", "domain"]

TOLERANCE = 1e-7  # how far past a limit, relative to its size, still counts as on it
_JUST_PAST = 0.02


@dataclass
class Check:
    """One comparison. `text` may have {fields}, filled from `details` for each design that misses it."""

    kind: Kind
    left: Value
    operator: Operator
    right: Value
    text: str
    details: dict[str, Value] = field(default_factory=dict)
    names: frozenset[str] = frozenset()  # the quantities that a study's constraint reads
    gate: Value = None  # where this is not positive, the check does not apply

    @property
    def excess(self) -> Value:
        """By how much the comparison fails: zero or less where an inequality holds."""
        excess = self.right - self.left if self.operator[0] == ">" else self.left - self.right
        return excess if self.gate is None else minimum(excess, self.gate * abs(self.right) + self.gate)

    def missed(self, scale: float | None = None, tolerance: float = TOLERANCE) -> Mask:
        """Which designs fail. `scale` is the size that the tolerance is relative to; by default, the sides'."""
        excess = self.excess
        if self.kind == "requirement" and self.operator in ("<", ">"):
            missed = excess >= 0
        else:
            excess = np.abs(excess) if self.operator == "==" else excess
            missed = excess > 0
            if may_hold(missed):
                size = scale or np.minimum(np.abs(self.left), np.abs(self.right))
                missed = excess > tolerance * size
        return missed.any(axis=0) if np.ndim(missed) > 1 else missed


@dataclass
class Trace:
    """The record of one run of the equations over `size` designs."""

    size: int
    precision: Value = 1e-6  # the last change in an implicit state, relative to its scale
    checks: dict[str, Check] = field(default_factory=dict)
    states: list[tuple[Value, Value]] = field(default_factory=list)  # each as solved, with its scale
    unsolved: dict[str, Mask] = field(default_factory=dict)
    like: Mapping[str, Value] | None = None  # for symbols: a design in numbers, which decides the fluids' fits
    gate: Value = None
    graph: Graph | None = None  # where the run is on symbols
    thorough: bool = True  # False leaves out the slower methods of solving an implicit state
    dogged: bool = True  # False leaves out the slowest: Newton's, for a large state on which the steps have failed
    noting: bool = True  # False leaves out the notes on an inlet, which a kernel needs as an input of its own
    declare_state: Callable[..., Value] | None = None  # for a back end that takes implicit states as its own variables

    def add(self, check: Check) -> None:
        key, count = check.text, 1
        while key in self.checks:
            if self.checks[key].left is check.left and self.checks[key].right is check.right and check.gate is None:
                return
            count += 1
            key = f"{check.text} ({count})"
        self.checks[key] = check

    def unbuildable(self) -> Mask:
        """The designs that have missed a requirement so far, and so are not solved.

        One that is just past a limit which it may touch is still solved, because a solver steps there.
        """
        missed = np.zeros(self.size, bool)
        for check in self.checks.values():
            if check.kind == "requirement":
                missed = missed | check.missed(tolerance=_JUST_PAST)
        return missed


_current: ContextVar[Trace | None] = ContextVar("trace", default=None)


_graph: ContextVar[Graph | None] = ContextVar("graph", default=None)


def current() -> Trace | None:
    return _current.get()


def current_graph() -> Graph | None:
    return _graph.get()


def compiling() -> Graph | None:
    """The graph that is being traced for a kernel, if one is."""
    graph = _graph.get()
    return None if graph is None or graph.algebraic else graph


@contextmanager
def tracing(trace: Trace | None) -> Iterator[None]:
    """With None, nothing that is stated counts, but the run is still the same one."""
    token, outer = _current.set(trace), _graph.set(trace.graph if trace else _graph.get())
    try:
        yield
    finally:
        _current.reset(token)
        _graph.reset(outer)


def _state(kind: Kind, left: Value, operator: Operator, right: Value, text: str, details: dict[str, Value]) -> None:
    if operator not in ("<", "<=", ">", ">="):
        raise unknown("comparison", operator, ["<", "<=", ">", ">="])
    if trace := current():
        trace.add(Check(kind, left, operator, right, text, details, gate=trace.gate))


def require(left: Value, operator: Operator, right: Value, reason: str, **details: Value) -> None:
    """State what a design needs in order to exist. It joins every study as a constraint.

    A design that misses it is infeasible, with this reason, and has no quantities. The reason may have {fields}:
    `require(duty, "<", most, "the most is {most:.4g} W", most=most)`.
    """
    _state("requirement", left, operator, right, reason, details)


def caution(left: Value, operator: Operator, right: Value, warning: str, **details: Value) -> None:
    """State when the equations can be trusted. A design that misses it is flagged, and a strict study forbids it."""
    _state("caution", left, operator, right, warning, details)


def valid_range(source: str, name: str, value: Value, low: float | None, high: float | None) -> None:
    """Caution for a correlation's range: `valid_range("Gnielinski (2013)", "Re", re, None, 1e6)`."""
    if low is not None:
        caution(value, ">=", low, f"{name} is below {low:g}, outside the range of {source}")
    if high is not None:
        caution(value, "<=", high, f"{name} is above {high:g}, outside the range of {source}")


@contextmanager
def only_if(margin: Value) -> Iterator[None]:
    """What is stated inside applies only where the margin is positive, such as the share of a zone that may vanish."""
    trace = current() or Trace(0)
    outer, trace.gate = trace.gate, margin if trace.gate is None else minimum(trace.gate, margin)
    try:
        yield
    finally:
        trace.gate = outer


def note(applies: Value, text: str) -> None:
    """A warning that no study is strict about: the numbers are right, but may not be what the user meant."""
    _state("note", 1.0 * applies, "<=", 0.5, text, {})


def confine(left: Value, operator: Operator, right: float) -> None:
    """Where an algebraic model holds. Beyond it the design is sound, but needs another."""
    _state("domain", left / right, operator, 1.0, "the fits hold", {})
