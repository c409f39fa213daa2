"""One unknown for each design, found by secants inside a bracket. Newton's method can stray where this cannot."""

from collections.abc import Callable, Sequence

import numpy as np

from hexopt import math as m
from hexopt.equations.implicit import solve
from hexopt.equations.loops import repeat
from hexopt.equations.trace import current, tracing
from hexopt.math import Value

_STEPS = 120
_MET = 1e-11
_ADVICE = ": hx.root needs a residual that is about 1 at zero, and falls from there"  # to the author of a model


def root(guess: Value, *given: object, residual: Callable[..., Value], name: str = "root") -> Value:
    """The positive x at which `residual(x, *given)` is zero. The residual is about 1 at x = 0, and falls from there.

    As in `solve`, the function takes all that differs between designs from `given`. Inside the `step` of a `solve`,
    each call only goes most of the way from its guess, which is all that the step needs.
    """
    trace = current()
    if trace and trace.declare_state:
        return solve(
            m.stack([guess]), *given, residuals=lambda x, *rest: residual(x[0], *rest), bounds=(0.0, np.inf), name=name
        )[0]
    buildable = ~trace.unbuildable() if trace else True
    memory, share = (np.atleast_1d(guess), 0.0, 1.0, np.inf, 0.0, np.inf, np.nan), 0.0 if trace else 1e-3
    with tracing(None):
        (found,) = repeat(
            _secant, [np.full(1, np.nan)], residual, share, given, memory=memory, where=buildable, most=_STEPS
        )
    if trace:
        if m.may_hold(lost := np.isnan(found) & buildable):
            trace.unsolved[f"the {name} did not converge" + _ADVICE * (name == "root")] = lost
        trace.states.append((found[None], 1.0))
    return found


def _secant(
    values: Sequence[Value], residual: Callable[..., Value], share: float, given: Sequence[object]
) -> tuple[Sequence[Value], Value]:
    """A design is done once its residual is within `share` of the first."""
    _, x, last_x, last_r, older_r, low, high, enough = values
    r, first = residual(x, *given), np.isnan(enough)
    enough = np.where(first, np.maximum(share * np.minimum(np.abs(r), 0.1), _MET), enough)
    low, high = m.where(r > 0, x, low), m.where(r < 0, x, high)
    ahead = x - r * (x - last_x) / (r - last_r)
    inside = (ahead >= low) & (ahead <= high) & (ahead > 0)
    near = (np.abs(r) <= enough) | (high - low <= 2e-15 * x)
    done = near & ~first if share else near  # so that it does not stand still within a loose tolerance
    found = np.where(done, np.where(inside, ahead, x), np.nan)
    halved = np.where(np.isinf(high), 2 * x, np.where(low > 0, (low + high) / 2, high / 4))
    closing = inside & (near | (np.abs(r) < 0.5 * np.abs(older_r)))
    ahead = np.where(closing, np.minimum(ahead, 8 * x), np.where(near, x, halved))
    return (found, ahead, x, r, np.where(first, older_r, last_r), low, high, enough), ~(done | np.isnan(r))
