"""Discrete variables: branch and bound on their continuous relaxation, then a search of the neighbouring values."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hexopt.backends.goals import STALLED, Goal, Task
from hexopt.equations.arrays import Array
from hexopt.problem.points import Points
from hexopt.problem.space import Stepped
from hexopt.search.multistart import Found, Search

MAX_BRANCHES = 4000
_NEARLY = 1e-2  # a solver that stalls this near to feasible has not shown that its branch is empty


@dataclass
class _Tree:
    """The branching for one goal."""

    goal: Goal
    found: list[Found] = field(default_factory=list)  # feasible, and in the catalogue
    best: float = np.inf
    branches: int = 0


def branch_and_bound(search: Search, goals: Sequence[Goal], starts: Sequence[Points]) -> list[list[Found]]:
    """For each goal, the feasible designs that its starts lead to, best first."""
    trees = [_Tree(goal) for goal in goals]
    level = [
        (tree, Task(tree.goal, u, *search.box(u))) for tree, some in zip(trees, starts, strict=True) for u in some.u
    ]
    while level:
        solved = list(zip(level, search.run([task for _, task in level]), strict=True))
        open_ = []
        for (tree, task), found in solved:
            gap = np.abs(search.space.snap(found.point.u) - found.point.u)[0]
            if found.point.feasible[0] and gap.max() < 1e-12:
                tree.found.append(found)
                tree.best = min(tree.best, found.merit)
            elif (
                found.point.violation[0] < (_NEARLY if found.outcome.message == STALLED else 1e-4)
                and gap.max() >= 1e-12
            ):
                open_.append((tree, task, found))
        level, seen = [], set()
        for tree, task, found in sorted(open_, key=lambda entry: entry[2].merit):
            key = (id(tree), task.branch, np.round(found.point.u, 2).tobytes())
            if key not in seen and found.merit < tree.best - 1e-9:
                seen.add(key)
                level += [(tree, branch) for branch in _branches(search, tree, task, found.point.u[0])]
    return [sorted(tree.found, key=lambda found: found.merit) for tree in trees]


def _branches(search: Search, tree: _Tree, task: Task, u: Array) -> list[Task]:
    """Split the box at the variable that is furthest from an allowed value; and try the rounded design."""
    if tree.branches >= MAX_BRANCHES:
        search.cut_short = True
        return []
    tree.branches += 2
    rounded = search.space.snap(u[None])[0]
    i = int(np.abs(rounded - u).argmax())
    variable = search.space.variables[i]
    assert isinstance(variable, Stepped)
    below, above = (variable.encode(x)[0] for x in variable.neighbours(variable.decode(u[i : i + 1])))
    lower, upper = replace(task, start=u, high=task.high.copy()), replace(task, start=u, low=task.low.copy())
    lower.high[i], upper.low[i] = below, above
    if abs(rounded[i] - u[i]) < 1e-6 or tree.best == np.inf:
        return [lower, upper, search.holding(task.goal, rounded)]
    return [lower, upper]


def neighbourhood_search(search: Search, goal: Goal, found: list[Found]) -> list[Found]:
    """Start each neighbouring combination from the best design, for as long as that finds a better one.

    A combination has few starts of its own, and they can all lie in the wrong valley.
    """
    tried: set[bytes] = set()
    while found and not search.exhaustive:
        here, tasks = found[0].point.u[0], []
        for i in np.flatnonzero(search.space.discrete):
            for place in search.space.variables[i].adjacent(here[i]):  # type: ignore[union-attr]
                u = np.where(np.arange(len(here)) == i, place, here)
                if abs(place - here[i]) > 1e-12 and (key := u[search.space.discrete].tobytes()) not in tried:
                    tried.add(key)
                    tasks.append(search.holding(goal, u))
        better = [one for one in search.run(tasks) if one.point.feasible[0] and one.merit < found[0].merit - 1e-7]
        if not better:
            break
        found = sorted(better, key=lambda one: one.merit) + found
    return found
