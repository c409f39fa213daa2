"""Roots between 0 and 1 of many functions at once, where each value is dear and some cannot be had.

scipy's batched root finder needs a bracket, and about half as many values again.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hexopt import math as m
from hexopt.equations.arrays import Array, Indices, Mask
from hexopt.equations.loops import repeat
from hexopt.math import Value

Residual = Callable[..., tuple[Value, Value]]
"""Of u: a value of about unit size, or NaN; and by how much the design misses what it needs in order to exist."""

Quick = Callable[[Indices, Array, Array], tuple["Found", Mask]]

_MET = 1e-9
_SCAN = np.array([0, 1e-4, *np.linspace(0, 1, 9)[1:-1], 1 - 1e-4, 1])
_STEEPEST = 1e4  # a slope times the way to the nearer end: a steeper crossing is a jump, where values come slowly
_ZOOMS = 9
_FOLLOWED = 8  # values near a guess


class Found(NamedTuple):
    u: Value  # the best place so far
    miss: Value
    ended: Value  # it has a root or a jump, or will never have a value


def close_in(residual: Residual, guess: Value, *given: object, other_end: Value = np.nan) -> Found:
    """Interpolate onwards from a guess; or with NaN for it, to a crossing between 0, ½ and 1, or between two places.

    It runs on arrays and in a kernel alike. On arrays, the residual is given NaN for the designs that have stopped.
    """
    follows = ~np.isnan(guess) & np.isnan(other_end)
    beside = np.where(np.isnan(other_end), guess + np.where(guess > 0.5, -1e-3, 1e-3), other_end)
    first, second = np.where(np.isnan(guess), 0.0, beside), np.where(np.isnan(guess), 0.5, guess)
    unknown = np.full((3, 1), np.nan)
    memory = first, 0.0, unknown, unknown, unknown[:2], unknown[:2], False, np.nan
    start = 0.5, np.inf, False
    return Found(*repeat(_step, start, residual, given, second, follows, memory=memory, most=110))


def _step(
    values: Sequence[Value], residual: Residual, given: Sequence[object], second: Value, follows: Value
) -> tuple[list[Value], Value]:
    """`u` and `r` are the three best points, and `ends` the last two, or once they have a crossing, its bracket."""
    best, least, _, x, count, u, r, ends, at_ends, halved, blocked = values
    value, block = residual(x, *given)
    size = np.where(np.isnan(value), np.inf, np.abs(value))
    best, stalls, least = np.where(size < least, x, best), ~(size < 0.5 * least), np.minimum(size, least)

    had = at_ends[0] * at_ends[1] < 0
    lower = np.where(ends[0] < ends[1], at_ends[0], at_ends[1])  # a place with no value stands in for the lower end
    at_x = np.where(had & np.isnan(value), lower, value)
    keeps = had & (at_x * at_ends[0] < 0)
    ends = m.stack([np.where(keeps, ends[0], ends[1]), x])
    at_ends = m.stack([np.where(keeps, at_ends[0], at_ends[1]), at_x])
    has = at_ends[0] * at_ends[1] < 0
    u, r = _best_three(u, r, x, value)

    straight = _interpolate(ends, at_ends)
    curved = np.where(np.isnan(r[2]), straight, _interpolate(u, r))
    halves = had & stalls & np.logical_not(halved)  # whenever interpolation stops making progress
    inside = np.where((curved - ends[0]) * (curved - ends[1]) < 0, curved, straight)
    onwards = np.clip(curved, np.maximum(x - 0.3, 0.0), np.minimum(x + 0.3, 1.0))
    ahead = np.where(
        has, np.where(halves, m.total(ends) / 2, inside), np.where(count == 0, second, np.where(follows, onwards, 1.0))
    )

    blocked = np.where((count == 0) | (block == blocked), block, np.nan)
    hopeless = (count == 2) & (blocked > 0) & np.isinf(least)  # it misses what this input has no effect on
    narrowest = least / _STEEPEST * np.minimum(x, 1 - x) + 1e-15
    ended = (least <= _MET) | (has & (np.abs(ends[1] - ends[0]) <= narrowest)) | hopeless
    going_on = (
        ~ended
        & ~np.isnan(x)
        & (has | (count < np.where(follows, _FOLLOWED - 1, 2)))
        & np.isfinite(ahead)
        & (ahead != x)
    )
    # A design that a solver left against a bound is kept if it is within the constraints' tolerance.
    ended = ended | (has & ~going_on) | (follows & (least <= 100 * _MET))
    return [
        best,
        least,
        ended,
        np.where(going_on, ahead, np.nan),
        count + 1,
        u,
        r,
        ends,
        at_ends,
        halves,
        blocked,
    ], going_on


def _best_three(u: Value, r: Value, x: Value, value: Value) -> tuple[Value, Value]:
    """In order, with the new point among them if it is good enough."""
    places, values = [], []
    for held, at_held in zip(u, r, strict=True):
        swap = np.isnan(at_held) | (np.abs(value) < np.abs(at_held))
        places.append(np.where(swap, x, held))
        values.append(np.where(swap, value, at_held))
        x, value = np.where(swap, held, x), np.where(swap, at_held, value)
    return m.stack(places), m.stack(values)


def _interpolate(u: Value, r: Value) -> Value:
    """Where the residual is zero, by the polynomial u(r) through the points."""
    terms = list(u)
    for i in range(len(u)):
        for j in range(len(u)):
            terms[i] = terms[i] if i == j else terms[i] * (r[j] / (r[j] - r[i]))
    return m.total(m.stack(terms))


def roots(residual: Residual, guess: Array, quick: Quick | None = None) -> Array:
    """For each function, the root near its guess, or with NaN the first one seen; with none, where it comes nearest.

    `residual(u, rows)` is of arrays. `quick(rows, guess, other_end)` is `close_in` in a kernel, and the rows it leaves.
    """
    best, least = np.full(len(guess), 0.5), np.full(len(guess), np.inf)

    def keep(rows: Indices, found: Found) -> Indices:
        closer = found.miss < least[rows]
        best[rows[closer]], least[rows[closer]] = found.u[closer], found.miss[closer]
        return rows[~found.ended]

    def running(u: Array, rows: Indices) -> tuple[Array, Array]:
        u, found = np.broadcast_to(u, len(rows)), np.full((2, len(rows)), np.nan)
        wanted = ~np.isnan(u)
        found[0, wanted], found[1, wanted] = residual(u[wanted], rows[wanted])
        return found[0], found[1]

    def searched(rows: Indices, guess: Array, other_end: Array) -> Indices:
        left, still = np.ones(len(rows), bool), rows[:0]
        if quick and len(rows):
            found, left = quick(rows, guess, other_end)
            still = keep(rows[~left], Found(*(it[~left] for it in found)))
        if left.any():
            with np.errstate(all="ignore"):
                found = close_in(running, guess[left], rows[left], other_end=other_end[left])
            still = np.concatenate([still, keep(rows[left], found)])
        return still

    none = np.full(len(guess), np.nan)
    rows = searched(np.arange(len(guess)), guess, none)
    if not np.isnan(guess).all():
        rows = searched(rows, none[rows], none[rows])
    grid, brackets = np.tile(_SCAN, (len(rows), 1)), np.full((2, len(guess)), np.nan)
    for _ in range(1 + _ZOOMS):  # close in on a peak, or on the edge of where there are values
        if not len(rows):
            break
        r = residual(grid.ravel(), np.repeat(rows, grid.shape[1]))[0].reshape(grid.shape)
        size, crossing, each = np.where(np.isnan(r), np.inf, np.abs(r)), r[:, :-1] * r[:, 1:] < 0, np.arange(len(rows))
        nearest, at = size.argmin(axis=1), crossing.argmax(axis=1)
        place, miss = grid[each, nearest], size[each, nearest]
        keep(rows, Found(place, miss, miss <= _MET))
        has = crossing.any(axis=1) & (miss > _MET)
        brackets[:, rows[has]] = grid[each, at + 1][has], grid[each, at][has]
        inside = ~has & (miss > _MET) & np.isfinite(miss) & ~np.isin(place, (0, 1))
        around = np.clip(nearest[:, None] + [-1, 1], 0, grid.shape[1] - 1)
        low, high = np.take_along_axis(grid, around, axis=1)[inside].T
        rows, grid = rows[inside], np.linspace(low, high, 9, axis=1)
    rows = np.flatnonzero(~np.isnan(brackets[0]))
    searched(rows, *brackets[:, rows])
    return best
