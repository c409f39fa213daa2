"""The Pyomo back end: solves the algebraic model with POUNCE, or with any other Pyomo solver by name."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError, InfeasibleConstraintException
from pyomo.common.gc_manager import PauseGC

from hexopt.backends.goals import STALLED, Least, Outcome, Task
from hexopt.backends.nearby import NEAR
from hexopt.backends.pyomo_model import PyomoModel, check_algebraic
from hexopt.backends.slsqp import Slsqp
from hexopt.equations.arrays import Array, Mask
from hexopt.errors import SolverError, quote
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem
from hexopt.problem.space import Named

with suppress(ImportError):
    import pyomo_pounce  # noqa: F401  (registers "pounce")

_NLP_SOLVERS = ("pounce", "ipopt", "cyipopt", "bonmin", "couenne", "scip", "baron", "knitro", "conopt")
# The starts are good ones, so the barrier begins small and does not push them out of their valley.
_INTERIOR_POINT = {"tol": 1e-9, "constr_viol_tol": 1e-9, "bound_relax_factor": 0, "mu_init": 1e-4, "bound_push": 1e-5}
_FROM_THE_BOTTOM = {"mu_init": 1e-10, "constr_mult_init_max": 0}  # the first step finds the multipliers
_SAME_VALLEY = 2e-3  # of the unit cube
_RESTARTS = 2
_TO_CONFIRM = 20  # iterations
_BEATEN = 1e-4  # of the goal, which is scaled to about one


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _installed(name: str) -> Any:
    with _quiet(), suppress(Exception):
        if name.isidentifier() and (solver := pyo.SolverFactory(name)).available(exception_flag=False):
            return solver
    return None


def _alike(task: Task, other: Task) -> bool:
    return task.branch == other.branch and bool(np.abs(task.start - other.start).max() < _SAME_VALLEY)


def _lags(tasks: Sequence[Task], descents: Sequence[Outcome], ends: Points, bounding: Mask) -> list[float]:
    """How far each descent ended above the best that converged; NaN if none did, or a guard may rule that out."""
    near = ends.violation < 0.3  # from where the Pyomo solver may yet reach a feasible design
    merits = [float(task.goal.merit(ends[i])[0]) if near[i] else np.inf for i, task in enumerate(tasks)]
    best: dict[object, float] = {}
    for task, descent, bounds, merit in zip(tasks, descents, bounding, merits, strict=True):
        if descent.converged and getattr(task.goal, "guard", None) is None and not bounds:
            best[task.branch] = min(merit, best.get(task.branch, np.inf))
    return [merit - best.get(task.branch, np.nan) for task, merit in zip(tasks, merits, strict=True)]


class PyomoSolver:
    starts = 6
    enumerates = 12

    def __init__(
        self, problem: Problem, solver: str, max_iterations: int | None, options: Mapping[str, object]
    ) -> None:
        self.problem, self.name = problem, f"Pyomo ({solver})"
        self.solver = _installed(solver)
        if self.solver is None:
            others = ", ".join(["scipy", "pymoo", "pyomo", *(name for name in _NLP_SOLVERS if _installed(name))])
            raise SolverError(f"the solver {quote(solver)} is not installed; these are: {others}")
        self.options: dict[str, Any] = dict(options)
        self._warm, self._local = self.options, solver in ("pounce", "ipopt")
        if self._local:
            self.options = {**_INTERIOR_POINT, "max_iter": max_iterations or 300, **options}
            self._warm = {**self.options, **_FROM_THE_BOTTOM, **options}
        elif max_iterations:
            raise SolverError(f"set the iteration limit of {solver} by its own name, in options=")
        check_algebraic(problem)
        self._models: dict[bytes, PyomoModel] = {}
        self._named = [isinstance(variable, Named) for variable in problem.space.variables]

    def solve(self, tasks: Sequence[Task]) -> list[Outcome]:
        """A solve here is dear. So SLSQP first brings each start down its valley, and the deepest is solved once."""
        descents = self._descend(tasks)
        ends = self.problem.points(np.array([descent.u for descent in descents]), solve=False)
        bounding = self._only_bounds(descents, ends)
        tried: list[tuple[Task, Outcome]] = []

        def solved(task: Task, descent: Outcome, bounds: bool, lag: float) -> Outcome:
            if bounds:
                return descent
            if lag > _BEATEN:
                return replace(descent, final=True)  # so that it is no answer if the solver stops short on the best
            if not descent.converged:
                return self._solve(replace(task, start=descent.u) if lag < 0 else task, self.options)
            low = replace(task, start=descent.u)
            if not (outcome := next((it for other, it in tried if _alike(low, other)), None)):
                tried.append((low, outcome := self._confirm(low) or self._solve(low, self._warm)))
            return outcome

        with _quiet(), PauseGC():  # collecting among a hundred thousand live terms finds nothing, slowly
            return list(map(solved, tasks, descents, bounding, _lags(tasks, descents, ends, bounding)))

    def _descend(self, tasks: Sequence[Task]) -> list[Outcome]:
        """SLSQP stalls on a poor estimate of the curvature, and a fresh start from where it stopped forgets that."""
        slsqp = Slsqp(self.problem)
        descents = slsqp.solve(tasks)
        for _ in range(_RESTARTS):
            if stalled := [i for i, descent in enumerate(descents) if not descent.converged]:
                again = slsqp.solve([replace(tasks[i], start=descents[i].u) for i in stalled])
                for i, descent in zip(stalled, again, strict=True):
                    descents[i] = descent
        return descents

    def _only_bounds(self, descents: Sequence[Outcome], ends: Points) -> Mask:
        """Which ended between two sizes of a catalogue, or far from feasible in one of its branches."""
        space, converged = self.problem.space, np.array([descent.converged for descent in descents])
        between = np.abs(space.snap(ends.u) - ends.u).max(axis=1) > 1e-6
        return between | (space.discrete.any() & ~converged & (ends.violation > 1e-2))

    def _confirm(self, task: Task) -> Outcome | None:
        """The solve on a smaller model, which will do if the solver finds the bottom of the valley where SLSQP did."""
        if not self._local or (task.low == task.high).all():
            return None
        options = {**self._warm, "max_iter": min(int(self._warm["max_iter"]), _TO_CONFIRM)}
        outcome = self._run(PyomoModel(self.problem, task.start, near=True), task, task.start, options)
        return outcome if outcome.converged and np.abs(outcome.u - task.start).max() < NEAR else None

    def _solve(self, task: Task, options: Mapping[str, object]) -> Outcome:
        start = np.clip(task.start, task.low, task.high)
        regimes = self.problem.rater.regimes(self.problem.space.decode(start[None]))
        if (choices := b"".join(it.tobytes() for it in (start[self._named], *regimes))) not in self._models:
            self._models[choices] = PyomoModel(self.problem, start)
        fixed = (task.low == task.high).all()
        return Outcome(start, True) if fixed else self._run(self._models[choices], task, start, options)

    def _run(self, algebra: PyomoModel, task: Task, start: Array, options: Mapping[str, object]) -> Outcome:
        assert isinstance(task.goal, Least)
        algebra.move_to(start, task.low, task.high)
        algebra.aim(task.goal.weights, task.goal.guard)
        try:
            results = self.solver.solve(algebra.model, load_solutions=False, options=options)
            ending = results.solver.termination_condition
            if len(results.solution):
                results.solver.status = pyo.SolverStatus.ok  # or Pyomo would refuse to load where it stopped
                algebra.model.solutions.load_from(results)
        except InfeasibleConstraintException as error:
            return Outcome(start, False, True, str(error))
        except (ApplicationError, ValueError, RuntimeError, ArithmeticError) as error:
            return Outcome(start, False, True, f"{type(error).__name__}: {error}")
        u = algebra.place(start)
        u = np.clip(u, task.low, task.high) if np.isfinite(u).all() else start
        done = ending in (pyo.TerminationCondition.optimal, pyo.TerminationCondition.locallyOptimal)
        return Outcome(u, done, not done, STALLED if ending == "maxIterations" else str(ending))
