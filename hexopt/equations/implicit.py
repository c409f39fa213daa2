"""Implicit state, such as a temperature profile: variables and constraints for Pyomo, and otherwise a solve."""

from dataclasses import replace
from typing import Any

import numpy as np

from hexopt import math as m
from hexopt.equations import iteration
from hexopt.equations.graph import Untraceable
from hexopt.equations.iteration import Equations, System
from hexopt.equations.symbols import defer
from hexopt.equations.trace import Trace, compiling, current, tracing
from hexopt.errors import InputError
from hexopt.math import Value

_MOST_FOR_NEWTON = 140  # unknowns, after the sweeps have failed
_MOST_IN_A_KERNEL = 12  # unknowns for Newton's method, which is traced once for each
_ROUGH = 0.1
_SMALL = 1e-4
_ADVICE = ": give hx.solve a nearer guess, its scale, or bounds"  # to the author of a model


def solve(
    guess: Value,
    *given: object,
    residuals: Equations | None = None,
    step: Equations | None = None,
    scale: Value = 1.0,
    bounds: tuple[Value, Value] = (-np.inf, np.inf),
    name: str = "state",
) -> Value:
    """The state at which `residuals(state, *given)` is zero.

    `guess` is one value, or a list or a stack of them, and the answer has the same form. The functions get the state
    shaped (unknowns, designs), and give a row for each unknown, in a list or stacked.

    `step(state, *given)` returns a better state. With it, arrays are solved by accelerated fixed-point iteration,
    and the residuals default to `state - step(state)`. Without it they are solved by Newton's method.

    The functions must take everything that differs between designs from `given`, because they are called on ever
    fewer designs as these converge. `scale` is the typical size of a change in the state, and of a residual. It and
    each of the `bounds` are one value for all the unknowns, or a list with one for each.
    """
    if step is None and residuals is None:
        raise TypeError("solve() needs residuals, a step, or both")
    trace = current()
    alone, guess = _is_one_value(guess, trace), _rows(guess)

    scale, *limits = (_for_each(it, len(guess), name) for it in (scale, *bounds))
    bounds = limits[0], limits[1]

    def checked(function: Equations) -> Equations:
        def in_rows(state: Value, *inputs: object) -> Value:
            if len(rows := _rows(function(state, *inputs))) != len(guess):
                raise InputError(f"the {name} has {len(guess)} unknowns, so return as many values, not {len(rows)}")
            return rows

        return in_rows

    step, residuals = (None if function is None else checked(function) for function in (step, residuals))
    with tracing(None):  # what the equations state on the way to the solution does not count
        if trace and trace.declare_state:
            state = trace.declare_state(name, lambda state: (residuals or _change(step))(state, *given), bounds)
            return state[0] if alone else state
        trace = trace or Trace(1 if compiling() else (residuals or _change(step))(guess, *given).shape[-1])
        buildable = ~trace.unbuildable()
        system = System(given, scale, *bounds, trace.precision)
        state, left = _converge(step, residuals, system, np.where(buildable, guess, np.nan), buildable, trace)
        if step is None and residuals:
            state = _finer_where_small(residuals, system, guess, state)
    if m.may_hold(left):
        trace.unsolved[f"the {name} did not converge" + _ADVICE * (name == "state")] = left
    trace.states.append((state, scale))
    return state[0] if alone else state


def _is_one_value(guess: Value, trace: Trace | None) -> bool:
    if isinstance(guess, list | tuple) or np.ndim(guess) > 1:
        return False
    if np.ndim(guess) == 0 or m.is_traced(guess) or trace is None:
        return np.shape(guess) != (1,) or m.is_traced(guess)
    if len(guess) not in (1, trace.size):
        raise InputError("solve() takes a flat array as one guess for each design; give several unknowns in a list")
    return len(guess) == trace.size and trace.graph is None


def _rows(value: Value) -> Value:
    """Shaped (unknowns, designs)."""
    if isinstance(value, list | tuple):
        return m.concatenate([np.atleast_2d(row) for row in value])
    return np.atleast_2d(value)


def _for_each(value: Value, unknowns: int, name: str) -> Value:
    if isinstance(value, list | tuple) and len(value := _rows(value)) != unknowns:
        raise InputError(f"the {name} has {unknowns} unknowns, so a list of scales or bounds needs as many values")
    return value


def _finer_where_small(residuals: Equations, system: System, guess: Value, state: Value) -> Value:
    """An unknown that was guessed, and found, far below its scale is solved once more on the scale of its guess."""
    small = (guess != 0) & (np.abs(guess) < _SMALL * system.scale)
    if not m.may_hold(small) or not np.any(small := small & (np.abs(state) < _SMALL * system.scale)):
        return state
    finer = replace(system, scale=np.where(small, np.abs(guess), system.scale))
    again, left = iteration.newton(residuals, finer, state, small.any(axis=0))
    return np.where(left, state, again)


def _change(step: Any) -> Equations:
    return lambda state, *given: state - step(state, *given)


def _converge(
    step: Equations | None, residuals: Equations | None, system: System, guess: Value, left: Value, trace: Trace
) -> tuple[Value, Value]:
    """The state, and the designs that no method has settled.

    In a kernel, `np.any` gives False, and defers the designs that it is true of.
    """
    too_large = compiling() and len(guess) > _MOST_IN_A_KERNEL
    if step is None:
        if too_large:
            raise Untraceable("its implicit state has too many unknowns for Newton's method")
        state, left = iteration.newton(residuals or _change(step), system, guess, left)
        return np.where(left, np.nan, state), left
    state, left = iteration.anderson(step, system, guess, left)
    if not (m.may_hold(left) if trace.thorough else np.any(left)):
        return state, False
    crept, still = iteration.damped_anderson(step, system, guess, left)
    state, left = np.where(left, crept, state), still
    by_newton = len(guess) <= (_MOST_FOR_NEWTON if trace.dogged else _MOST_IN_A_KERNEL)
    if by_newton and too_large:
        defer(left & np.isfinite(m.total(state)))
    elif by_newton:
        if residuals:
            found, still = iteration.limited_newton(residuals, system, guess, left)
            state, left = np.where(left & ~still, found, state), still
        state, left = iteration.newton(_change(step), system, state, left)
    # A rough state is kept, because it can show a requirement that the design misses.
    rough = iteration.largest_miss(_change(step), system, state, left) < _ROUGH * m.highest(np.atleast_2d(system.scale))
    return np.where(left & np.logical_not(rough), np.nan, state), left
