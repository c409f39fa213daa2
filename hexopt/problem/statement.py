"""What a study states, read and checked: its variables, its columns, and its constraints with their scales."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from hexopt.equations.arrays import Array
from hexopt.equations.component import check_complete, entries, input_values, refuse_rivals, rivals
from hexopt.equations.inputs import Input, look_up
from hexopt.errors import InputError, unknown
from hexopt.plugins.model import Model, streams_of
from hexopt.plugins.objective import Objective, OfQuantity
from hexopt.problem.space import Catalogue, Named, Range, Space, read_variable
from hexopt.rating import columns as describe
from hexopt.rating.batch import Batch, Rule
from hexopt.rating.case_rater import IN_CASE, CaseRater
from hexopt.rating.cases import Case, Cases, read_cases
from hexopt.rating.cases_table import cases_in
from hexopt.rating.columns import Column
from hexopt.rating.constraints import Constraint, TextConstraint, as_constraints, by_text
from hexopt.rating.designs import Designs
from hexopt.rating.preparation import sets_fit
from hexopt.rating.rater import Rater
from hexopt.rating.recall import Recall
from hexopt.rating.scheduling import run
from hexopt.rating.tabulation import piece_for
from hexopt.reading.systems import SYSTEMS, system_of


def operating_cases(rater: Rater, given: object, texts: Sequence[object]) -> Cases | None:
    """From a list of cases or a table. `texts` are what a study says, where it may name some."""
    if given is None or (isinstance(given, list | tuple) and not given):
        return None
    if isinstance(given, Cases):
        return given
    if isinstance(given, Case):
        given = [given]
    listed = given if isinstance(given, list | tuple) else cases_in(given, rater.declared)
    parts = {*streams_of(rater.model), *(objective.name for objective in rater.objectives)}
    return read_cases(listed, rater.declared, rater.values, parts, " ".join(it for it in texts if isinstance(it, str)))


def _known_to(rater: Rater, designs: Designs) -> Designs:
    """Without the constants of objectives that the rater does not have."""
    return Designs(designs.size, {name: it for name, it in designs.columns.items() if name in rater.declared})


def _alike(pilot: Batch) -> frozenset[str]:
    """The constraints that come out the same in every case, such as one on a length."""
    each: dict[str, list[Array]] = {}
    for key, rule in pilot.rules.items():
        if rule.kind == "constraint" and IN_CASE in rule.text:
            each.setdefault(rule.text.partition(IN_CASE)[0], []).append(pilot.excess[key])
    return frozenset(text for text, it in each.items() if all(np.array_equal(x, it[0], equal_nan=True) for x in it))


class Statement:
    def __init__(
        self,
        model: Model,
        vary: Mapping[str, object],
        objectives: Sequence[Objective],
        constraints: Sequence[object],
        solve_for: str | None,
        strict: bool,
        cases: object = None,
        units: str | None = None,
    ) -> None:
        self.model, self.objectives, self.solve_for = model, tuple(objectives), solve_for
        self.signs = np.array([-1.0 if objective.sense == "maximize" else 1.0 for objective in objectives])
        self.units = None if units is None else look_up(units, SYSTEMS, "units", "system of units")
        self.cases = operating_cases(Rater(model, self.objectives), cases, [*vary, *constraints, solve_for])
        self.declared = self._rater(self.objectives).declared
        self.space = self._read_space(vary)
        ranges = {v.name: (v.low, v.high) for v in self.space.variables if not isinstance(v, Named)}
        ranges = {name: span for name, span in ranges.items() if sets_fit(name, self.declared[name])}
        # A first look at a few designs tells what the model gives, and how large each constraint is.
        pilot = self.space.decode(self.space.sample(64 if len(self.space) else 1, 0))
        bare = self._rater((), ranges=ranges, recall=Recall())
        if self.cases and len(self.cases) > 100:
            pilot = pilot[:16]
        if len(self.space) and (model.batch == 1 or not bare.takes_arrays(_known_to(bare, pilot))):
            pilot = pilot[:16]  # each may be a run of another program
        given = self._rate_pilot(bare, pilot).values
        if isinstance(bare, CaseRater):
            self._check_hardware(bare, pilot[:8])
        self._check_needs({*given, *input_values(model), *self.space.names})
        self.rater = self._rater(self.objectives, ranges=ranges, strict=strict, recall=bare.recall)
        scored = self._rate_pilot(self.rater, pilot).values
        self.columns = self._describe(given, scored, ())
        bare_values = Rater(model, self.objectives).values
        known = {
            name: column.unit
            for name, column in self.columns.items()
            if name in scored
            or (isinstance(self.declared.get(name), Input) and (self.plain_name(name) in bare_values or name in vary))
        }
        self.constraints = tuple(
            c for i, text in enumerate(constraints, 1) for c in as_constraints(text, i, known, self.declared)
        )
        self._pair_with_an_equality()
        self.columns = self._describe(given, scored, self.constraints)
        self.rater = replace(self.rater, constraints=self.constraints)
        checked = self._rate_pilot(replace(self.rater, detailed=True), pilot)
        if isinstance(self.rater, CaseRater) and (alike := _alike(checked)):
            self.rater = replace(self.rater, alike=alike)
            checked = self._rate_pilot(replace(self.rater, detailed=True), pilot)
        self.rules, self.scales = self._measure(checked)
        catalogues = {v.name: v.sizes for v in self.space.variables if isinstance(v, Catalogue)}
        self.rater = replace(self.rater, scales=self.scales, catalogues=catalogues, recall=None)
        self.inequalities = [key for key, rule in self.rules.items() if rule.operator != "=="]
        self.equalities = [key for key, rule in self.rules.items() if rule.operator == "=="]
        if solve_for and not self.equalities:
            raise InputError(
                f"solve_for={solve_for!r} needs an equality among the constraints, such as 'duty == 50 kW'"
            )

    def _rater(self, objectives: tuple[Objective, ...], **settings: Any) -> Rater:
        if self.cases is None:
            return Rater(self.model, objectives, **settings)
        return CaseRater(self.model, objectives, **settings, cases=self.cases, solving=self.solve_for is not None)

    def plain_name(self, name: str) -> str:
        """Without the operating case that it starts with, if any."""
        return self.cases.split(name)[1] if self.cases else name

    def _check_hardware(self, rater: CaseRater, pilot: Designs) -> None:
        """A model that sizes itself for its streams would be another exchanger in each case."""
        batch = run(rater.plain, rater.crossed(_known_to(rater, pilot)), piece_for(self.model))
        for name in batch.values:
            if name == "area" or getattr(self.declared.get(name), "unit", "") in ("m", "m^2", "m^3"):
                each = np.where(batch.rated, batch.column(name), np.nan).reshape(len(rater.cases), pilot.size)
                if np.any(np.abs(each - each[0]) > 1e-6 * np.abs(each)):
                    raise InputError(
                        f"{name} follows from the streams, so each case would have another exchanger; give or vary it"
                    )

    def _pair_with_an_equality(self) -> None:
        """One case's input is solved for the first equality that it can change, which is put in front."""
        if self.cases is None or (place := self.cases.split(self.solve_for or "")[0]) is None:
            return
        rater, split = cast(CaseRater, self.rater), self.cases.split
        texts = [it for it in self.constraints if isinstance(it, TextConstraint)]
        for it in texts:
            reads = any((split(name)[0] or 0) == place or rater.is_mean(name) for name in it.names)
            if it.comparison.operator == "==" and reads:
                self.constraints = it, *(other for other in self.constraints if other is not it)
                return
        if len(texts) == len(self.constraints):  # what a function reads is not known
            example = f"{self.cases.names[place]}.duty == 50 kW"
            raise InputError(f"solve_for={self.solve_for!r} needs an equality in that case, such as {example!r}")

    def _read_space(self, vary: Mapping[str, object]) -> Space:
        for name in {*vary, *filter(None, [self.solve_for])} - self.declared.keys():
            raise unknown("input", name, self.declared, "in vary" if name in vary else "in solve_for")
        variables = {name: read_variable(name, given, self.declared[name]) for name, given in vary.items()}
        if self.solve_for:
            name = self.solve_for
            if name not in variables:
                variables[name] = self._open_range(name)
            if np.isfinite(variables[name].count):
                raise InputError(f"solve_for={name!r} needs an input that can take any value in a range")
        refuse_rivals(self.model, variables)
        self.check_complete(variables)
        return Space(list(variables.values()))

    def check_complete(self, given: Collection[str]) -> None:
        check_complete(self.model, [*given, *(self.cases.columns if self.cases else ())])

    def _open_range(self, name: str) -> Range:
        """For an input that is solved for without bounds: a thousandth to a thousand times the model's value."""
        declared, values = self.declared[name], self._rater(()).values
        value = values.get(name, values.get(self.plain_name(name)))
        if not isinstance(declared, Input) or declared.integer or not value or sets_fit(name, declared):
            raise InputError(f"solve_for={name!r} needs a range of values to search; give it one in vary")
        low, high = sorted((value / 1e3, value * 1e3))
        for limit in filter(None, (declared.above, declared.at_least)):
            low = max(low, limit + 1e-9 * abs(limit))
        for limit in filter(None, (declared.below, declared.at_most)):
            high = min(high, limit - 1e-9 * abs(limit))
        return Range(name, low, high)

    def _rate_pilot(self, rater: Rater, pilot: Designs) -> Batch:
        def look(designs: Designs) -> Batch:
            return run(rater, _known_to(rater, designs), piece_for(self.model))

        batch = look(pilot)
        if not batch.values and len(self.space) and not (batch := look(Designs(1, {}))).values:
            batch = look(self.space.decode(self.space.sample(16 * pilot.size, 1)))
        if not batch.values:
            raise InputError(f"no design can be rated: {Counter(batch.text('reason')).most_common(1)[0][0]}")
        return batch

    def _check_needs(self, available: set[str]) -> None:
        names = [objective.name for objective in self.objectives]
        for objective in self.objectives:
            for need in objective.needs:
                if available.isdisjoint(need.split("|")):
                    where = f"needed by the objective {objective.name!r}: {type(self.model).__name__} does not give it"
                    raise unknown("quantity", need.replace("|", " or "), sorted(available), where)
            if names.count(objective.name) > 1:
                raise InputError(f"two objectives are named {objective.name!r}; give one another with name=")
            if objective.name in {*available, *describe.VERDICT} and not isinstance(objective, OfQuantity):
                raise InputError(f"the objective {objective.name!r} has the name of a quantity; give it another")

    def _describe(
        self, given: Iterable[str], scored: Iterable[str], constraints: Sequence[Constraint]
    ) -> dict[str, Column]:
        texts = [c.comparison for c in constraints if isinstance(c, TextConstraint)]
        written = [*(self.cases.typed.items() if self.cases else ()), *((text.left, text.typed) for text in texts)]
        written += ((variable.name, variable.typed) for variable in self.space.variables)
        typed = {self.plain_name(name): unit for name, unit in written if isinstance(name, str) and unit}
        given, scored = ([name for name in names if self.plain_name(name) == name] for names in (given, scored))
        columns = describe.input_columns(self.model, self.objectives, typed)
        set_inputs = {*input_values(self.model), *self.space.names} - rivals(self.model, self.space.names)
        set_inputs |= {*(self.cases.columns if self.cases else ())}
        columns |= {name: describe.quantity_column(self.model, name, typed) for name in given if name not in set_inputs}
        for objective in self.objectives:
            columns |= describe.objective_columns(objective, scored, columns)
        typed = {entry.name: entry.typed for entry in entries(self.model) if entry.typed} | typed
        self.system = self.units or system_of((columns[name].unit, it) for name, it in typed.items() if name in columns)
        columns = {name: it if name in typed and not self.units else self.shown(it) for name, it in columns.items()}
        for case in self.cases.named if self.cases else ():
            for name, it in [(name, it) for name, it in columns.items() if self.plain_name(name) == name]:
                if name in given or f"{case}.{name}" in self.declared:
                    columns[f"{case}.{name}"] = replace(it, name=f"{case}.{name}")
        return columns | {name: replace(columns[name], role="variable") for name in self.space.names} | describe.VERDICT

    def shown(self, column: Column) -> Column:
        """A column whose unit the user has not chosen. Those that models prefer are already SI."""
        return column.in_system(self.units or ("US" if self.system == "US" else None))

    @staticmethod
    def _measure(pilot: Batch) -> tuple[dict[str, Rule], dict[str, float]]:
        def typical(values: Array | float) -> float:
            sizes = np.abs(np.atleast_1d(values))
            return float(np.median(sizes)) if len(sizes := sizes[np.isfinite(sizes)]) else 0.0

        return pilot.rules, {
            key: typical(pilot.limits[key]) or typical(pilot.excess[key]) or 1.0 for key in pilot.rules
        }

    def constraint_column(self, key: str) -> Column:
        """The unit in which a constraint's two sides are shown."""
        if not (constraint := by_text(self.constraints).get(self.rules[key].text.partition(IN_CASE)[0])):
            return Column(key, "quantity")
        it = constraint.comparison
        if isinstance(it.left, str) and not it.typed:
            return replace(self.columns[it.left], name=key)
        name = it.left if isinstance(it.left, str) else key
        column = Column.of(name, "quantity", "", it.unit or "", it.typed if it.unit is not None else None)
        return replace(column.in_system(self.units) if it.typed else self.shown(column), name=key)
