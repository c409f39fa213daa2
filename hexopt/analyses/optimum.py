"""One objective's optimum, from a problem to its result."""

from typing import Any

from hexopt.analyses import assembly
from hexopt.analyses.strictness import cost_of_flags
from hexopt.equations.arrays import Array
from hexopt.problem.problem import Problem
from hexopt.results.kinds import Optimum
from hexopt.search.optimum import find_optimum


def optimise(
    problem: Problem, title: str, index: int, solver: str, seed: int, near: Array | None = None, **settings: Any
) -> Optimum:
    problem.start_counting()
    answer = find_optimum(problem, index, solver, seed, near=near, **settings)
    name = problem.objectives[index].name
    run = {"objective": name, "solver": answer.solver, "seed": seed} | {k: v for k, v in settings.items() if v}
    result = assembly.of_answer(Optimum, problem, title, answer.point, answer, **run)
    if result.status == "optimal":
        extreme = "least" if problem.signs[index] > 0 else "greatest"
        value = result.columns[name].text(result.design[name], 5)
        result.message = f"the {extreme} {name} is {value}, at {assembly.describe_design(result, 0, result.variables)}"
        result.message += f"; found by {answer.discrete}" if answer.discrete else ""
        result.warnings += assembly.on_bounds(problem, answer.point.u[0])
        result.warnings += [answer.message] * bool(answer.message)
        if near is None:
            result.warnings += cost_of_flags(problem, index, result, answer.point, seed)
    return result
