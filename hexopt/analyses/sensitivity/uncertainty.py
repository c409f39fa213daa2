"""The spread of each output when the inputs are uncertain, and the chance of missing each constraint."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hexopt.analyses.margins import needed_in_every_case
from hexopt.analyses.sensitivity.basis import MET, Basis, Readings
from hexopt.analyses.sensitivity.sampling import quasi_random
from hexopt.analyses.wording import listed, percent, sentences
from hexopt.equations.arrays import Array, Mask
from hexopt.equations.trace import TOLERANCE
from hexopt.plugins.quantities import generic, measures_duty
from hexopt.rating.batch import Batch, left_side
from hexopt.rating.columns import Column
from hexopt.rating.designs import Designs
from hexopt.reading.numerals import whole_number
from hexopt.results.kinds import Uncertainty

MAX_SAMPLES = 1_000_000
ANY = "any constraint"
_RISKS = "constraint kind limit nominal p05 p95 chance chance_low chance_high note".split()


def _chance(missed: Mask) -> tuple[float, float, float]:
    """The share, with Wilson's 95 % interval. Quasi-random samples do better than that interval allows for."""
    from scipy.stats import binomtest

    interval = binomtest(int(missed.sum()), len(missed)).proportion_ci(method="wilson")
    return float(missed.mean()), float(interval.low), float(interval.high)


def _sides(batch: Batch, key: str) -> tuple[Array, Array]:
    excess, limit = (np.broadcast_to(part.get(key, np.nan), batch.size) for part in (batch.excess, batch.limits))
    return left_side(batch.rules[key].operator if key in batch.rules else "<=", excess, limit), limit


def _short_side(basis: Basis, nominal: Batch, key: str) -> float:
    """For an equality that sets the duty, the sign of a miss that means too little heat. For any other, zero."""
    names, (left, limit) = basis.problem.rules[key].names, _sides(nominal, key)
    if len(names) != 1 or not measures_duty(name := names[0]) or not np.isclose(left[0], nominal.column(name)[0]):
        return 0.0
    idle = basis.values[name.replace(".t_out", ".t_in")] if generic(name) == "<stream>.t_out" else 0.0
    return float(np.sign(idle - limit[0]))


def _risks(basis: Basis, nominal: Batch, batch: Batch, readings: Readings) -> tuple[pd.DataFrame, dict[str, Column]]:
    problem, rows, columns = basis.problem, [], {}
    anything = ~readings.ok
    for key, rule in problem.rules.items():
        if rule.kind == "requirement":
            continue
        solved = basis.solve and key == problem.equalities[0]
        excess = np.broadcast_to(batch.excess.get(key, np.nan), batch.size) / problem.scales[key]
        note = ""
        if rule.operator == "==":
            side = 0.0 if solved else _short_side(basis, nominal, key)
            missed = (side * excess if side else np.abs(excess)) > MET
            note = "only too little heat counts as a miss" if side else "a miss to either side counts"
        else:
            missed = excess > TOLERANCE
        missed = batch.rated & (missed | (np.isnan(excess) & (rule.kind == "constraint")))
        if rule.kind == "constraint" or missed.any():
            anything = anything | missed
            left = _sides(batch, key)[0]
            left = left[batch.rated & np.isfinite(left)]
            reach = np.quantile(left, [0.05, 0.95]) if len(left) else (np.nan, np.nan)
            value, limit = (column[0] for column in _sides(nominal, key))
            rows.append((key, "constraint", limit, value, *reach, *_chance(missed), note))
            columns[key] = problem.constraint_column(key)
    blank = [np.nan] * 4
    if not readings.ok.all():
        rows.append(("the design fails", "failure", *blank, *_chance(~readings.ok), "see the failures"))
    if rows:
        rows.append((ANY, "any", *blank, *_chance(anything), "a design that fails counts as a miss"))
    table = pd.DataFrame(rows, columns=_RISKS).astype(dict.fromkeys(_RISKS[2:-1], float))
    return table, {name: columns.get(name, Column(name, "quantity")) for name in table["constraint"]}


def _spread(basis: Basis, nominal: Readings, readings: Readings) -> pd.DataFrame:
    rows = []
    for name, centre, y in zip(basis.outputs, nominal.y[0], readings.y[readings.ok].T, strict=True):
        if len(y):
            rows.append((name, centre, y.mean(), y.std(ddof=len(y) > 1), *np.quantile(y, [0.05, 0.5, 0.95, 0, 1])))
    return pd.DataFrame(rows, columns="output nominal mean sd p05 p50 p95 least most".split())


def _finding(basis: Basis, result: Uncertainty) -> str:
    spans = []
    for row in result.spread[:5].itertuples():
        low, high = (basis.column(row.output).text(x) for x in (row.p05, row.p95))
        spans.append(f"{row.output} stays at {low}" if low == high else f"{row.output} is from {low} to {high}")
    lead = f"{basis.where}, nine times out of ten {listed(spans)}." if spans else ""
    risks, size, failed = result.risks, result.setup["tried"], result.setup["failed"]
    own = risks[risks["kind"] == "constraint"]
    chances = [
        f"{percent(row.chance)} of {'falling short of' if 'too little' in row.note else 'missing'} {row.constraint}"
        for row in own[own["chance"] > 0].itertuples()
    ]
    risk = f"There is a chance of {listed(chances)}." if chances else ""
    if len(own) and not chances and not failed:
        risk = f"None of the {size} samples misses a constraint."
    trouble = ""
    if failed:
        reason = result.failures["reason"].iloc[0]
        trouble = f"{failed} of {size} samples failed, most often because {reason}; the spreads leave them out."
    overall = f"The chance of any miss is {percent(result.chance)}." if len(chances) + bool(failed) > 1 else ""
    return sentences(lead, risk, trouble, overall, basis.held)


def _add_spare_area(basis: Basis, designs: Designs, result: Uncertainty, probability: float) -> None:
    """A sample that fails, or that no area brings to its duty, counts as needing more than any."""
    needed = needed_in_every_case(basis.problem, designs) - 1
    if np.isnan(needed).all():
        result.warnings.append(
            "There is no spare area to give: it needs a model whose ua falls with fouling. Give it an area, not a ua; "
            "a model of your own must apply its first stream's fouling, and give a ua."
        )
        return
    spare = float(np.quantile(np.where(np.isnan(needed), np.inf, needed), probability, method="inverted_cdf"))
    result.table["spare_area"] = needed
    result.columns["spare_area"] = Column.of("spare_area", "quantity", "more area that the duty needs", "", "%")
    result.setup |= {"probability": probability, "spare_area": spare}
    need = f"needs {percent(spare)} more area" if spare > 0 else f"could do with {percent(-spare)} less area"
    need = need if np.isfinite(spare) else "needs more than a larger area can give"
    result.message += f" To meet the duty with a probability of {percent(probability)}, it {need}."


def uncertainty(basis: Basis, samples: int | None, probability: float | None = None) -> Uncertainty:
    default = 512 if basis.problem.model.batch == 1 else 4096
    samples = whole_number("samples", default if samples is None else samples, 8, MAX_SAMPLES)
    shares = quasi_random(samples, len(basis.spreads), basis.seed)
    designs = basis.designs(
        samples, {name: it.draw(shares[:, i]) for i, (name, it) in enumerate(basis.spreads.items())}
    )
    nominal = basis.rate(basis.nominal.design, solved=False)
    basis.cover(designs)
    batch = basis.rate(designs, solved=basis.solve, stage="sampling")
    readings = basis.read(designs, batch)
    table = basis.problem.table(designs, batch)
    for name, y in zip(basis.outputs, readings.y.T, strict=True):
        if name not in basis.spreads:
            table[name] = y
    result = basis.result(Uncertainty, table, readings, method="uncertainty", samples=samples)
    for name in designs.columns:
        moves = name in basis.spreads or name in batch.solved
        result.columns[name] = replace(result.columns[name], role="variable" if moves else "input")
    result.extras["spread"] = _spread(basis, basis.read(basis.nominal.design, nominal), readings)
    result.extras["risks"], result.extra_columns["risks"] = _risks(basis, nominal, batch, readings)
    result.status = result.status if readings.ok.any() else "failed"
    result.message = _finding(basis, result)
    if probability is not None:
        _add_spare_area(basis, designs, result, probability)
    return result
