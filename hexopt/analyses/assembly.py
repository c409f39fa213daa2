"""Turns what a search found into a result: rated again, described, and put into words."""

import platform
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
import pandas as pd

from hexopt.analyses import infeasibility, specification
from hexopt.analyses.wording import listed
from hexopt.equations.arrays import Array
from hexopt.equations.component import Component, entries
from hexopt.equations.inputs import Choice
from hexopt.equations.trace import TOLERANCE
from hexopt.errors import HexoptWarning
from hexopt.plugins.model import streams_of
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem
from hexopt.problem.space import Catalogue, Integers, Named, Variable
from hexopt.rating.batch import Batch, left_side, plain_rule
from hexopt.rating.case_rater import IN_CASE, WORST_CASE, CaseRater
from hexopt.rating.cases import FEW
from hexopt.rating.columns import Column, quantity_column
from hexopt.rating.constraints import TextConstraint, by_text
from hexopt.rating.designs import Designs, Picks
from hexopt.rating.profiles import profiles, sections
from hexopt.rating.scheduling import run as run_rating
from hexopt.rating.tabulation import piece_for, tabulate
from hexopt.rating.verdict import tally
from hexopt.reading.systems import reworded
from hexopt.results.base import R, Result
from hexopt.results.json_values import JsonObject
from hexopt.search.front import FrontAnswer
from hexopt.search.optimum import Answer

MAX_DETAILED = 5000  # designs whose profiles and sections a result keeps
BINDS = 1e-5  # how near its limit, relative to its size, a constraint counts as binding
_PACKAGES = ("hexopt", "numpy", "scipy", "pandas", "pyomo", "pyomo-pounce", "pymoo", "SALib", "CoolProp")


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def _variable(variable: Variable) -> JsonObject:
    if isinstance(variable, Named):
        return {"choices": list(variable.picks.names)}
    if isinstance(variable, Catalogue):
        return {"choices": list(variable.sizes)}
    return {"low": variable.low, "high": variable.high, "integer": isinstance(variable, Integers)}


def _inputs(owner: Component, prefix: str = "") -> JsonObject:
    walk = ((name, declared, value) for name, declared, value, _ in entries(owner, prefix) if value is not None)
    return {name: declared.name_of(value) if isinstance(declared, Choice) else value for name, declared, value in walk}


def _cases(problem: Problem) -> JsonObject:
    """How many there are, and the share and the changes of each that has a name in the study."""
    cases = problem.cases
    assert cases is not None
    named = {}
    for case, i in cases.named.items():
        given = {name: column for name, column in cases.columns.items() if cases.given[name][i]}
        changes = {name: it.names[it.codes[i]] if isinstance(it, Picks) else float(it[i]) for name, it in given.items()}
        named[case] = {"share": float(cases.shares[i]), "changes": changes}
    return {"count": len(cases), "named": named}


def _each_case(problem: Problem, design: Designs) -> pd.DataFrame:
    """One design, with a row for each operating case."""
    rater = problem.rater_for(design)
    assert isinstance(rater, CaseRater)
    rows = rater.crossed(design)
    table = tabulate(rater.plain, rows, run_rating(rater.plain, rows, piece_for(problem.model)))
    labels = pd.DataFrame({"case": rater.cases.names, "share": rater.cases.shares})
    return pd.concat([labels, table.drop(columns=["feasible", "reason", *labels], errors="ignore")], axis=1)


def _fractions(problem: Problem, table: pd.DataFrame) -> list[str]:
    """A count that a model works out for itself need not come out whole."""
    found = []
    for name, declared in problem.declared.items():
        if getattr(declared, "integer", False) and name in table and problem.columns[name].role == "quantity":
            counts = table[name].dropna()
            if len(odd := counts[abs(counts - counts.round()) > 1e-6]):
                which = f"is {odd.iloc[0]:.1f}," if len(table) == 1 else f"is, in {len(odd)} of {len(table)} designs,"
                found.append(f"{name} {which} not a whole number: give it or vary it for a design that can be built")
    return found


def _met_in_one_case(problem: Problem) -> list[str]:
    """Any other constraint that names no case holds in all of them."""
    if not (problem.solve_for and (cases := problem.cases) and len(cases) > 1):
        return []
    equality = by_text(problem.constraints).get(problem.equalities[0])
    names = sorted(equality.names) if equality else []
    own = [name for name in names if f"{cases.names[0]}.{name}" in problem.columns]
    return [
        f"{problem.equalities[0]} is met in the first case, {cases.names[0]}, and is not checked in the others: "
        f"write {cases.names[0]}.{name} if that is the case you mean"
        for name in own[:1]
    ]


def setup_of(problem: Problem, **run: object) -> JsonObject:
    """The study as plain data, in SI units, with this run's settings."""
    return {
        "model": problem.model.name,
        "streams": list(streams_of(problem.model)),
        "inputs": _inputs(problem.model),
        "vary": {variable.name: _variable(variable) for variable in problem.space.variables},
        "objectives": [
            {"name": o.name, "sense": o.sense, "constants": _inputs(o, f"{o.name}.")} for o in problem.objectives
        ],
        "constraints": [c.comparison.text if isinstance(c, TextConstraint) else c.name for c in problem.constraints],
        "solve_for": problem.solve_for,
        "strict": problem.rater.strict,
        **({"units": problem.system} if problem.units or problem.system != "SI" else {}),
        **({"cases": _cases(problem)} if problem.cases else {}),
        **run,
        "versions": dict(_versions()),
    }


def assemble(kind: type[R], problem: Problem, title: str, designs: Designs, batch: Batch, /, **run: object) -> R:
    """A result with its table, columns and details. The caller fills in the status and the message."""
    table = problem.table(designs, batch)
    columns = dict(problem.columns)
    columns |= {name: problem.shown(quantity_column(problem.model, name, {})) for name in table if name not in columns}
    for name, column in columns.items():
        if name in designs.columns or name in batch.solved or column.role == "variable":
            columns[name] = replace(column, role="variable" if name in {*designs.columns, *batch.solved} else "input")
    cautions = [reworded(text, problem.system) for text in tally(batch.texts.get("warnings", ()), designs.size)]
    cautions += _fractions(problem, table)
    if (cases := problem.cases) and len(cases) > len(cases.named):
        cautions.append(
            f"all {len(cases)} cases count, but above {FEW} only the first and those that the study names get columns "
            f"(here {listed(cases.named)}): name another in a constraint to see it"
        )
    cautions += _met_in_one_case(problem)
    result = kind(table, title, "", "", cautions, columns, setup_of(problem, **run))
    if designs.size <= MAX_DETAILED:
        rows = np.flatnonzero(batch.rated)
        drawn = designs.with_columns({name: batch.values[name] for name in batch.solved})[rows]
        rater, first = problem.rater_for(designs).in_case(drawn, 0)
        for name, frame in (
            ("profiles", profiles(rater, first, rows)),
            ("sections", sections(rater, first, rows)),
        ):
            if not frame.empty:
                result.extras[name] = frame
        if "profiles" in result.extras:
            names = result.extras["profiles"].columns[1:]
            own: dict[str, Any] = {
                name: {"description": it.description} for name, it in problem.model.profile_outputs.items()
            }
            described = (replace(quantity_column(problem.model, name, {}), **own.get(name, {})) for name in names)
            result.extra_columns["profiles"] = {column.name: problem.shown(column) for column in described}
        if problem.cases and len(rows) == designs.size == 1:
            result.extras["cases"] = _each_case(problem, drawn)
        most = specification.MOST_DESIGNS if problem.model.batch > 1 else 1
        if specification.has_geometry(problem.model) and 0 < len(rows) <= most:
            result.extras["datasheet"], result.extra_columns["datasheet"] = specification.figures(
                problem, drawn, batch, rows
            )
    if specification.has_geometry(problem.model):
        result.setup["datasheet"] = specification.outline(problem)
    return result


def _rule_name(problem: Problem, batch: Batch, key: str, design: int) -> str:
    name = key if batch.rules[key].kind == "constraint" else plain_rule(key)
    worst = batch.column(key + WORST_CASE)[design]
    return name + IN_CASE + problem.cases.names[int(worst)] if problem.cases and worst >= 0 else name


def constraint_table(problem: Problem, batch: Batch) -> tuple[pd.DataFrame, dict[str, Column]]:
    """For one design: the study's constraints, and those of the model's own that bind or are missed."""
    rows, columns = [], {}
    for key, rule in batch.rules.items():
        excess, limit = float(np.ravel(batch.excess[key])[0]), float(np.ravel(batch.limits[key])[0])
        scale = problem.scales.get(key, abs(limit) or 1.0)
        miss = abs(excess) if rule.operator == "==" else max(excess, 0.0)
        if rule.kind == "constraint" or excess > -BINDS * scale:
            name = _rule_name(problem, batch, key, 0)
            value = left_side(rule.operator, excess, limit)
            missed = miss if miss > TOLERANCE * scale else 0.0
            rows.append((name, rule.kind, value, rule.operator, limit, missed, abs(excess) <= BINDS * scale))
            columns[name] = problem.constraint_column(key) if rule.kind == "constraint" else Column(name, "quantity")
    return pd.DataFrame(rows, columns=["constraint", "kind", "value", "operator", "limit", "miss", "binds"]), columns


def binding_table(problem: Problem, batch: Batch) -> pd.DataFrame:
    """For many designs: a row for each inequality that binds on each."""
    rows = [
        (int(design), _rule_name(problem, batch, key, int(design)))
        for key, rule in batch.rules.items()
        if rule.operator != "=="
        for design in np.flatnonzero(
            np.abs(batch.excess[key] + np.zeros(batch.size)) <= BINDS * problem.scales.get(key, 1)
        )
    ]
    return pd.DataFrame(sorted(rows), columns=["design", "constraint"])


def on_bounds(problem: Problem, u: Array) -> list[str]:
    """A warning for each variable that one design has pushed to the end of its range."""
    found = []
    for variable, place in zip(problem.space.variables, u, strict=True):
        if (
            not isinstance(variable, Named | Catalogue)
            and variable.high > variable.low
            and min(place, 1 - place) < 1e-6
        ):
            side, bound = ("lower", variable.low) if place < 0.5 else ("upper", variable.high)
            text = problem.columns[variable.name].text(bound)
            found.append(f"{variable.name} is on its {side} bound, {text}: a wider range may give a better design.")
    return found


def describe_design(result: Result, row: int, names: Sequence[str]) -> str:
    return ", ".join(f"{name} = {result.columns[name].text(result.table[name].iloc[row])}" for name in names)


def _doubt(result: Result, batch: Batch) -> None:
    """Where equations are about to lose their solution, rounding can decide whether they have one."""
    missed, advice = batch.text("reason")[~batch.feasible], "Add a constraint that keeps designs away from that limit"
    if len(missed) == batch.size:
        result.status, result.message = "failed", f"the answer is infeasible when rated again: {missed[0]}. {advice}"
    else:
        result.warnings.append(f"{len(missed)} of the designs are infeasible when rated again: {missed[0]}. {advice}.")


def of_answer(
    kind: type[R], problem: Problem, title: str, points: Points, answer: Answer | FrontAnswer, /, **run: Any
) -> R:
    """Every answer is rated again on the array path, and only that rating is reported."""
    causes: dict[str, str] = {}
    if answer.status == "infeasible":
        points, causes = infeasibility.diagnose(problem, points, run["seed"])
    shown = points.u if len(points) else problem.space.sample(1, 0)
    designs = problem.space.decode(shown)
    batch = problem.rate(designs, solve=False, detailed=True)
    result = assemble(kind, problem, title, designs, batch, **run, discrete=answer.discrete)
    result.status, result.message = answer.status, answer.message
    if len(shown) == 1:
        result.extras["constraints"], result.extra_columns["constraints"] = constraint_table(problem, batch)
    else:
        result.extras["binding"] = binding_table(problem, batch)
    if not len(points):
        result.table, result.warnings = result.table[:0], []
        result.extras = {"constraints": result.extras["constraints"][:0]}
    if answer.status == "infeasible":
        result.message = infeasibility.in_words(result, causes)
    elif answer.status == "optimal" and not batch.feasible.all():
        _doubt(result, batch)
    for warning in answer.warnings:
        warnings.warn(warning, HexoptWarning, stacklevel=6)
    result.warnings[:0] = answer.warnings
    result.warnings += tally(problem.faults.elements(), problem.tried)
    return result
