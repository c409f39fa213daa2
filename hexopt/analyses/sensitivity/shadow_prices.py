"""Which limits bind at an optimum, and what relaxing each is worth.

Each limit is moved a little and the optimum is found again from where it was. Unlike a solver's multipliers, that
gives the right answer at a corner of a correlation, and where two limits bind so that neither can be relaxed alone.
"""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from hexopt.analyses.assembly import BINDS
from hexopt.backends.goals import Least, Task, Terms
from hexopt.backends.slsqp import MARGIN, Slsqp
from hexopt.equations.arrays import Array
from hexopt.equations.inputs import Input
from hexopt.math import Value
from hexopt.plugins.objective import OfFunction, Quantities
from hexopt.problem.points import Points
from hexopt.problem.problem import FINE, Problem
from hexopt.problem.space import Catalogue, Integers, Named, Range, Space
from hexopt.rating.batch import left_side, plain_rule
from hexopt.rating.columns import Column
from hexopt.rating.constraints import TextConstraint
from hexopt.rating.designs import Designs
from hexopt.reading import units
from hexopt.results.kinds import Optimum
from hexopt.search.optimum import find_optimum

_MOVE = 2e-4  # of a limit's size
_COLUMNS = "constraint kind value operator limit binds slope worth elasticity note".split()

Rebuild = Callable[..., Problem]  # the study's problem, with some of its arguments changed


@dataclass
class _Moved(Least):
    """The same goal with some constraints' limits moved. `shift` is taken off the inequalities, then the equalities."""

    shift: Any = None

    def terms(self, points: Points, slack: Array) -> Terms:
        count = points.g.shape[1]
        return self.merit(points), points.g - self.shift[:count], points.h - self.shift[count:]


@dataclass
class _Limit:
    """`steps` are the moves of the limit, in SI units, to try in turn until one gives a slope."""

    name: str
    kind: str
    value: float
    operator: str
    limit: float
    binds: bool
    column: Column
    steps: tuple[float, ...] = ()
    variable: int | None = None
    key: str = ""
    whole: bool = False  # it moves by whole numbers
    slope: float = 0.0
    needed: float | None = None  # for one with room to spare: the value in the nearest better design, if there is one


def _constraints(problem: Problem, design: Designs) -> list[_Limit]:
    batch, found = problem.rate(design, solve=False, detailed=True), []
    for key, rule in problem.rules.items():
        if key not in batch.excess:
            continue
        excess, limit = (float(np.ravel(part[key])[0]) for part in (batch.excess, batch.limits))
        binds, looser = abs(excess) <= BINDS * problem.scales[key], -1.0 if rule.operator[0] == ">" else 1.0
        if binds or rule.kind == "constraint":
            column = problem.constraint_column(key)
            step = looser * _MOVE * problem.scales[key] / (10 if column.unit == units.TEMPERATURE else 1)
            steps = (step, -step) if rule.operator == "==" else (step,)
            name = key if rule.kind == "constraint" else plain_rule(key)
            it = _Limit(name, rule.kind, limit + looser * excess, rule.operator, limit, binds, column, key=key)
            found.append(replace(it, steps=steps if binds and rule.kind != "requirement" else ()))
    return found


def _bounds(problem: Problem, u: Array) -> list[_Limit]:
    found = []
    for i, (variable, place) in enumerate(zip(problem.space.variables, u, strict=True)):
        if isinstance(variable, Named | Catalogue) or variable.low == variable.high or min(place, 1 - place) > 1e-6:
            continue
        operator, bound, looser = (">=", variable.low, -1.0) if place < 0.5 else ("<=", variable.high, 1.0)
        column, whole, width = (
            problem.columns[variable.name],
            isinstance(variable, Integers),
            variable.high - variable.low,
        )
        step = looser * (1.0 if whole else _MOVE * min(abs(bound) or width, width))
        allowed = cast(Input, problem.declared[variable.name]).allows(bound + step * (1 if whole else 2))
        name = f"{variable.name} {operator} {column.text(bound)}"
        found.append(_Limit(name, "bound", bound, operator, bound, True, column, (step,) * bool(allowed), i, "", whole))
    return found


def _widened(problem: Problem, limits: list[_Limit]) -> Problem:
    """The problem with room for its bounds to move. Each task's own box holds them where they should be."""
    variables: list[Any] = list(problem.space.variables)
    for it in limits:
        if it.variable is not None and it.steps:
            old, end = variables[it.variable], it.limit + it.steps[0] * (1 if it.whole else 2)
            variables[it.variable] = Range(old.name, min(old.low, end), max(old.high, end))
    wide = copy(problem)
    wide.space = Space(variables)
    wide.rater = wide.rater_for(wide.space.decode(np.array([[0.0], [1.0]]) * np.ones(len(variables))))
    return wide


def _measure(problem: Problem, optimum: Optimum, index: int, limits: list[_Limit]) -> None:
    """Fill in each limit's slope: NaN where the solver finds no optimum with that limit moved."""
    wide, keys = _widened(problem, limits), [*problem.inequalities, *problem.equalities]
    start = wide.space.encode(optimum.table)[0]
    box = np.array([start, start])
    for i in np.flatnonzero(~problem.space.discrete).tolist():
        own: Any = problem.space.variables[i]
        box[:, i] = wide.space.variables[i].encode(np.array([own.low, own.high]))
    value = abs(optimum.design[optimum.objective])
    scale = max(value, 1e-3 * _reach(problem, index)) or 1.0
    weights = np.eye(len(problem.objectives))[index] / scale

    def task(it: _Limit | None, move: float) -> Task:
        # The solver stays a hair inside each inequality, which would pass for a gain where a bound takes over.
        shift, ends = MARGIN * np.isin(keys, problem.inequalities), box.copy()
        if it and it.variable is not None:
            place = wide.space.variables[it.variable].encode(np.array([it.limit + move]))[0]
            ends[slice(None) if it.whole else int(move > 0), it.variable] = place
        elif it:
            shift[keys.index(it.key)] += (-move if it.operator[0] == ">" else move) / problem.scales[it.key]
        return Task(_Moved(weights, shift=shift), start, ends[0], ends[1])

    moves = [(it, step) for it in limits for step in it.steps]
    tasks = [task(None, 0.0), *(task(it, step * n) for it, step in moves for n in (1, 1 if it.whole else 2))]
    outcomes = Slsqp(wide).solve(tasks)
    points = wide.points(np.array([outcome.u for outcome in outcomes]), solve=False, precision=FINE)
    best = np.full(len(tasks), np.nan)
    for i, one in enumerate(tasks):
        _, g, h = one.goal.terms(points[i], np.empty(0))
        if (g <= 1e-7).all() and (np.abs(h) <= 1e-7).all():
            best[i] = points.f[i, index] * problem.signs[index]
    changes = (best[1:] - best[0]).reshape(-1, 2)
    # A solver may stall at a corner of the equations. Its answers still count if they lie on a sloping line.
    converged = np.array([outcome.converged for outcome in outcomes])
    straight = np.abs(2 * changes[:, 0] - changes[:, 1]) < 0.02 * np.abs(changes[:, 1])
    changes[~straight & ~(converged[0] & converged[1:].reshape(-1, 2).all(axis=1))] = np.nan
    for it in limits:
        slopes = [
            0.0 if abs(far) < 1e-10 * scale else (near if it.whole else 2 * near - far / 2) / step
            for (moved, step), (near, far) in zip(moves, changes, strict=True)
            if moved is it
        ]
        # An equality can move either way, and is worth what the better way gives.
        gains = [-problem.signs[index] * slope * step for slope, step in zip(slopes, it.steps, strict=True)]
        if np.isfinite(gains).any():
            it.slope = slopes[int(np.nanargmax(gains))]
            if it.operator != "==" and max(gains) < 0:
                it.slope = 0.0  # the old optimum is still allowed
        elif it.binds:
            it.slope = math.nan


def _needed(problem: Problem, rebuild: Rebuild, optimum: Optimum, it: _Limit) -> float | None:
    """Between catalogue sizes a limit can be in the way without being reached: how far would it have to give?"""
    texts = [c.comparison.text if isinstance(c, TextConstraint) else c.name for c in problem.constraints]
    rule, name = problem.rules[it.key], optimum.objective
    if problem.cases:
        return None  # a shortfall in one case is no objective, which is a mean over them all
    own = problem.constraints[texts.index(rule.text)]
    quantities = all(problem.columns[key].role not in ("objective", "part") for key in rule.names)
    if sum(other.text == rule.text for other in problem.rules.values()) > 1 or not quantities:
        return None  # it cannot be stated as an objective
    sign, best = problem.signs[optimum.objectives.index(name)], float(optimum.design[name])

    def better(q: Quantities) -> Value:
        return sign * q[name] <= sign * best - 1e-5 * (abs(best) or 1.0)

    def shortfall(q: Quantities) -> Value:
        return own.checks(q)[0].excess / problem.scales[it.key]

    others = [getattr(c, "function", text) for c, text in zip(problem.constraints, texts, strict=True) if c is not own]
    objectives = [OfFunction(shortfall, "shortfall of the limit"), *problem.objectives]
    answer = find_optimum(rebuild(objectives=objectives, constraints=[*others, better]), 0, seed=optimum.setup["seed"])
    if answer.status != "optimal" or (excess := answer.point.f[0, 0] * problem.scales[it.key]) <= 0:
        return None
    return left_side(it.operator, excess, it.limit)


def _reach(problem: Problem, index: int) -> float:
    """How much the objective varies over the space: its scale, where its optimum is near zero."""
    f = problem.points(problem.space.sample(16, 0), solve=False).f[:, index]
    return float(np.median(f) - f.min()) if len(f := f[np.isfinite(f)]) else 0.0


def _sentence(it: _Limit, objective: Column, sign: float) -> str:
    change = it.column.difference()
    if it.needed is not None:
        spare = change.text(abs(it.value - it.limit), 3)
        return f"has {spare} to spare, but rules out a better size, which needs {it.column.text(it.needed)}"
    if not it.binds:
        return f"does not bind: there is {change.text(abs(it.value - it.limit), 3)} to spare"
    if it.kind == "caution":
        gain = objective.difference().text(abs(it.slope * it.limit) / 100, 3)
        worth = f": each 1 % past it would {'lower' if sign > 0 else 'raise'} {objective.name} by {gain}"
        return "binds, because the study is strict" + (worth if abs(it.slope * it.limit) > 0 else "")
    if not it.steps:
        return "binds, and cannot be relaxed: the model has no design beyond it"
    if math.isnan(it.slope):
        return "binds, but no optimum was found with it moved"
    if not it.slope:
        return "binds, but relaxing it alone gains nothing"
    size = (abs(it.limit) or abs(it.steps[0]) / _MOVE) / change.scale
    plain = it.whole or it.column.unit == units.TEMPERATURE
    step = change.scale * (1.0 if plain else 10.0 ** math.floor(math.log10(size / 20)))
    way, effect = "less" if sign * it.slope > 0 else "more", "lowers" if sign > 0 else "raises"
    gain = objective.difference().text(abs(it.slope) * step, 3)
    return f"{'one' if it.whole else f'each {change.text(step)}'} {way} {effect} {objective.name} by {gain}"


def worth(problem: Problem, rebuild: Rebuild, optimum: Optimum) -> tuple[pd.DataFrame, dict[str, Column]]:
    """A row for each of the study's constraints, and for each bound or rule of the model that binds."""
    u, index = problem.space.encode(optimum.table), optimum.objectives.index(optimum.objective)
    limits = _constraints(problem, problem.space.decode(u)) + _bounds(problem, u[0])
    _measure(problem, optimum, index, limits)
    value, objective, rows = optimum.design[optimum.objective], problem.columns[optimum.objective], []
    for it in limits:
        if not it.binds and problem.space.discrete.any():
            it.needed = _needed(problem, rebuild, optimum, it)
            it.binds = it.needed is not None
        gain, elasticity = abs(it.slope) * it.column.scale, it.slope * it.limit / value + 0.0 if value else math.nan
        note = _sentence(it, objective, problem.signs[index])
        rows.append((it.name, it.kind, it.value, it.operator, it.limit, it.binds, it.slope, gain, elasticity, note))
    return pd.DataFrame(rows, columns=_COLUMNS), {it.name: it.column for it in limits}
