"""Why no design is feasible, in words."""

import numpy as np

from hexopt.analyses.wording import listed
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem
from hexopt.rating.batch import Batch, left_side, plain_rule
from hexopt.rating.case_rater import IN_CASE
from hexopt.reading.systems import reworded
from hexopt.results.base import Result
from hexopt.search.blame import flags_of, nearest_but_for_flags, out_of_reach

_FLAGS = "flags"


def diagnose(problem: Problem, nearest: Points, seed: int) -> tuple[Points, dict[str, str]]:
    """The design to show; and each limit that no design can meet, with a clause that says so."""
    blamed = out_of_reach(problem, nearest, seed)
    if flags := [key for key in flags_of(problem) if key in blamed]:
        nearest = nearest_but_for_flags(problem, seed)  # a flag that cannot be met leads the solver astray
    causes: dict[str, str] = {}
    for key in blamed:
        if key not in flags and (limit := key.partition(IN_CASE)[0]) not in causes:  # one operating case will do
            causes[limit] = _out_of_reach(problem, key, blamed[key])
    if flags:
        said = dict.fromkeys(_flag(problem, key, blamed[key]) for key in flags)
        causes[_FLAGS] = f"strict=True forbids them all, because in every one {', and '.join(said)}"
    return nearest, causes


def _rated(problem: Problem, design: Points) -> Batch:
    return problem.rate(problem.space.decode(design.u), solve=False, detailed=True)


def _flag(problem: Problem, key: str, closest: Points) -> str:
    text = problem.rules[key].text
    if "{" in text:  # it has places for a design's own numbers
        said = _rated(problem, closest).text("warnings")[0].split("; ")
        text = next((it for it in said if text.partition("{")[0] in it), plain_rule(text))
    return reworded(text, problem.system)


def _out_of_reach(problem: Problem, key: str, closest: Points) -> str:
    batch = _rated(problem, closest)
    excess, limit = (float(np.ravel(part[key])[0]) for part in (batch.excess, batch.limits))
    value = problem.constraint_column(key).text(left_side(problem.rules[key].operator, excess, limit))
    return f"none within the bounds meets {key}, even with the other limits lifted (the closest has {value})"


def in_words(result: Result, causes: dict[str, str]) -> str:
    """The limits that no design can meet, what else the nearest design misses, and what to do."""
    table, columns = result.extras["constraints"], result.extra_columns["constraints"]
    system = result.setup.get("units", "")
    missed = table[(table["kind"] == "constraint") & (table["miss"] > 0)]
    misses = [
        f"{row.constraint} by {columns[row.constraint].difference().text(row.miss)}"
        f" (it has {columns[row.constraint].text(row.value)})"
        for row in missed.itertuples()
        if row.constraint.partition(IN_CASE)[0] not in causes
    ]
    clauses = list(causes.values())
    if misses and result.table[result.objectives].notna().all(axis=None):
        clauses.append(f"the nearest misses {' and '.join(misses)}")
        if not causes and len(flags := table["constraint"][table["kind"] == "caution"]):
            clauses.append(f"strict=True holds it back, by forbidding that {reworded(listed(flags), system)}")
    elif not causes:
        clauses.append(f"in the nearest, {reworded(result.table['reason'].iloc[0], system)}")
    found = "; ".join(["no design is feasible", *clauses])
    if _FLAGS in causes:
        return f"{found}. Mend that in the model, or leave out strict=True to see the flagged designs"
    if missed["constraint"][missed["operator"] == "=="].str.contains(IN_CASE).any():
        return f"{found}. An equality holds in every case: write <= or >=, or put one case's name before its quantity"
    return f"{found}. Relax what none meets, or widen the bounds if the inlets allow it" if causes else found
