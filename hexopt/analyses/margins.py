"""How much of an exchanger's area its duty needs, with the film coefficients as they are."""

from copy import copy
from dataclasses import replace
from typing import cast

import numpy as np

from hexopt.equations.arrays import Array, Indices
from hexopt.equations.trace import TOLERANCE
from hexopt.plugins.model import streams_of
from hexopt.plugins.quantities import measures_duty
from hexopt.problem.problem import Problem
from hexopt.problem.roots import roots
from hexopt.rating.batch import Batch
from hexopt.rating.case_rater import CaseRater
from hexopt.rating.designs import Designs
from hexopt.rating.scheduling import run
from hexopt.rating.tabulation import piece_for

MOST_CASES = 100  # that the spare area is found for
_PIECE = 512  # designs, when each has the columns of many cases
_PROBE = 1e-5  # m² K/W
_PRECISION = 1e-9  # of implicit states
_ON_THE_LIMIT = 1e-6  # of the conductance: a design so near to what its duty needs, as most optima are, needs no search
_MOST, _LEAST = 4.0, 0.05  # of the conductance, for what the duty may need


def duty_limits(problem: Problem) -> list[str]:
    rules = problem.rules.items()
    return [key for key, rule in rules if rule.kind == "constraint" and any(map(measures_duty, rule.names))]


def needed_in_every_case(problem: Problem, designs: Designs) -> Array:
    """The `needed_conductance` of the operating case that needs the most."""
    cases = problem.cases
    if cases is None or len(cases) == len(cases.named):
        return np.fmax.reduce([needed_conductance(problem, designs, i) for i in range(len(cases or [0]))])
    # Of many cases, a limit is known in the worst alone, so their conductances must all move together.
    named = cases.named | {f"#{i}": i for i in range(len(cases)) if i not in cases.named.values()}
    whole = copy(problem)
    whole.cases = replace(cases, named=named)
    whole.rater = replace(cast(CaseRater, problem.rater), cases=whole.cases)
    whole.declared = whole.rater.declared
    return np.concatenate([needed_conductance(whole, designs[it], *named.values()) for it in designs.pieces(_PIECE)])


def needed_conductance(problem: Problem, designs: Designs, *places: int) -> Array:
    """The least UA that meets the study's limits on the duty, over each design's own; NaN where that is not known.

    It is infinite or zero where it lies beyond the reach of the search.

    `places` are those of operating cases. A stream's fouling is the lever, because it changes no film coefficient.
    """
    prefixes = {i: f"{name}." for name, i in problem.cases.named.items()} if problem.cases else {0: ""}
    cases = [prefixes[place] for place in places]
    lever, keys = f"{next(iter(streams_of(problem.model)), '')}.fouling", duty_limits(problem)
    needed = np.full(designs.size, np.nan)
    if not keys or cases[0] + lever not in problem.declared:
        return needed
    rater = replace(problem.rater_for(designs), detailed=True, precision=_PRECISION)
    each = (rater.in_case(designs, place) for place in places)
    fouling = np.array([(plain.values | it.columns)[lever] + np.zeros(designs.size) for plain, it in each])

    def rate(rows: Indices, more: Array | float) -> Batch:
        levers = dict(zip((case + lever for case in cases), fouling[:, rows] + more, strict=True))
        return run(rater, designs[rows].with_columns(levers), piece_for(problem.model))

    def excesses(batch: Batch) -> Array:
        return np.array([batch.excess.get(key, np.nan) / problem.scales[key] + np.zeros(batch.size) for key in keys])

    def sized(batch: Batch) -> Array:
        return np.array([batch.column(f"{case}ua") for case in cases])

    both = rate(np.tile(np.arange(designs.size), 2), np.repeat([0.0, _PROBE], designs.size))
    (ua, probed_ua), (excess, probed_excess) = np.hsplit(sized(both), 2), np.hsplit(excesses(both), 2)
    with np.errstate(all="ignore"):
        doubling = _PROBE / (ua / probed_ua - 1)  # the fouling that would halve UA
    change = probed_excess - excess
    rise = np.where(np.abs(change) > 10 * _PRECISION, np.sign(change), 0.0)
    equalities = np.array([problem.rules[key].operator == "==" for key in keys])[:, None]
    signs = np.where((rise > 0) | (equalities & (rise < 0)), rise, np.nan)  # the limits that less area would miss
    sound = both.rated[: designs.size] & (np.isfinite(doubling) & (doubling > 0)).all(axis=0)
    with np.errstate(all="ignore"):
        lacking = np.fmax.reduce(signs * excess / np.abs(change), axis=0) * _PROBE / doubling.min(axis=0)  # of UA
    needed[sound & (np.abs(lacking) < _ON_THE_LIMIT)] = 1.0
    known = np.flatnonzero(sound & (np.abs(lacking) >= _ON_THE_LIMIT))
    if not len(known):
        return needed

    def at(rows: Indices, u: Array) -> tuple[Array, Array]:
        batch = rate(rows, (1 / (_MOST * (_LEAST / _MOST) ** u) - 1) * doubling[:, rows])
        return np.fmax.reduce(signs[:, rows] * excesses(batch), axis=0), (sized(batch) / ua[:, rows]).max(axis=0)

    start = np.full(len(known), np.log(_MOST) / np.log(_MOST / _LEAST))
    miss, ratio = at(known, roots(lambda u, rows: (at(known[rows], u)[0], 0.0), start))
    needed[known] = np.where(np.abs(miss) < 10 * TOLERANCE, ratio, np.where(miss > 0, np.inf, 0.0))
    return needed
