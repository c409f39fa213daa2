"""Local solves from many starts, for each combination of the discrete variables that are enumerated."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from hexopt.backends.goals import Goal, Least, Nearest, Outcome, Task
from hexopt.backends.slsqp import Slsqp
from hexopt.equations.arrays import Array
from hexopt.errors import InputError
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem
from hexopt.problem.space import Named
from hexopt.search.global_stage import basin_starts, ranking

MAX_CHOICES = 4096  # combinations of named choices
MAX_LISTED = 200_000  # designs that are simply all rated, when nothing continuous is left to optimise


class LocalSolver(Protocol):
    name: str
    starts: int
    enumerates: int

    def solve(self, tasks: Sequence[Task]) -> list[Outcome]: ...


@dataclass
class Found:
    point: Points
    outcome: Outcome
    merit: float


class Search:
    def __init__(self, problem: Problem, solver: LocalSolver, seed: int) -> None:
        self.problem, self.solver, self.seed, self.space = problem, solver, seed, problem.space
        self.cut_short = False
        # Each combination of named choices costs a call of its own, so a population that mixes many is slow to rate.
        self.named = math.prod(v.count for v in self.space.variables if isinstance(v, Named))
        counts = [v.count for v in self.space.variables if v.name != problem.solve_for]
        self.exhaustive = math.prod(counts) <= MAX_LISTED and bool(self.space.discrete.any())
        few = math.prod(filter(math.isfinite, counts)) <= solver.enumerates
        self.listed = np.array([isinstance(v, Named) for v in self.space.variables]) | (
            self.space.discrete & (few or self.exhaustive)
        )
        places = [v.places() for v, listed in zip(self.space.variables, self.listed, strict=True) if listed]  # type: ignore[union-attr]
        if (count := math.prod(map(len, places))) > MAX_CHOICES and not self.exhaustive:
            raise InputError(f"the named choices make {count} combinations; an optimum can take at most {MAX_CHOICES}")
        self.combinations = np.array(list(itertools.product(*places)))

    @property
    def method(self) -> str:
        """How the discrete variables are dealt with, in words."""
        done = [f"enumerating {len(self.combinations)} combinations"] if self.listed.any() else []
        if (self.space.discrete & ~self.listed).any():
            branched = itertools.compress(self.space.names, self.space.discrete & ~self.listed)
            done.append(f"branching on {', '.join(branched)}")
        return " and ".join(done)

    @cached_property
    def pool(self) -> Points:
        """A sample of the space, with the same share for each combination."""
        free = len(self.space) - self.listed.sum() - bool(self.problem.solve_for)
        total = (
            16 * (free + 1) if self.problem.model.batch == 1 else 80 * free if self.problem.solve_for else 512 * free
        )
        each = max(total // len(self.combinations), 8 * free, 1)
        u = np.tile(self.space.sample(each, self.seed), (len(self.combinations), 1))
        u[:, self.listed] = np.repeat(self.combinations, each, axis=0)
        pool = self.problem.points(u)
        if not pool.finite.any() and free:  # few designs can be built: look harder
            pool = Points.join([pool, self.problem.points(self.space.sample(16 * total, self.seed + 1))])
        return pool

    def box(self, u: Array, fixed: Array | None = None) -> tuple[Array, Array]:
        fixed = self.listed if fixed is None else fixed
        return np.where(fixed, u, 0.0), np.where(fixed, u, 1.0)

    def holding(self, goal: Goal, u: Array) -> Task:
        """The task that starts at u, with every discrete variable held as it is there."""
        return Task(goal, u, *self.box(u, self.space.discrete))

    def scaled(self, index: int, among: Points) -> Least:
        """The goal of one objective, scaled to about one near its least value."""
        f = among.f[among.finite, index]
        best = among.f[ranking(Least(np.eye(among.f.shape[1])[index]), among)[0], index]
        size = max(abs(best), 1e-3 * float(np.subtract(*np.quantile(f, [0.5, 0])))) if len(f) else 1.0
        return Least(np.eye(among.f.shape[1])[index] / (size if 0 < size < np.inf else 1.0))

    def run(self, tasks: Sequence[Task], solver: LocalSolver | None = None) -> list[Found]:
        """Solve, and rate each answer again on the array path."""
        if not tasks:
            return []
        outcomes = (solver or self.solver).solve(tasks)
        u = np.array([outcome.u for outcome in outcomes])
        u = np.where(np.abs(u - np.round(u)) < 1e-10, np.round(u), u)  # on a bound, but for rounding
        points = self.problem.points(u, solve=False)
        if self.problem.solve_for and len(open_ := np.flatnonzero(np.abs(points.h[:, 0]) > 1e-8)):
            order, closed = np.arange(len(u)), self.problem.points(u[open_], warm=True)
            better = closed.feasible | ~points.feasible[open_]  # closing one equality may open another
            order[open_[better]] = len(u) + np.flatnonzero(better)
            points = Points.join([points, closed])[order]
        each = (points[i : i + 1] for i in range(len(points)))
        return [Found(p, o, float(t.goal.merit(p)[0])) for p, o, t in zip(each, outcomes, tasks, strict=True)]

    def starts(self, goal: Goal, among: Points, count: int, most_combinations: int | None = None) -> Points:
        """Starts for each combination of the enumerated variables, the most promising combinations first."""
        if self.exhaustive:
            return among[ranking(goal, among)[:1]]
        order = ranking(goal, among)
        _, first, group = np.unique(among.u[order][:, self.listed], axis=0, return_index=True, return_inverse=True)
        count = max(2, count // len(first)) if count > 1 else 1
        best_first = np.argsort(first)[:most_combinations]
        return Points.join([basin_starts(goal, among[order[group.ravel() == i]], count) for i in best_first])

    def nearest(self, starts: Points, fixed: Array | None = None) -> Points:
        """From each start, the design that misses the constraints least."""
        goal = Nearest(
            np.array([self.problem.rules[key].kind == "constraint" for key in self.problem.inequalities], bool)
        )
        tasks = [Task(goal, u, *self.box(u, fixed)) for u in starts.u]
        return Points.join([found.point for found in self.run(tasks, Slsqp(self.problem))])

    def least_infeasible(self, among: Points) -> Points:
        """The design in the catalogue that is nearest to feasible."""
        goal = Nearest(np.empty(0, bool))
        moved = self.nearest(self.starts(goal, among, 6, 32))
        if (self.space.discrete & ~self.listed).any():
            moved = self.nearest(replace(moved, u=self.space.snap(moved.u)), self.space.discrete)
        both = Points.join([moved, among[(self.space.snap(among.u) == among.u).all(axis=1)]])
        return both[ranking(goal, both)[0]]
