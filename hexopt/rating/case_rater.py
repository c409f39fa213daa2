"""Rates each design in every operating case, and gives one verdict on it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from hexopt import math as m
from hexopt.equations.arrays import Indices, Texts
from hexopt.equations.component import Declared, bind, input_values
from hexopt.equations.inputs import Input
from hexopt.equations.trace import Check, Trace
from hexopt.errors import HexoptError, SolverError
from hexopt.math import Value
from hexopt.plugins.model import streams_of
from hexopt.plugins.objective import OfQuantity
from hexopt.rating.batch import Batch
from hexopt.rating.batching import spread
from hexopt.rating.cases import FEW, Cases, crossed, is_hardware
from hexopt.rating.constraints import by_text, without_prefix
from hexopt.rating.designs import Designs, Rows
from hexopt.rating.rater import HIDDEN, Rater, in_words
from hexopt.rating.verdict import findings_of, judge

IN_CASE = ", in "  # between a constraint and the case that it is checked in
WORST_CASE = f"{HIDDEN}case"  # after a check's key: the place of the case nearest its limit, or −1 if all are alike
_ROWS = 65536  # ratings that are held at one time
_MOST_FOR_PYOMO = 100


@dataclass(frozen=True, kw_only=True)
class CaseRater(Rater):
    """A plain quantity is the first case's, and an objective the mean over the cases by their shares."""

    cases: Cases
    solving: bool = False  # solve_for has the first equality, which then holds in one case only
    alike: frozenset[str] = frozenset()  # the constraints that need no separate check in each case

    @cached_property
    def plain(self) -> Rater:
        """The rater of one design in one case. Its fits span all the cases."""
        bare = Rater(self.model, self.objectives)
        spans = [(self.cases.split(name)[1], span) for name, span in self.ranges.items()]
        values = {name: np.array([self.own[name]]) for name, _ in spans if name in self.own and name not in self.ranges}
        for columns in (values, self.cases.columns):
            spans += Designs(1, {k: v for k, v in columns.items() if k in bare.declared}).ranges(bare.declared).items()
        ranges: dict[str, tuple[float, float]] = {}
        for name, (low, high) in spans:
            known = ranges.get(name, (low, high))
            ranges[name] = min(low, known[0]), max(high, known[1])
        return replace(
            Rater(**{it.name: getattr(self, it.name) for it in fields(Rater)}), constraints=(), ranges=ranges
        )

    @cached_property
    def own(self) -> dict[str, Value]:
        return Rater(self.model, self.objectives).values

    @cached_property
    def values(self) -> dict[str, Value]:
        shared = {name: value for name, value in self.own.items() if not self.cases.everywhere(name)}
        return shared | self.cases.own_values()

    @cached_property
    def declared(self) -> Declared:
        plain = Rater(self.model, self.objectives).declared
        parts = {*streams_of(self.model), *(objective.name for objective in self.objectives)}
        operating = {name: it for name, it in plain.items() if not is_hardware(name, it, parts)}
        found = dict(plain)
        for case, place in self.cases.named.items():
            row = Designs(len(self.cases), self.cases.columns)[np.array([place])].values(plain=True)
            for name, it in operating.items():
                found[f"{case}.{name}"] = it.in_design(name, row) if isinstance(it, Input) else it
        return found

    def crossed(self, designs: Designs) -> Designs:
        return crossed(self.cases, designs, self.own, self.plain.declared)

    def in_case(self, designs: Designs, place: int) -> tuple[Rater, Designs]:
        pieces = designs.pieces(max(1, _ROWS // len(self.cases))) if designs.size else [slice(0, 0)]
        sized = ((self.crossed(designs[rows]), rows.stop - rows.start) for rows in pieces)
        return self.plain, Designs.joined([it[np.arange(place * size, (place + 1) * size)] for it, size in sized])

    def deciding(self, key: str, name: str, designs: Designs) -> tuple[Rater, Designs] | None:
        """Where one case alone decides an equality and takes this input: its rater, and the designs in that case."""
        equality = by_text(self.constraints).get(key)
        if equality is None or any(map(self.is_mean, equality.names)):
            return None
        place, *others = {self.cases.split(it)[0] or 0 for it in equality.names}
        case, owner = self.cases.names[place], self.cases.split(name)[0]
        sets_it = name in self.cases.given and self.cases.given[name][place]
        if others or owner not in (None, place) or sets_it or f"{case}.{name}" in designs.columns:
            return None
        rater, there = self.in_case(designs, place)
        return replace(rater, constraints=(without_prefix(equality, f"{case}."),)), there

    def regimes(self, designs: Designs) -> list[Indices]:
        return [codes for i in range(len(self.cases)) for codes in self.plain.regimes(self.in_case(designs, i)[1])]

    def takes_arrays(self, designs: Designs) -> bool:
        return self.plain.takes_arrays(self.in_case(designs[spread(designs.size)], 0)[1])

    def _in(self, values: Mapping[str, Value], place: int) -> dict[str, Value]:
        """For one design that may be of symbols: the inputs of one case."""
        split = {key: self.cases.split(key) for key in values}
        row = Designs(len(self.cases), self.cases.columns)[np.array([place])].values(plain=True)
        found = {key: values[key] for key, (case, _) in split.items() if case is None}
        found |= {name: value for name, value in row.items() if name not in found or self.cases.given[name][place]}
        return found | {name: values[key] for key, (case, name) in split.items() if case == place}

    def score(self, values: Mapping[str, Value], trace: Trace) -> tuple[dict[str, Value], dict[str, Value]]:
        """For Pyomo, which takes one design: the equations are run once for each case."""
        if len(self.cases) > _MOST_FOR_PYOMO:
            raise SolverError(f"Pyomo takes up to {_MOST_FOR_PYOMO} cases; bin them, or use solver='scipy'")
        each, checks = [], dict[str, list[Check]]()
        for place in range(len(self.cases)):
            inputs = self._in(values, place)
            own = replace(trace, checks={}, like=trace.like and self._in(trace.like, place))
            quantities, scores = self.plain.score(inputs, own)
            numbers = {name: x for name, x in inputs.items() if isinstance(self.plain.declared[name], Input)}
            each.append(numbers | quantities | scores)
            for key, check in own.checks.items():
                checks.setdefault(key, []).append(check)
        for key, found in checks.items():
            excesses = [it.excess if np.ndim(it.excess) > 1 else m.stack([it.excess]) for it in found]
            trace.checks[key] = Check(found[0].kind, m.concatenate(excesses), "<=", 0.0, found[0].text)
        varied = {name for row in each for name in row.keys() & self.plain.declared.keys()}
        names = [
            name for name in {**each[0], **dict.fromkeys(varied)} if name in varied or all(name in x for x in each)
        ]
        stacked = {name: m.stack([row.get(name, self.own.get(name)) for row in each]) for name in names}
        means = self._means(stacked, scores)
        for check in self._checks(values, stacked, means):
            if check.operator == "==" and np.ndim(check.excess) > 1 and check.text in self.alike:
                check = replace(check, left=check.excess[0], right=0.0)
            trace.add(check)
        return self._quantities(stacked, means), means

    def _means(self, stacked: Mapping[str, Value], scores: Iterable[str]) -> dict[str, Value]:
        counted = np.flatnonzero(self.cases.shares)
        return {name: m.total(self.cases.shares[counted, None] * stacked[name][counted]) for name in scores}

    def _is_score(self, name: str) -> bool:
        objectives = (it.name for it in self.objectives)
        return any(name == own or name.startswith(own + HIDDEN) for own in objectives) or self.is_mean(name)

    def is_mean(self, name: str) -> bool:
        """Whether a name is that of an objective or of a part of one, which is a mean over the cases."""
        owners = (it.name for it in self.objectives if not isinstance(it, OfQuantity))
        return name not in self.plain.declared and any(name == own or name.startswith(f"{own}.") for own in owners)

    def _quantities(self, stacked: Mapping[str, Value], means: Mapping[str, Value]) -> dict[str, Value]:
        """The first case's under their plain names, and then each named case's."""
        own = {name: x for name, x in stacked.items() if not self.is_mean(name) and HIDDEN not in name}
        found = {name: x[0] for name, x in own.items() if name not in means}
        return found | {f"{case}.{name}": x[i] for case, i in self.cases.named.items() for name, x in own.items()}

    def _checks(
        self, values: Mapping[str, Value], stacked: Mapping[str, Value], means: Mapping[str, Value]
    ) -> Iterator[Check]:
        """A plain name has a row for each case, so a comparison that uses one holds in them all."""
        if not self.constraints:
            return
        shared = self.constants(values) | input_values(bind(self.model, self._own(values)))
        known = shared | {f"{case}.{name}": x for case in self.cases.named for name, x in shared.items()}
        known |= self._quantities(stacked, means) | dict(stacked)
        known |= {name: mean for name, mean in means.items() if self.is_mean(name)}
        solving = self.solving
        for check in (check for constraint in self.constraints for check in constraint.checks(known)):
            check = replace(check, names=frozenset(self.cases.split(name)[1] for name in check.names))
            first, solving = solving and check.operator == "==", solving and check.operator != "=="
            if np.ndim(check.left) < 2 and np.ndim(check.right) < 2:
                yield check
            elif first:
                yield _row(check, 0, check.text)
            elif len(self.cases) > FEW or check.text in self.alike:
                yield check
            else:
                yield from (_row(check, i, check.text + IN_CASE + name) for i, name in enumerate(self.cases.names))

    def _parts(self, designs: Designs) -> Iterator[tuple[Rows, Batch]]:
        for rows in designs.groups():
            for piece in designs[rows].pieces(max(1, _ROWS // len(self.cases))):
                with np.errstate(all="ignore"):
                    yield rows[piece], self._rated(designs[rows[piece]])

    def _rated(self, designs: Designs) -> Batch:
        """For designs that share their choices."""
        rows, shape = self.crossed(designs), (len(self.cases), designs.size)
        each = self.plain(rows)

        def grid(values: Value) -> Value:
            return np.reshape(values, shape) if np.ndim(values) else np.broadcast_to(values, shape)

        moved = {self.cases.split(key)[1] for key in designs.columns if self.cases.split(key)[0] is not None}
        moved = {name for name in (*moved, *self.cases.columns) if isinstance(rows.columns.get(name), np.ndarray)}
        stacked = {name: grid(x) for name, x in each.values.items()}
        if stacked:
            stacked = {name: grid(x) for name, x in rows.columns.items() if name in moved} | stacked
        means = self._means(stacked, filter(self._is_score, each.values))
        trace = Trace(designs.size)
        try:
            for check in self._checks(designs.values(), stacked, means) if stacked else ():
                trace.add(check)
        except HexoptError:
            raise
        except Exception as error:
            return Batch.failed(designs.size, in_words(error))
        batch = judge(findings_of(trace, {}, {}, self.scales, self.strict, self.detailed), designs.size, self.strict)
        batch.values = {name: np.array(x) for name, x in (self._quantities(stacked, means) | means).items()}
        batch.rated, batch.faults = grid(each.rated).all(axis=0), each.faults
        batch.feasible &= grid(each.feasible).all(axis=0)
        missed = np.where(batch.rated, batch.text("reason"), "")
        batch.texts = {name: self._told(grid(texts)) for name, texts in each.texts.items()}
        if missed.any():
            pairs = zip(batch.text("reason"), missed, strict=True)
            batch.texts["reason"] = np.array(["; ".join(filter(None, pair)) for pair in pairs], object)
        if self.detailed:
            batch.rules = each.rules | batch.rules
            sides = {key: (grid(each.excess[key]), grid(each.limits[key])) for key in each.rules}
            checks = ((key, it) for key, it in trace.checks.items() if np.ndim(it.excess) > 1)
            sides |= {key: (np.broadcast_to(it.excess, shape), np.broadcast_to(it.right, shape)) for key, it in checks}
            for key, (excess, limit) in sides.items():
                size = np.abs(excess) if batch.rules[key].operator == "==" else excess
                worst = np.where(np.isnan(size), -np.inf, size).argmax(axis=0), np.arange(designs.size)
                batch.excess[key], batch.limits[key] = excess[worst], limit[worst]
                batch.values[key + WORST_CASE] = np.where(np.ptp(excess, axis=0) == 0, -1.0, worst[0])
        return batch

    def _told(self, texts: Texts) -> Texts:
        """Each design's reasons or warnings, with the cases that they are about."""
        told = np.full(texts.shape[1], "", object)
        for design in np.flatnonzero((texts != "").any(axis=0)):
            column = texts[:, design].tolist()
            where: dict[str, list[int]] = {}
            for text in list(filter(None, dict.fromkeys(column)))[:FEW]:
                places = np.flatnonzero(texts[:, design] == text)
                for sentence in text.split("; "):
                    where.setdefault(sentence, []).extend(places.tolist())
            told[design] = "; ".join(self._about(sentence, places) for sentence, places in where.items())
        return told

    def _about(self, sentence: str, places: list[int]) -> str:
        if len(places) == len(self.cases):
            return sentence
        names = [self.cases.names[place] for place in places[:3]]
        some = " and ".join(names) if len(names) < 3 else f"{names[0]} and other cases"
        return f"in {some}, {sentence}"


def _row(check: Check, place: int, text: str) -> Check:
    left, right = (side[place] if np.ndim(side) > 1 else side for side in (check.left, check.right))
    return replace(check, left=left, right=right, text=text)
