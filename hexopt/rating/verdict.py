"""From one run of the equations to a verdict on each design: feasible or not, why, and with what warnings."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from types import MappingProxyType

import numpy as np

from hexopt import math as m
from hexopt.equations.arrays import Mask, Texts
from hexopt.equations.trace import Check, Trace
from hexopt.errors import InputError
from hexopt.math import Value
from hexopt.rating.batch import Batch, Rule


@dataclass
class Findings:
    """One run of the equations, brought down to a number for each design. A kernel gives the same."""

    quantities: dict[str, Value]
    scores: dict[str, Value]  # the objectives and their parts
    unsolved: dict[str, Value]
    unsound: Value  # whether any quantity or score may not be finite
    rules: Mapping[str, Rule]
    missed: dict[str, Value]  # for the checks that any design may miss
    details: dict[str, dict[str, Value]]
    excess: dict[str, Value]  # these two only in a detailed rating
    limits: dict[str, Value]

    def hopeless(self, size: int) -> Mask:
        """The designs whose state has not settled, but is near enough to show that they miss a requirement."""
        refused = (rows for key, rows in self.missed.items() if self.rules[key].kind == "requirement")
        none = np.zeros(size, bool)
        return reduce(np.logical_or, self.unsolved.values(), none) & reduce(np.logical_or, refused, none)


def _worst(value: Value) -> Value:
    return m.highest(value) if np.ndim(value) > 1 else value


def _where_worst(value: Value, check: Check) -> Value:
    """For a check at many places along each design, the value at the place that misses it most."""
    if np.ndim(value) < 2:
        return value
    excess = np.where(np.isnan(check.excess), -np.inf, check.excess)
    return m.highest(np.where(excess == _worst(excess), value, -np.inf))


def findings_of(
    trace: Trace,
    quantities: Mapping[str, Value],
    scores: Mapping[str, Value],
    scales: Mapping[str, float],
    strict: bool,
    detailed: bool,
) -> Findings:
    """`scales` are the sizes of the study's constraints."""
    rules: dict[str, Rule] = {}
    found = Findings(dict(quantities), dict(scores), trace.unsolved, True, MappingProxyType(rules), {}, {}, {}, {})
    for values in (found.quantities, found.scores):
        values |= {name: _per_design(name, value, trace.size) for name, value in values.items()}
    if trace.graph:
        found.unsound = ~np.isfinite(m.total(m.stack([0.0, *found.quantities.values(), *found.scores.values()])))
    for key, check in trace.checks.items():
        rules[key] = Rule(check.kind, check.operator, check.text, tuple(sorted(check.names)))
        constraint = check.kind == "constraint"
        missed = check.missed(scales.get(key)) | np.isnan(_worst(check.excess)) if constraint else check.missed()
        if check.kind != "domain" and m.may_hold(missed):
            found.missed[key] = missed
            if check.details:
                found.details[key] = {name: _where_worst(value, check) for name, value in check.details.items()}
        if detailed and check.kind != "note" and (strict or check.kind != "caution"):
            found.excess[key] = _per_design(key, _worst(check.excess), trace.size)
            found.limits[key] = _per_design(key, _worst(check.right), trace.size)
    return found


def _per_design(name: str, value: Value, size: int) -> Value:
    if m.is_traced(value):
        return 1.0 * (value[0] if value.shape == (1, 1) else value)
    array = np.asarray(value)
    if array.dtype.kind not in "fiub" or array.shape not in ((), (1,), (size,), (1, size)):
        raise InputError(f"{name} must be one real number for each design, not {array.dtype} shaped {array.shape}")
    return float(array.flat[0]) if array.size == 1 else array.astype(float, copy=False).reshape(size)


def _sentences(rule: Rule, details: Mapping[str, Value], rows: Mask) -> str | Texts:
    """The rule's text for these rows, with its details filled in."""
    if rule.kind == "constraint":
        return f"misses {rule.text}"
    columns = [np.broadcast_to(value, len(rows))[rows] for value in details.values()]
    if not any((column != column[0]).any() for column in columns):
        return rule.text.format(**{k: it[0] for k, it in zip(details, columns, strict=True)}) if details else rule.text
    each = zip(*(column.tolist() for column in columns), strict=True)
    return np.array([rule.text.format(**dict(zip(details, row, strict=True))) for row in each], object)


class _Verdict:
    def __init__(self, findings: Findings, size: int) -> None:
        self.findings, self.batch = findings, Batch(size, np.ones(size, bool), np.ones(size, bool))

    def note(self, column: str, rows: Value, why: str) -> Mask | None:
        """`why` is a check's key, or the words themselves. Returns the designs that have been told, if any."""
        if not np.count_nonzero(rows := self.batch.rated & rows):
            return None
        rule = self.findings.rules.get(why)
        text = _sentences(rule, self.findings.details.get(why, {}), rows) if rule else why
        texts = self.batch.texts.setdefault(column, self.batch.text(column))
        before = texts[rows]
        texts[rows] = np.where(before == "", text, before + "; " + text) if before.any() else text
        if column == "reason":
            self.batch.feasible &= ~rows
        return rows

    def reject(self, rows: Value, why: str) -> None:
        """These designs have no valid rating. The first reason found is the one given."""
        if (told := self.note("reason", rows, why)) is not None:
            self.batch.rated &= ~told


def judge(findings: Findings, size: int, strict: bool) -> Batch:
    verdict, rules = _Verdict(findings, size), findings.rules
    batch = verdict.batch
    batch.values, batch.excess, batch.limits = findings.quantities | findings.scores, findings.excess, findings.limits
    batch.rules = {key: rules[key] for key in findings.excess}
    missed = {key: rows for key, rows in findings.missed.items() if np.count_nonzero(rows)}
    for key, rows in missed.items():
        if rules[key].kind == "requirement":
            verdict.reject(rows, key)
    buildable = batch.rated.copy()
    for reason, rows in findings.unsolved.items():
        verdict.reject(rows, reason)
    if np.count_nonzero(findings.unsound & batch.rated):
        for name, values in findings.quantities.items():
            verdict.reject(np.isnan(values), f"the model gives NaN for {name}")
        for name, values in findings.scores.items():
            verdict.note("reason", batch.feasible & ~np.isfinite(values), f"{name} is not a finite number")
    if (faulty := buildable & ~batch.feasible).any():
        batch.faults.update(batch.texts["reason"][faulty])
    said: dict[str, Mask] = {}
    for key, rows in missed.items():
        if (rule := rules[key]).kind == "caution":
            rows, said[rule.text] = rows & ~said.get(rule.text, np.False_), rows | said.get(rule.text, False)
        if rule.kind in ("caution", "note"):
            verdict.note("warnings", rows, key)
        if rule.kind == "constraint" or (strict and rule.kind == "caution"):
            verdict.note("reason", rows, key)
    return batch


def tally(texts: Iterable[str], total: int, most: int = 6) -> list[str]:
    """Reasons or warnings, each with the number of designs that have it. Those that differ in a number count as one."""
    counts: Counter[str] = Counter()
    example: dict[str, str] = {}
    for text, count in Counter(texts).items():
        for sentence in filter(None, text.split("; ")):
            kind = re.sub(r"-?\d[\d.,e+\- ]*", "#", sentence)
            counts[kind] += count
            example.setdefault(kind, sentence)
    lead = "{count} of {total} designs: " if total > 1 else ""
    lines = [lead.format(count=count, total=total) + example[kind] for kind, count in counts.most_common(most)]
    return lines + [f"and {len(counts) - most} other kinds"] * (len(counts) > most)
