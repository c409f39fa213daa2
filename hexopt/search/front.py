"""A Pareto front: anchored on the single optima, explored by pymoo, and polished by a gradient solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING

import moocore
import numpy as np
import pandas as pd

from hexopt.backends.goals import Goal, Least, Ray
from hexopt.backends.slsqp import Slsqp
from hexopt.equations.arrays import Array, Mask
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem
from hexopt.rating.progress import progress
from hexopt.search import vanishing
from hexopt.search.archive import Archive
from hexopt.search.discrete import branch_and_bound
from hexopt.search.multistart import Found, Search
from hexopt.search.optimum import feasible_starts
from hexopt.search.targets import Aim, along_curve, farthest_first, over_surface

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm
_ROUGH_TARGETS = 10, 36, 76  # roughly aimed at, to seed all that follows: at first, then on a curve or on a surface
_BETWEEN = 100  # designs that are then tried between those on a curve
_SURVEY = 14  # targets that are searched for globally, before the rest are filled in between them
_PATIENCE = 5  # generations
_ROUNDS = 5


@dataclass
class FrontAnswer:
    status: str
    points: Points
    polished: Mask
    history: pd.DataFrame
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    discrete: str = ""


class FrontSearch:
    def __init__(
        self, problem: Problem, seed: int, points: int, algorithm: "Algorithm | None", max_generations: int
    ) -> None:
        self.problem, self.seed, self.count = problem, seed, points
        self.algorithm, self.max_generations = algorithm, max_generations
        self.search = Search(problem, Slsqp(problem), seed)
        self.objectives = len(problem.objectives)
        self.probed = np.empty((0, self.objectives))
        self.warnings: list[str] = []
        self.movable = (~problem.space.discrete).sum() > bool(problem.solve_for)

    def run(self) -> FrontAnswer:
        search = self.search
        progress("sampling the space", 0.02)
        self.archive = archive = Archive(search.pool[:0], max(4 * self.count, 1000), lambda: self.problem.tried)
        archive.add(search.pool, polished=search.exhaustive)
        archive.record("sample")
        if not search.exhaustive:
            first, on_a_curve, on_a_surface = _ROUGH_TARGETS
            self._rough_polish(first)
            self._rough_polish(on_a_curve if self.objectives == 2 else on_a_surface)
            self._fill_in()
            progress("finding the ends", 0.1)
            self._single_optima()
        if not len(archive):
            archive.add(nearest := search.least_infeasible(search.pool))
            if not len(archive):
                return FrontAnswer("infeasible", nearest, np.zeros(1, bool), archive.history(), discrete=search.method)
        points, polished = archive.points, archive.polished
        if not search.exhaustive:
            points, polished = self._develop()
        return self._answer(points, polished)

    def _develop(self) -> tuple[Points, Mask]:
        archive, curve = self.archive, self.objectives == 2
        goals: list[Ray] = []
        if self.movable and archive.conflicts.any():
            progress("surveying the front", 0.25)
            self._polish(_SURVEY * (self.objectives - 1), survey=True)
            goals = self._polish(min(self.count, 300 if curve else 150 * (self.objectives - 1)))
        polished_at = len(archive.snapshots)
        if len(self.search.space) > bool(self.problem.solve_for):
            self._evolve()
        if not self.movable:
            return archive.points, archive.polished
        self._refine_ends()
        points, polished = self._best_for(goals)
        stands = curve and archive.growth(len(archive.snapshots) - polished_at) < 1e-3 and polished.mean() > 0.9
        if archive.conflicts.any() and not (stands and self._is_even(points)):
            points, polished = self._polish_until_even(1e-3 if curve else 2e-3)
        if not archive.conflicts.any():
            points, polished = archive.points, archive.polished
        elif not curve:
            points, polished = self._best_for(self._polish(self.count, afresh=True))
        return self._polish_again(points, polished)

    def _polish_until_even(self, growth: float) -> tuple[Points, Mask]:
        """Aim afresh, until the designs are evenly spread and a round adds less than this share of hypervolume."""
        for round_ in range(_ROUNDS):
            progress("polishing", 0.75 + 0.25 * round_ / _ROUNDS)
            points, polished = self._best_for(self._polish(self.count))
            if self.archive.growth(1) < growth and self._is_even(points):
                break
        return points, polished

    def _polish_again(self, points: Points, polished: Mask) -> tuple[Points, Mask]:
        """Give each chosen design that is not polished a solve of its own, and take what that finds if it is better."""
        rough = np.flatnonzero(~polished)
        goals = [Ray(f, self.archive.extent) for f in points.f[rough]]
        each, polished = [points[i] for i in range(len(points))], polished.copy()
        for i, found in zip(rough, self._run(goals, list(points.u[rough])), strict=True):
            if found.point.feasible[0] and found.merit < 1e-6:
                each[i], polished[i] = found.point, found.outcome.converged
        points = Points.join(each)
        keep = moocore.is_nondominated(points.f)
        return points[keep], polished[keep]

    def _is_even(self, points: Points) -> bool:
        if self.objectives > 2:
            return bool(self.archive.polished.sum() >= self.count)
        steps = np.linalg.norm(np.diff(np.sort(self.archive.scaled(points.f) * [1, -1], axis=0), axis=0), axis=1)
        return bool(
            len(steps) >= 0.95 * (self.count - 1) and np.quantile(steps, 0.95) < 1.08 * np.quantile(steps, 0.05)
        )

    def _keep(self, found: list[Found]) -> None:
        if found:
            converged = np.array([one.outcome.converged for one in found])
            self.archive.add(Points.join([one.point for one in found]), converged)

    def _rough_polish(self, count: int) -> None:
        """Push the sample's best designs towards the front, quickly and roughly."""
        archive = self.archive
        if not self.movable or len(archive) < 2 or not archive.conflicts.any():
            return
        (aims, targets), known = self._aims(count), archive.points
        starts = list(self._between(aims))
        targets += list(archive.ideal - 9 * np.diag(archive.extent))  # far past each end
        starts += list(known.u[known.f.argmin(axis=0)])
        extent = archive.extent
        goals = [Ray(target, extent, 1e-4) for target in targets]
        archive.add(Points.join([one.point for one in self._run(goals, starts)]))
        archive.record("sketch")

    def _fill_in(self) -> None:
        """Between two close designs on a curve, a rating comes about as near as a rough solve."""
        archive = self.archive
        if self.movable and self.objectives == 2 and len(archive) > 1 and archive.conflicts.any():
            archive.add(self.problem.points(self._between(self._aims(_BETWEEN)[0]), warm=True))
            archive.record("sketch")

    def _run(self, goals: Sequence[Goal], starts: Sequence[Array]) -> list[Found]:
        """Solve for each goal from its start, with the discrete variables as they are there."""
        return self.search.run([self.search.holding(goal, u) for goal, u in zip(goals, starts, strict=True)])

    def _aims(self, count: int, afresh: bool = True) -> tuple[list[Aim], list[Array]]:
        """Evenly spread targets. Unless `afresh`, those on a surface keep away from what has been polished."""
        archive, f = self.archive, self.archive.points.f
        scaled, probed = archive.scaled(f), archive.scaled(self.probed)
        if self.objectives == 2:
            aims = along_curve(scaled, count, probed)
        else:
            settled = None if afresh else np.concatenate([scaled[archive.polished], probed])
            aims = over_surface(scaled, count, settled)
        return aims, [f[aim.first] + aim.share * (f[aim.second] - f[aim.first]) for aim in aims]

    def _single_optima(self) -> None:
        """Each objective's own optimum."""
        search, pool = self.search, self.search.pool
        goals = [replace(search.scaled(i, pool), tolerance=1e-7) for i in range(self.objectives)]
        results = branch_and_bound(search, goals, [feasible_starts(search, goal, pool, 6) for goal in goals])
        self._keep([one for found in results for one in found])
        self.archive.record("single optima")

    def _refine_ends(self) -> None:
        """Solve again from each end, with a little of the other objectives to settle any tie."""
        archive = self.archive
        goals = [Least((np.eye(self.objectives)[i] + 1e-5) / archive.extent) for i in range(self.objectives)]
        starts = [archive.points.u[goal.merit(archive.points).argmin()] for goal in goals]
        self._keep(self._run(goals, starts))
        # A design that gains next to nothing in one objective, for a loss in the rest, is no true end.
        scaled = archive.scaled(archive.points.f)
        keep = np.ones(len(archive), bool)
        for i, goal in enumerate(goals):
            end = int(goal.merit(archive.points).argmin())
            keep &= scaled[:, i] >= scaled[end, i] if self.objectives == 2 else True
        archive.points, archive.polished = archive.points[keep], archive.polished[keep]

    def _evolve(self) -> None:
        from hexopt.backends.pymoo_problem import generations

        archive, pool = self.archive, self.search.pool
        elite = archive.points.u[farthest_first(archive.scaled(archive.points.f), 50)]
        seeds = np.concatenate([elite, pool.u[np.argsort(pool.violation, kind="stable")]])
        for number, tried in enumerate(generations(self.problem, seeds, self.seed, self.algorithm), 1):
            progress("evolving", 0.5 + 0.25 * (1 - 0.9**number))
            archive.add(tried)
            archive.record(f"generation {number}")
            if number > _PATIENCE and archive.growth(_PATIENCE) < 1e-3 * (self.objectives - 1):
                return
            if number >= self.max_generations:
                self.warnings.append(f"The genetic search stopped at its limit of {number} generations.")
                return

    def _polish(self, count: int, survey: bool = False, afresh: bool = False) -> list[Ray]:
        """Aim at evenly spread targets, and return their goals."""
        archive, search = self.archive, self.search
        aims, targets = self._aims(count, afresh)
        extent = archive.extent
        goals = [Ray(target, extent) for target in targets]
        starts = [self._starts(aim, between) for aim, between in zip(aims, self._between(aims), strict=True)]
        found = self._run([goal for goal, some in zip(goals, starts, strict=True) for _ in some], [*chain(*starts)])
        if survey:
            found += chain(
                *branch_and_bound(search, goals, [search.starts(goal, search.pool, 2, 12) for goal in goals])
            )
        else:
            self.probed = np.vstack([self.probed, *targets])
        self._keep(found)
        archive.record("survey" if survey else "polish")
        return goals

    def _best_for(self, goals: Sequence[Ray]) -> tuple[Points, Mask]:
        """The ends, and the best known design for each goal; and whether their polish converged."""
        archive = self.archive
        # A polished design is preferred to one that beats it only by rounding.
        best = [int((goal.merit(archive.points) - 1e-6 * archive.polished).argmin()) for goal in goals]
        best = list(dict.fromkeys([*archive.points.f.argmin(axis=0).tolist(), *best]))
        return archive.points[best], archive.polished[best]

    def _between(self, aims: Sequence[Aim]) -> Array:
        """For each aim, the place that share of the way from one design to the other."""
        u = self.archive.points.u
        first, second = u[[aim.first for aim in aims]], u[[aim.second for aim in aims]]
        shares = np.array([aim.share for aim in aims])[:, None]
        return self.search.space.snap(np.clip(first + shares * (second - first), 0, 1))

    def _starts(self, aim: Aim, between: Array) -> list[Array]:
        """If the two designs are far apart, each of them is a start as well."""
        first, second = self.archive.points.u[[aim.first, aim.second]]
        alike = np.abs(first - second).max() < 0.1 and (first == second)[self.search.space.discrete].all()
        return [between] if alike or aim.share == 0 else [between, first, second]

    def _answer(self, points: Points, polished: Mask) -> FrontAnswer:
        archive, problem = self.archive, self.problem
        message = ""
        if archive.conflicts.any():
            keep = farthest_first(archive.scaled(points.f), self.count)
        else:
            keep = np.argsort(~polished, kind="stable")[:1]
            message = "the objectives do not conflict: one design is the best for all of them"
        keep = keep[np.lexsort(points.f[keep].T[::-1])]
        points, polished = points[keep], polished[keep]
        archive.record("chosen", points.f)
        for i, objective in enumerate(problem.objectives):
            if vanishing.is_trivial(problem, i, points, self.search.pool):
                self.warnings.append(vanishing.warning(objective.name))
        if self.search.cut_short:
            self.warnings.append("The catalogues were too large to search to the end, so better designs may exist.")
        status = "optimal"
        if self.movable and not polished.any():
            status, message = "failed", "the polish converged for no design, so the true front may lie beyond these"
        return FrontAnswer(status, points, polished, archive.history(), message, self.warnings, self.search.method)
