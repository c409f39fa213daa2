"""The methods that solve an implicit state, shaped (unknowns, designs), on arrays and in a kernel alike.

Each works on the designs that are `left`, and returns the state with those that it did not settle.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hexopt import math as m
from hexopt.equations.loops import repeat, take
from hexopt.equations.trace import compiling
from hexopt.math import Value

Equations = Callable[..., Value]
Stepped = tuple[Sequence[Value], Value]

_SWEEPS = 60
_SLOW_SWEEPS, _DAMPING, _DEPTH = 150, 0.2, 8
_NEWTON_STEPS = 40
_FEW = 12  # unknowns
_CREEPING = 100  # steps to the solution
_GOLDEN = (5**0.5 - 1) / 2
_LENGTHS = 0.5 ** np.arange(12)[:, None]  # of a Newton step, in the order that they are tried


@dataclass
class System:
    """What a solve was given."""

    given: Sequence[object]
    scale: Value
    low: Value
    high: Value
    precision: Value

    def clip(self, state: Value) -> Value:
        return np.minimum(np.maximum(state, self.low), self.high)

    def finer(self) -> "System":
        """For Newton's method, which needs one more step for it at most."""
        return replace(self, precision=np.minimum(self.precision, 1e-8))

    def settled(self, change: Value, state: Value, trust: Value = 1.0) -> Value:
        """An unknown that is far beyond its scale, as in a passage that has all but closed, is judged by its size."""
        allowed = trust * self.precision * self.scale
        if np.ndim(allowed) > 1:
            return m.highest(np.abs(change) - 1e-11 * np.abs(state) - allowed) <= 0
        return m.highest(np.abs(change) - 1e-11 * np.abs(state)) <= allowed


def _trust(move: Value, turn: Value) -> Value:
    """From 1 down to nearly 0 where a step creeps, which shows in how little the change has turned over a move."""
    return np.clip(_CREEPING * np.abs(turn) / (np.abs(move) + 1e-300), 1e-5, 1.0)


def anderson(step: Equations, system: System, guess: Value, left: Value) -> tuple[Value, Value]:
    """Fixed-point iteration with Anderson acceleration of depth one."""

    def sweep(values: Sequence[Value], system: System) -> Stepped:
        last, _, x, last_change, begun = values
        better = step(x, *system.given)
        change = better - x
        move, turn = better - last, change - last_change
        along, turned, moved = map(m.total, (change * turn, turn * turn, move * move))
        # A long state is judged as a whole, because at some node of a profile the change fails to turn by mere chance.
        trust = _trust(np.sqrt(moved), np.sqrt(turned)) if len(guess) > _FEW else _trust(move, turn)
        done = system.settled(change, better, trust) & begun
        weight = np.clip(along / (turned + 1e-300), -2.0, 0.95)
        ahead = system.clip(better - np.where(begun, weight, 0.0) * move)
        return (better, ~done, ahead, change, True), ~(done | np.isnan(change[0]))

    memory = guess, np.zeros((len(guess), 1)), False
    state, left = repeat(sweep, (guess, left), system, memory=memory, where=left, most=_SWEEPS)
    return state, left


def damped_anderson(step: Equations, system: System, guess: Value, left: Value) -> tuple[Value, Value]:
    """The same with short steps and a long memory, for the few designs on which full steps swing to and fro."""

    def remembered(past: Value, latest: Value, begun: Value) -> Value:
        return np.where(begun, m.stack([*past[1:], latest]), latest)

    def sweep(values: Sequence[Value], system: System) -> Stepped:
        _, _, x, places, changes, begun = values
        change = step(x, *system.given) - x
        lost = ~np.isfinite(m.total(change))  # then it goes half of the way back
        x, change = np.where(lost, places[-1], x), np.where(lost, changes[-1] / 2, change)
        done = system.settled(change, x, _trust(x - places[-1], change - changes[-1])) & begun & ~lost
        places, changes = remembered(places, x, begun), remembered(changes, change, begun)
        damped = places + _DAMPING * changes
        turns, moves = changes[1:] - changes[:-1], damped[1:] - damped[:-1]
        normal, diagonal = m.stack([(turns * turn).sum(axis=1) for turn in turns]), np.eye(_DEPTH)[:, :, None]
        weights = _linear(normal * (1 + 0.01 * diagonal) + 1e-30 * diagonal, (turns * change).sum(axis=1))
        ahead = system.clip(damped[-1] - m.total(weights[:, None] * moves))
        return (np.where(done, x + change, x), ~done, ahead, places, changes, True), ~done & (begun | ~lost)

    unknown = np.full((_DEPTH + 1, len(guess), 1), np.nan)
    memory = guess, unknown, unknown, False
    state, left = repeat(sweep, (guess, left), system, memory=memory, where=left, most=_SLOW_SWEEPS)
    return state, left


def newton(residuals: Equations, system: System, guess: Value, left: Value) -> tuple[Value, Value]:
    """Newton's method, with each step cut until the residuals fall."""

    def advance(values: Sequence[Value], system: System) -> Stepped:
        x = values[0]
        here, move = _newton_move(residuals, system, x)
        sound = np.isfinite(m.total(move))
        trials = [system.clip(np.where(sound, x + length * move, x)) for length in _LENGTHS[:, 0]]
        sizes = m.total(_at_each(residuals, system, np.stack(trials, axis=1)) ** 2)
        improving = sizes < (1 - 0.1 * _LENGTHS) ** 2 * m.total(here**2)
        done, x = sound & system.settled(move, x), trials[0]
        for trial, better in zip(trials[::-1], improving[::-1], strict=True):
            x = np.where(better & ~done, trial, x)
        return (x, ~done), sound & ~done

    state, left = repeat(advance, (guess, left), system.finer(), where=left, most=_NEWTON_STEPS)
    return state, left


def limited_newton(residuals: Equations, system: System, guess: Value, left: Value) -> tuple[Value, Value]:
    """Newton's method with steps of limited length, which may go uphill.

    It moves a steep front along a profile, where the residuals rise and fall from one node to the next. The limit
    changes with each step, so that it does not go round in a circle.
    """

    def advance(values: Sequence[Value], system: System) -> Stepped:
        x, _, turn = values
        move = _newton_move(residuals, system, x)[1]
        sound, done = np.isfinite(m.total(move)), system.settled(move, x)
        share = np.minimum((0.15 + 0.4 * turn) / m.highest(np.abs(move) / system.scale), 1.0)
        turn = turn + _GOLDEN - np.floor(turn + _GOLDEN)
        return (system.clip(x + np.where(sound, share * move, 0.0)), ~done, turn), sound & ~done

    state, left = repeat(advance, (guess, left), system.finer(), memory=[0.5], where=left, most=_SLOW_SWEEPS)
    return state, left


def _newton_move(residuals: Equations, system: System, x: Value) -> tuple[Value, Value]:
    """The residuals at x, and the step that would zero them, by finite differences."""
    size = np.abs(x) if np.ndim(system.scale) > 1 else m.highest(np.abs(x))
    width = np.atleast_2d(1e-7 * system.scale + 1e-11 * size)
    around = _at_each(residuals, system, x[:, None] + np.eye(len(x), len(x) + 1, 1)[:, :, None] * width[:, None])
    here = around[:, 0]
    return here, -_linear((around[:, 1:] - here[:, None]) / width, here)


def largest_miss(residuals: Equations, system: System, state: Value, left: Value) -> Value:
    def look(values: Sequence[Value], system: System, state: Value) -> Stepped:
        return [m.highest(np.abs(residuals(state, *system.given)))], False

    return repeat(look, [np.nan], system, state, where=left, most=1)[0]


def _at_each(residuals: Equations, system: System, points: Value) -> Value:
    """The residuals at points shaped (unknowns, trials, designs). Arrays take all the trials in one call."""
    unknowns, trials, size = points.shape
    if compiling():
        return np.stack([residuals(points[:, i], *system.given) for i in range(trials)], axis=1)
    given = take(system.given, np.tile(np.arange(size), trials), size)
    found = residuals(points.reshape(unknowns, -1), *given)
    return np.broadcast_to(found, (unknowns, trials * size)).reshape(points.shape)


def _linear(matrix: Value, right: Value) -> Value:
    """For each design, the x of matrix·x = right. It is not finite where the matrix is singular."""
    if not m.is_traced(matrix, right):
        matrix, x = matrix.transpose(2, 0, 1), np.full(right.shape, np.nan)
        sound = np.isfinite(matrix).all(axis=(1, 2))
        sound[sound] = np.linalg.slogdet(matrix[sound])[0] != 0
        x[:, sound] = np.linalg.solve(matrix[sound], right.T[sound, :, None])[:, :, 0].T
        return x
    rows = [m.concatenate([row, value[None]]) for row, value in zip(matrix, right, strict=True)]
    for k in range(len(rows)):  # Gauss and Jordan's elimination, on the largest pivot
        for i in range(k + 1, len(rows)):
            swap = np.abs(rows[i][k]) > np.abs(rows[k][k])
            rows[k], rows[i] = np.where(swap, rows[i], rows[k]), np.where(swap, rows[k], rows[i])
        pivot = rows[k] / rows[k][k]
        rows = [pivot if i == k else row - row[k] * pivot for i, row in enumerate(rows)]
    return m.stack([row[-1] for row in rows])
