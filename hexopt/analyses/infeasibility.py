"""Why no design is feasible, in words."""

import numpy as np

from hexopt.analyses.wording import listed
from hexopt.problem.points import Points
from hexopt.problem.problem import Problem
from hexopt.rating.batch import left_side
from hexopt.reading.systems import reworded
from hexopt.results.base import Result
from hexopt.search.blame import flags_of, nearest_but_for_flags, out_of_reach


def diagnose(problem: Problem, nearest: Points, seed: int) -> tuple[Points, dict[str, str]]:
    """The design to show; and each limit that no design can meet, with a clause that says so."""
    blamed = out_of_reach(problem, nearest, seed)
    if not blamed.keys().isdisjoint(flags_of(problem)):
        nearest = nearest_but_for_flags(problem, seed)  # a flag that cannot be met leads the solver astray
    return nearest, {key: _cause(problem, key, closest) for key, closest in blamed.items()}


def _cause(problem: Problem, key: str, closest: Points) -> str:
    batch, rule = problem.rate(problem.space.decode(closest.u), solve=False, detailed=True), problem.rules[key]
    if rule.kind == "caution":
        said = (text for text in batch.text("warnings")[0].split("; ") if rule.text.partition("{")[0] in text)
        flag = reworded(next(said, rule.text) if "{" in rule.text else rule.text, problem.system)
        return f"strict=True forbids them all, because in every one {flag}"
    excess, limit = (float(np.ravel(part[key])[0]) for part in (batch.excess, batch.limits))
    value = problem.constraint_column(key).text(left_side(rule.operator, excess, limit))
    return f"none within the bounds meets {key}, even with the other limits lifted (the closest has {value})"


def in_words(result: Result, causes: dict[str, str]) -> str:
    """The limits that no design can meet; or if each can be met alone, what the nearest design misses."""
    table, columns = result.extras["constraints"], result.extra_columns["constraints"]
    system = result.setup.get("units", "")
    misses = [
        f"{row.constraint} by {columns[row.constraint].difference().text(row.miss)}"
        f" (it has {columns[row.constraint].text(row.value)})"
        for row in table[(table["kind"] == "constraint") & (table["miss"] > 0)].itertuples()
    ]
    clauses = list(dict.fromkeys(causes.values()))
    if misses and result.table[result.objectives].notna().all(axis=None):
        clauses.append(f"the nearest misses {' and '.join(misses)}")
        if not causes and len(flags := table["constraint"][table["kind"] == "caution"]):
            clauses.append(f"strict=True holds it back, by forbidding that {reworded(listed(flags), system)}")
    elif not causes:
        clauses.append(f"in the nearest, {reworded(result.table['reason'].iloc[0], system)}")
    return "; ".join(["no design is feasible", *clauses])
