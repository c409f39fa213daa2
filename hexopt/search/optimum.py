"""One objective's optimum: found, checked, and kept out of the trap of a vanishing exchanger."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hexopt.backends.goals import Least
from hexopt.backends.pyomo_import import import_pyomo
from hexopt.backends.slsqp import Slsqp
from hexopt.equations.arrays import Array
from hexopt.errors import InputError
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem
from hexopt.rating.progress import progress
from hexopt.search import vanishing
from hexopt.search.discrete import branch_and_bound, neighbourhood_search
from hexopt.search.finishing import Finishing, TakenOver, sets_a_limit
from hexopt.search.global_stage import Explorer, evolutionary, evolve, genetic, ranking
from hexopt.search.multistart import Found, LocalSolver, Search


@dataclass
class Answer:
    status: str
    point: Points  # one design, or none
    message: str = ""  # why it is not optimal; or if it is, why another method finished the solver's work
    warnings: list[str] = field(default_factory=list)
    solver: str = ""
    discrete: str = ""


def choose_solver(
    problem: Problem, name: str, max_iterations: int | None, options: Mapping[str, object]
) -> tuple[LocalSolver, Explorer | None, str]:
    """The local solver, the global stage that goes before it, and how to describe the two."""
    if name in ("scipy", "pymoo"):
        if options:
            raise InputError(f"options are passed to Pyomo solvers only, not to {name}; leave them out")
        local = Slsqp(problem, max_iterations)
        if name == "pymoo":
            return local, genetic, "pymoo (genetic algorithm), then SLSQP"
        return local, evolutionary, "scipy (differential evolution, then SLSQP)"
    import_pyomo()
    from hexopt.backends.pyomo_solver import PyomoSolver

    nlp = PyomoSolver(problem, "pounce" if name == "pyomo" else name.removeprefix("pyomo:"), max_iterations, options)
    capped = max_iterations is not None or sets_a_limit(options)
    return nlp if capped else Finishing(problem, nlp), None, nlp.name


def find_optimum(
    problem: Problem,
    index: int,
    solver: str = "scipy",
    seed: int = 0,
    max_iterations: int | None = None,
    options: Mapping[str, object] | None = None,
    near: Array | None = None,
) -> Answer:
    """`near` holds places where a like problem had its optimum. They stand in for the global stage."""
    local, explore, described = choose_solver(problem, solver, max_iterations, options or {})
    search = Search(problem, local, seed)
    progress("sampling the space", 0.05)
    pool = search.pool
    explores = explore and near is None and not search.exhaustive and search.named <= 8 and pool.finite.any()
    if near is not None:
        pool = Points.join([pool, problem.points(near, warm=True)])
    elif explore and explores:
        progress("global search", 0.2)
        pool = Points.join([pool, explore(problem, search.scaled(index, pool), pool, seed)])
    progress("local search", 0.6)
    answer = _best(search, index, pool)
    if answer.status != "infeasible" and vanishing.is_trivial(problem, index, answer.point, search.pool):
        answer = _nontrivial_minimum(search, index, answer)
    if search.cut_short and answer.status == "optimal":
        answer.status, answer.message = "failed", "the catalogues were too large to search to the end; narrow them"
    described = described if explores else local.name
    if answer.status == "optimal" and answer.message:
        described += ", finished by scipy"
    return replace(answer, solver=described, discrete=search.method)


def feasible_starts(search: Search, goal: Least, pool: Points, count: int) -> Points:
    """Starts that meet the constraints, or none if no design can be brought to."""
    starts = search.starts(goal, pool, count)
    if pool.feasible.any():
        return starts
    moved = search.nearest(starts)
    return moved[moved.violation < 1e-6]


def _best(search: Search, index: int, pool: Points) -> Answer:
    goal = search.scaled(index, pool)
    starts = feasible_starts(search, goal, pool, search.solver.starts)
    found = neighbourhood_search(search, goal, branch_and_bound(search, [goal], [starts])[0])
    known = pool[ranking(goal, pool)[0]]
    if not found and not known.feasible[0]:
        known = search.least_infeasible(pool)
        if not known.feasible[0]:
            return Answer("infeasible", known)
    if known.feasible[0] and (not found or goal.merit(known)[0] < found[0].merit - 1e-6):
        # The solver ended above a design that is already known, so it gets one more try from there.
        again = search.run([search.holding(goal, known.u[0])])[0]
        if not again.point.feasible[0] or again.merit > goal.merit(known)[0] + 1e-6:
            again = Found(known, replace(again.outcome, converged=False), float(goal.merit(known)[0]))
        found = [again]
    return confirm(search, goal, found)


def confirm(search: Search, goal: Least, found: list[Found]) -> Answer:
    """The answer is optimal only if a solver converged on it and no design nearby is better."""
    best = next((one for one in found if one.outcome.converged and one.merit < found[0].merit + 1e-8), found[0])
    solver, note = search.solver, ""
    for _ in range(3):
        if best.outcome.final:
            break
        if isinstance(best.outcome, TakenOver):
            note = f"{solver.name} stopped short ({best.outcome.message}), so scipy finished the search from there."
            solver = Slsqp(search.problem)
        better = _poll(search, goal, best)
        if better is None and best.outcome.converged:
            return Answer("optimal", best.point, note)
        start = better or best.point
        again = search.run([search.holding(goal, start.u[0])], solver)[0]
        merit = float(goal.merit(start)[0])
        improved = again.point.feasible[0] and again.merit <= merit + 1e-9
        best = again if improved else Found(start, replace(again.outcome, converged=False), merit)
    if not best.outcome.final and (corner := _direct_search(search, goal, best)):
        if isinstance(solver, Finishing):
            note = f"{solver.name} did not settle on one design, so scipy finished the search from there."
        return Answer("optimal", corner, note)
    why = best.outcome.message if not best.outcome.converged else "better designs keep turning up beside its answer"
    advice = "Raise its limit" if best.outcome.final else "Try another solver or seed, or narrower ranges"
    return Answer(
        "failed", best.point, f"{search.solver.name} stopped short ({why}); this is the best design seen. {advice}"
    )


def _direct_search(search: Search, goal: Least, found: Found) -> Points | None:
    """Gradients fail at a corner or a jump of the equations, so close in on the optimum there without them."""
    problem = search.problem
    free = ~search.space.discrete & [name != problem.solve_for for name in search.space.names]
    if not free.any():
        return found.point
    if len(problem.equalities) > bool(problem.solve_for):
        return None
    moves = np.random.default_rng(search.seed).normal(size=(12 + 8 * free.sum(), len(free))) * 3e-3 * free
    moves[0] = 0
    first = np.clip(found.point.u + moves, 0, 1)
    tried, converged = evolve(problem, goal, first, free, rng=search.seed, maxiter=300, tol=0, atol=1e-9)
    tried = tried[ranking(goal, tried)]
    if not (converged and tried.feasible[0]):
        return None
    # The very best lies on the edge of the tolerance, where rounding decides whether it is feasible when rated again.
    alike = tried[tried.feasible & (goal.merit(tried) <= goal.merit(tried[0]) + 1e-7)]
    return alike[int(alike.g.max(axis=1, initial=-1e-9).argmin())]


def _poll(search: Search, goal: Least, found: Found) -> Points | None:
    """A feasible neighbour that is clearly better, if one can be found."""
    free = ~search.space.discrete
    count = 12 if search.problem.model.batch == 1 else 96
    radii = np.geomspace(2e-6, 2e-2, count)[:, None]
    moves = np.random.default_rng(search.seed).normal(size=(count, len(free))) * radii * free
    u = found.point.u[0]
    moves[::2] *= (u > 1e-7) & (u < 1 - 1e-7)
    near = search.problem.points(np.clip(u + moves, 0, 1), warm=True)
    allowed = near.feasible if goal.guard is None else near.feasible & (near.worth[:, goal.guard] > 0)
    merit = np.where(allowed, goal.merit(near), np.inf)
    return near[int(merit.argmin())] if merit.min() < found.merit - 1e-6 * max(1.0, abs(found.merit)) else None


def _nontrivial_minimum(search: Search, index: int, trapped: Answer) -> Answer:
    """The minimum to the right of the objective's maximum, or why there is none."""
    problem, name = search.problem, search.problem.objectives[index].name
    if not vanishing.size_is_free(problem, trapped.point, search.pool, index):
        return replace(trapped, warnings=[vanishing.warning(name)])
    past = vanishing.past_maximum(problem, index, search.pool, search.exhaustive)
    if len(past):
        goal = replace(search.scaled(index, past), guard=index)
        # Every valley is followed to its end: the deepest may be the edge of the trap, which is no answer.
        found = branch_and_bound(search, [goal], [search.starts(goal, past, 2 * search.solver.starts)])[0]
        if found := [one for one in found if not vanishing.is_trivial(problem, index, one.point, search.pool)]:
            answer = confirm(search, goal, found)
            if not vanishing.is_trivial(problem, index, answer.point, search.pool):
                return replace(answer, warnings=[vanishing.local_minimum_warning(name)])
    if not vanishing.vanishes(
        problem, index, trapped.point, search.pool
    ):  # friction has made a valley short of the maximum
        return replace(trapped, warnings=[vanishing.warning(name)])
    return Answer("failed", trapped.point[:0], vanishing.no_minimum(name, vanishing.passes_maximum(index, search.pool)))
