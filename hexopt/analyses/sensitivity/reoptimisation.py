"""How the optimum itself moves when an input changes, by optimising again."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hexopt.analyses.optimum import optimise
from hexopt.analyses.sensitivity.basis import Basis, Readings
from hexopt.analyses.sensitivity.shadow_prices import Rebuild, worth
from hexopt.analyses.sensitivity.spreads import labels
from hexopt.analyses.wording import percent, sentences
from hexopt.equations.component import declared_inputs
from hexopt.errors import HexoptWarning, InputError
from hexopt.problem.problem import Problem
from hexopt.rating.case_rater import CaseRater
from hexopt.rating.designs import DesignColumn, Designs, Picks
from hexopt.rating.progress import Listener, listening, progress
from hexopt.reading.numerals import whole_number
from hexopt.results.kinds import Optimum, Reoptimisation
from hexopt.results.stacking import stack

MAX_OPTIMA = 1000
_TOLD = 4  # limits that the message spells out
_EFFECTS = "input value text design status optimum change kept binds note".split()


def _changed(problem: Problem, rebuild: Rebuild, name: str, column: DesignColumn) -> Problem:
    design = Designs(1, {name: column})
    if isinstance(rater := problem.rater, CaseRater) and (own := rater.cases.split(name))[0] is not None:
        return rebuild(cases=rater.cases.setting(own[0], own[1], rater.crossed(design).columns[own[1]]))
    value = design.values(plain=True)[name]
    if name in declared_inputs(problem.model):
        return rebuild(model=problem.model.replace({name: value}), objectives=problem.objectives)
    owners = ((objective, name.removeprefix(f"{objective.name}.")) for objective in problem.objectives)
    return rebuild(
        objectives=[
            it.replace({key: value}) if key != name and key in declared_inputs(it) else it for it, key in owners
        ]
    )


def _binding(optimum: Optimum) -> str:
    """The inequalities and bounds that hold an optimum where it is."""
    table = optimum.constraints
    names = list(table["constraint"][table["binds"] & (table["operator"] != "==")])
    for name, span in optimum.setup["vary"].items():
        for end, operator in ("low", ">="), ("high", "<="):
            if end in span and abs(optimum.design[name] - span[end]) < 1e-6 * (span["high"] - span["low"]):
                names.append(f"{name} {operator} {optimum.columns[name].text(span[end])}")
    return "; ".join(names)


def _solve(
    basis: Basis, rebuild: Rebuild, base: Optimum, solver: str, name: str, column: DesignColumn
) -> tuple[Optimum, float]:
    """The optimum with one input changed, and the objective if the base design is kept instead."""
    problem = _changed(basis.problem, rebuild, name, column)
    index, near = base.objectives.index(base.objective), problem.space.encode(base.table)
    with warnings.catch_warnings(action="ignore", category=HexoptWarning), listening(Listener()):
        optimum = optimise(problem, basis.title, index, solver, basis.seed, near)
    kept = problem.rate(problem.space.decode(near))
    return optimum, float(kept.column(base.objective)[0]) if kept.feasible[0] else np.nan


def _moves(basis: Basis, result: Reoptimisation, base: Optimum) -> str:
    """The input that moves the optimum's value most, and the one that moves its design most."""
    effects = result.effects[result.effects["status"] == "optimal"]
    if effects.empty:
        return ""
    column, value = basis.column(base.objective), base.design[base.objective]
    most = effects.loc[(effects["optimum"] - value).abs().idxmax()]
    if abs(most["optimum"] - value) <= 1e-7 * abs(value):
        text = f"None of these inputs changes the best {base.objective}."
    else:
        text = f"The best {base.objective} changes most with {most['input']}: "
        text += f"to {column.text(most['optimum'])} at {most['text']}."
    free = [i for i, name in enumerate(basis.problem.space.names) if name != basis.problem.solve_for]
    u = basis.problem.space.encode(result.table)[:, free]
    shift = np.abs(u[effects["design"]] - u[0])
    if not shift.size or shift.max() < 1e-3:
        return sentences(text, "The best design stays where it is." * bool(free))
    case, i = np.unravel_index(shift.argmax(), shift.shape)
    row, name = effects.iloc[case], basis.problem.space.names[free[i]]
    before, after = (basis.column(name).text(result.table[name].tolist()[j]) for j in (0, row["design"]))
    text += f" The design moves most with {row['input']}: at {row['text']}, {name} goes from {before} to {after}."
    if len(basis.problem.equalities) > bool(basis.problem.solve_for):
        return text  # a design that is kept misses the equality as a matter of course
    if lost := int(effects["kept"].isna().sum()):
        return f"{text} The present design would not be feasible after {lost} of the {len(effects)} changes."
    if (effects["optimum"] != 0).all():
        regret = ((effects["kept"] - effects["optimum"]) / effects["optimum"]).abs().max()
        text += f" Keeping the present design instead loses at most {percent(max(regret, 1e-5))}."
    return text


def reoptimise(basis: Basis, samples: int | None, rebuild: Rebuild, solver: str) -> Reoptimisation:
    base = basis.nominal.optimum
    assert base is not None
    count = whole_number("samples", 2 if samples is None else samples, 2, MAX_OPTIMA)
    cases = [(name, values[i : i + 1]) for name, values in _steps(basis, count).items() for i in range(len(values))]
    if len(cases) > MAX_OPTIMA:
        raise InputError(f"that makes {len(cases):,} optima, and the limit is {MAX_OPTIMA:,}; use fewer samples")
    value = base.design[base.objective]
    optima, changed, rows = [base], [""], []
    for done, (name, column) in enumerate(cases):
        progress("optimising again", done / len(cases))
        number, text = np.nan if isinstance(column, Picks) else column[0], labels(basis.column(name), column)[0]
        try:
            optimum, kept = _solve(basis, rebuild, base, solver, name, column)
        except InputError as error:
            rows.append((name, number, text, -1, "failed", np.nan, np.nan, np.nan, "", str(error)))
            continue
        found = optimum.status == "optimal"
        best = optimum.design[base.objective] if found else np.nan
        change = (best - value) / abs(value) if value else np.nan
        words = (_binding(optimum), "") if found else ("", optimum.message)
        rows.append(
            (name, number, text, len(optima) if len(optimum.table) else -1, optimum.status, best, change, kept, *words)
        )
        if len(optimum.table):
            optima.append(optimum)
            changed.append(name)
    effects = pd.DataFrame(rows, columns=_EFFECTS).astype({"design": int})
    result = stack(Reoptimisation, optima, "changed", changed)
    with listening(Listener()):
        result.extras["worth"], result.extra_columns["worth"] = worth(basis.problem, rebuild, base)
    return _result(basis, base, result, effects, count, optima)


def _steps(basis: Basis, count: int) -> Mapping[str, DesignColumn]:
    return {name: spread.steps(count) for name, spread in basis.spreads.items()}


def _limit_in_words(row: Any) -> str:
    if row.kind in ("requirement", "caution"):  # the model names its rules by what goes wrong beyond them
        return f"it is at the point where {row.constraint}"
    return f"{row.constraint} {'' if row.note.startswith(('binds', 'has')) else 'binds, and '}{row.note}"


def _result(
    basis: Basis, base: Optimum, result: Reoptimisation, effects: pd.DataFrame, count: int, optima: list[Optimum]
) -> Reoptimisation:
    for name in basis.spreads:  # an objective's constant, for one, is in no table of its own accord
        result.table[name] = [_given(optimum, name) for optimum in optima]
        result.columns[name] = replace(basis.column(name), role="input")
    lost = effects[effects["status"] != "optimal"]
    readings = Readings.blank(len(effects), 1)
    readings.y[effects["status"] == "optimal"] = 0.0
    readings.reasons[lost.index] = [f"with {it.input} at {it.text}, {it.note}" for it in lost.itertuples()]
    run = {"method": "optimum", "objective": base.objective, "solver": base.setup["solver"], "samples": count}
    shared = basis.result(Reoptimisation, result.table, readings, **run)
    result.setup, result.status = shared.setup | {"held": ""}, shared.status
    result.warnings = list(dict.fromkeys([*shared.warnings, *base.warnings]))
    result.extras |= shared.extras | {"effects": effects}
    result.extra_columns |= shared.extra_columns

    binding = result.worth[result.worth["binds"].astype(bool)]
    binding = binding.sort_values("elasticity", key=np.abs, ascending=False, kind="stable")
    limits = "; ".join(map(_limit_in_words, binding[:_TOLD].itertuples()))
    limits += f"; and {len(binding) - _TOLD} more of the limits bind" * (len(binding) > _TOLD)
    best = f"{basis.where}, {base.objective} is {basis.column(base.objective).text(base.design[base.objective])}"
    trouble = f"{len(lost)} of the {len(effects)} changes leave no optimum." * bool(len(lost))
    result.message = sentences(f"{best}, and no limit binds." if binding.empty else f"{best}; {limits}.",
                               _moves(basis, result, base), trouble)  # fmt: skip
    if basis.problem.space.discrete.any():
        result.warnings.append("The worth of a limit is for a small change, with the catalogue choices as they are.")
    return result


def _given(optimum: Optimum, name: str) -> object:
    """An input's value. That of a case which does not set it is the study's."""
    setup, (case, _, plain) = optimum.setup, name.partition(".")
    found = setup["inputs"] | {key: x for it in setup["objectives"] for key, x in it["constants"].items()}
    own = setup.get("cases", {}).get("named", {}).get(case)
    return found.get(name) if own is None else (found | own["changes"]).get(plain)
