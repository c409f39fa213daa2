"""What a local solver can be asked to do. Each goal is linear in a point's objectives and constraints."""

from dataclasses import dataclass

import numpy as np

from hexopt.equations.arrays import Array, Mask
from hexopt.problem.points import Points

Terms = tuple[Array, Array, Array]  # what to minimise, inequalities and equalities: a row for each point


class Goal:
    def merit(self, points: Points) -> Array:
        """Less is better, among feasible points."""
        raise NotImplementedError

    def slack(self, point: Points) -> Array:
        """Starting values for the goal's own variables."""
        return np.empty(0)

    def terms(self, points: Points, slack: Array) -> Terms:
        """`slack` has a row for each point."""
        return self.merit(points), points.g, points.h

    least_slack = -np.inf
    tolerance = 1e-12


@dataclass
class Least(Goal):
    """The least weighted sum of the objectives. With a `guard`, only where that objective is past its trap."""

    weights: Array
    guard: int | None = None
    tolerance: float = 1e-12

    def merit(self, points: Points) -> Array:
        return points.f @ self.weights

    def terms(self, points: Points, slack: Array) -> Terms:
        g = points.g if self.guard is None else np.column_stack([points.g, -points.worth[:, self.guard]])
        return self.merit(points), g, points.h


@dataclass
class Ray(Goal):
    """The front where it meets the diagonal through a target (Pascoletti and Serafini, 1984).

    `extent` is the front's size in each objective. A little of the sum keeps the point off a flat stretch.
    """

    target: Array
    extent: Array
    tolerance: float = 1e-8

    def merit(self, points: Points) -> Array:
        gap = ((points.f - self.target) / self.extent).T.copy()  # NumPy is slow along short rows
        return gap.max(axis=0) + 1e-4 * gap.sum(axis=0)

    def slack(self, point: Points) -> Array:
        return ((point.f - self.target) / self.extent).max(axis=1)

    def terms(self, points: Points, slack: Array) -> Terms:
        gap = (points.f - self.target) / self.extent
        return slack[:, 0] + 1e-4 * gap.sum(axis=1), np.concatenate([points.g, gap - slack], axis=1), points.h


@dataclass
class Nearest(Goal):
    """The least total miss of the study's constraints, among designs that can be built. `soft` marks the former."""

    soft: Mask
    least_slack = 0.0
    tolerance = 1e-10

    def merit(self, points: Points) -> Array:
        return points.violation

    def _misses(self, points: Points) -> Array:
        return np.concatenate([points.g[:, self.soft], points.h, -points.h], axis=1)

    def slack(self, point: Points) -> Array:
        return np.maximum(self._misses(point)[0], 0)

    def terms(self, points: Points, slack: Array) -> Terms:
        g = np.concatenate([points.g[:, ~self.soft], self._misses(points) - slack], axis=1)
        return slack.sum(axis=1), g, points.h[:, :0]


@dataclass
class Task:
    """A goal, a start, and the box to stay in. Where the box has no width, the variable is fixed."""

    goal: Goal
    start: Array
    low: Array
    high: Array

    @property
    def branch(self) -> tuple[int, bytes, bytes]:
        """The same for tasks that differ only in their starts."""
        return id(self.goal), self.low.tobytes(), self.high.tobytes()


STALLED = "iteration limit reached"


@dataclass
class Outcome:
    u: Array
    converged: bool
    final: bool = False  # it stopped short, and no other method may finish its work
    message: str = ""
