"""The scipy back end's local stage: SLSQP on finite differences, with all of a step's designs rated at once."""

import warnings
from collections.abc import Sequence
from functools import partial
from math import isfinite

import numpy as np
from scipy.optimize import fmin_slsqp

from hexopt.backends.goals import Outcome, Task
from hexopt.backends.lockstep import Rate, in_lockstep
from hexopt.equations.arrays import Array, Indices
from hexopt.equations.trace import TOLERANCE
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem

_STEP = 1e-5
_ROUGH = 1e-5  # from this tolerance up, a few steps on one-sided differences will do
_ROUGH_RATINGS = 7
MARGIN = 5e-8  # kept inside each inequality, so that an answer on a limit is never a hair past it
_PATIENCE = 20  # ratings in which a solve must make some headway
_OUT_OF_ITERATIONS = 9  # SLSQP's exit mode
_LIMITS = 1e-9  # how closely constraints are met


class Slsqp:
    name = "scipy (SLSQP)"
    starts = 8
    enumerates = 64  # combinations of catalogue values, beyond which it branches

    def __init__(self, problem: Problem, max_iterations: int | None = None) -> None:
        self.problem, self.max_iterations = problem, max_iterations

    def solve(self, tasks: Sequence[Task]) -> list[Outcome]:
        solvers = [partial(_descend, task, self.max_iterations) for task in tasks]
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            precision = np.clip(min(task.goal.tolerance for task in tasks) / 100, 1e-11, 1e-6)
            return in_lockstep(solvers, partial(self.problem.points, solve=False, precision=float(precision)))


class _Linearised:
    """A task's terms and their slopes at x: the free variables, then the goal's slack."""

    def __init__(self, task: Task, rate: Rate) -> None:
        self.task, self.rate, self.ratings = task, rate, 0
        self._before: Array | float = np.inf
        self.free = np.flatnonzero(task.high > task.low)
        self.u = np.clip(task.start, task.low, task.high)
        self._sides = 1 if task.goal.tolerance >= _ROUGH else 2
        size = 1 + self._sides * len(self.free)
        self._moves = np.zeros((size, len(self.u)))
        self._moved = np.arange(1, size), np.concatenate([self.free] * self._sides)
        points, steps = self._stencil(self.u)
        slack = task.goal.slack(points[:1])
        self.x = np.concatenate([self.u[self.free], slack])
        self._slack_slopes = np.empty((0, 1))
        if len(slack):  # in which every goal is linear
            values = self._terms(points[[0] * (1 + len(slack))], np.eye(1 + len(slack), len(slack), -1))
            self._slack_slopes = values[1:] - values[0]
        self._at = self.x.tobytes()
        self.sound = self._differentiate(points, steps)

    def place(self, x: Array) -> Array:
        u = self.u.copy()
        u[self.free] = x[: len(self.free)]
        return np.minimum(np.maximum(u, self.task.low), self.task.high)

    def _stencil(self, u: Array) -> tuple[Points, Array]:
        """One or two neighbours along each variable: on either side, but inside at the edge of the cube."""
        places = u[self.free].tolist()
        first = [-_STEP if here > 1 - _STEP else _STEP for here in places]
        second = [-step if _STEP <= here <= 1 - _STEP else 2 * step for here, step in zip(places, first, strict=True)]
        steps = np.array([first, second]) if self._sides == 2 else np.array([first]) / 5
        self._moves[self._moved] = steps.ravel()
        return self.rate(u + self._moves), steps[:, :, None]

    def _terms(self, points: Points, slack: Array) -> Array:
        f, g, h = self.task.goal.terms(points, slack)
        self.inequalities = g.shape[1]
        return np.concatenate([f[:, None], g, h], axis=1)

    def _differentiate(self, points: Points, steps: Array) -> bool:
        values = self._terms(points, self.x[None, len(self.free) :].repeat(len(points), axis=0))
        sides = (values[1:] - values[0]).reshape(self._sides, len(self.free), values.shape[1]) / steps
        slopes = sides[0] if self._sides == 1 else (sides[0] * steps[1] - sides[1] * steps[0]) / (steps[1] - steps[0])
        if not isfinite(values.sum()):
            if not np.isfinite(values[0]).all():
                return False
            for otherwise in (*sides, 0.0):  # next to designs that cannot be rated, one side has to do
                slopes = np.where(np.isfinite(slopes), slopes, otherwise)
        slopes = np.concatenate([slopes, self._slack_slopes]) if len(self._slack_slopes) else slopes
        self.values, self.slopes = values[0], slopes.T.copy()
        return True

    @property
    def last_move(self) -> float:
        return float(np.abs(self.x - self._before).max())

    def at(self, x: Array) -> "_Linearised":
        if (key := x.tobytes()) != self._at:
            self._before, self.x, self._at, self.ratings = self.x, x.copy(), key, self.ratings + 1
            self.sound = self._differentiate(*self._stencil(self.place(x)))
        return self


class _Stalled(Exception):
    """Ends a solve at this x. scipy 1.16 does not catch a callback's StopIteration."""

    def __init__(self, x: Array, converged: bool = False) -> None:
        self.x, self.converged = x.copy(), converged


class _StallCheck:
    """Stops a solve that makes no headway. SLSQP would go on, at ten ratings an iteration, and hold up the rest.

    Headway is to miss the limits by less than ever, or to beat every point that missed them by as little.
    """

    def __init__(self, local: _Linearised, limits: Indices) -> None:
        self.local, self.limits, self.rough = local, limits, local.task.goal.tolerance >= _ROUGH
        self.equalities = limits > local.inequalities
        self.missed, self.since = np.inf, 0
        self.records: list[tuple[float, float]] = []  # of the miss and the value

    def look(self, x: Array) -> None:
        local = self.local
        values, value = local.values[self.limits], float(local.values[0])
        missed = float(np.where(self.equalities, np.abs(values), values).max(initial=_LIMITS))
        if missed <= _LIMITS and not self.rough and local.last_move < 10 * local.task.goal.tolerance:
            raise _Stalled(x, converged=True)  # SLSQP would search along that full step, and find only rounding
        best = min((at for miss, at in self.records if miss <= 3 * missed), default=np.inf)
        if (missed < 1e-2 and value < best - 100 * local.task.goal.tolerance) or missed < 0.9 * self.missed:
            self.missed, self.since = min(missed, self.missed), local.ratings
            self.records.append((missed, value))
        if local.ratings - self.since > _PATIENCE or (self.rough and local.ratings >= _ROUGH_RATINGS):
            raise _Stalled(x)


def _descend(task: Task, max_iterations: int | None, rate: Rate) -> Outcome:
    local = _Linearised(task, rate)
    if not local.sound or not len(local.free):
        return Outcome(local.u, local.sound, message="" if local.sound else "the starting design cannot be rated")
    # A limit that nothing free can move would make the equations singular, so the final rating judges it instead.
    index = np.arange(len(local.values))
    equality = index > local.inequalities
    movable = local.slopes.any(axis=1) | ((np.abs(local.values) > TOLERANCE) & ~equality)
    weight, wall = min(task.goal.tolerance / _LIMITS, 1.0), local.values[0] + 100 * (1 + abs(local.values[0]))

    # The looser a solve, the further inside it must aim in order to end feasible.
    margin = 0.01 if task.goal.tolerance >= _ROUGH else max(MARGIN, 5 * task.goal.tolerance)
    at_most, exactly = index[movable & ~equality & (index > 0)], index[movable & equality]
    boxes = zip(task.low[local.free].tolist(), task.high[local.free].tolist(), strict=True)
    try:  # `minimize` would add a tenth to a short solve, in reading its arguments
        x, _, _, status, message = fmin_slsqp(
            lambda x: local.values[0] if local.at(x).sound else wall,
            local.x,
            fprime=lambda x: local.at(x).slopes[0].copy(),
            f_ieqcons=(lambda x: -weight * (local.at(x).values[at_most] + margin)) if len(at_most) else None,
            fprime_ieqcons=lambda x: -weight * local.at(x).slopes[at_most],
            f_eqcons=(lambda x: -weight * local.at(x).values[exactly]) if len(exactly) else None,
            fprime_eqcons=lambda x: -weight * local.at(x).slopes[exactly],
            bounds=[*boxes, *[(task.goal.least_slack, np.inf)] * (len(local.x) - len(local.free))],
            callback=_StallCheck(local, index[movable & (index > 0)]).look,
            acc=task.goal.tolerance,
            iter=max_iterations or 150,
            iprint=0,
            full_output=True,
        )
    except _Stalled as stalled:
        x, status, message = stalled.x, 0 if stalled.converged else None, "no headway"
    u = local.place(x) if np.isfinite(x).all() else local.u
    return Outcome(u, status == 0, status == _OUT_OF_ITERATIONS and max_iterations is not None, message.lower())
