"""solve_for: for every design, find the value of one input at which an equality holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hexopt import math as m
from hexopt.equations.arrays import Array, Indices, Mask
from hexopt.equations.trace import Trace, tracing
from hexopt.math import Value
from hexopt.problem.roots import Found, close_in, roots
from hexopt.problem.space import Range
from hexopt.rating.batch import Batch, Rule
from hexopt.rating.case_rater import CaseRater
from hexopt.rating.columns import Column
from hexopt.rating.designs import Designs
from hexopt.rating.preparation import moves_an_inlet
from hexopt.rating.rater import Rater

_GUESS, _OTHER_END = "?guess", "?other end"


@dataclass(frozen=True)
class SolveFor:
    """Rates designs with the input solved for. One that cannot meet the equality gets the nearest value instead."""

    rater: Rater
    variable: Range
    equality: str  # the key of its check
    input_column: Column
    target_column: Column

    def __call__(self, designs: Designs) -> Batch:
        name = self.variable.name
        given = designs.columns.get(name)
        guess = np.full(designs.size, np.nan) if given is None else self.variable.encode(given)
        solving, there = self._in_one_case(designs)
        values = self.variable.decode(solving.search(there, guess))
        batch = self.rater(designs.with_columns({name: values}))
        batch.values[name], batch.solved = values, (name,)
        if not self.rater.searching and (missed := np.flatnonzero(batch.rated & ~batch.feasible)).size:
            self._explain(batch, designs, missed)
        return batch

    def _in_one_case(self, designs: Designs) -> tuple["SolveFor", Designs]:
        """The search need not rate the operating cases that have no say in it."""
        rater, name = self.rater, self.variable.name
        if isinstance(rater, CaseRater) and (alone := rater.deciding(self.equality, name, designs)):
            variable = replace(self.variable, name=rater.cases.split(name)[1])
            return replace(self, rater=alone[0], variable=variable), alone[1]
        return self, designs

    def _detail(self, designs: Designs, u: Array, dogged: bool = True) -> Batch:
        rater = replace(self.rater, detailed=True, dogged=dogged)
        return rater(designs.with_columns({self.variable.name: self.variable.decode(u)}))

    def _sides(self, excess: Mapping[str, Value], rules: Mapping[str, Rule]) -> tuple[Value, Value]:
        """The equality's residual, and the most by which a requirement is missed."""
        r = excess.get(self.equality, np.nan) / self.rater.scales[self.equality]
        missed = [np.where(x > 0, x, 0.0) for key, x in excess.items() if rules[key].kind == "requirement"]
        return np.where(np.isfinite(r), r, np.nan), m.highest(m.stack([0.0, *missed]))

    def search(self, designs: Designs, guess: Array) -> Array:
        """Each design's place in the variable's range, from a guess at it or NaN."""

        def residual(u: Array, rows: Indices) -> tuple[Array, Array]:
            # A search gives up a design that is too slow to solve on the way, as there are others beside it.
            batch = self._detail(designs[rows], u, dogged=not self.rater.searching)
            r, missed = self._sides(batch.excess, batch.rules)
            return np.broadcast_to(r, len(u)), missed

        def quick(rows: Indices, guess: Array, other_end: Array) -> tuple[Found, Mask]:
            return self._by_kernel(designs[rows].with_columns({_GUESS: guess, _OTHER_END: other_end}))

        return roots(residual, guess, quick)

    def _by_kernel(self, designs: Designs) -> tuple[Found, Mask]:
        """With the whole search in the kernel, for designs that hold their guesses. Also the rows that it leaves."""
        rater, name = replace(self.rater, detailed=True), self.variable.name
        left = np.ones(designs.size, bool)
        found = Found(np.empty(designs.size), np.empty(designs.size), ~left)

        def traced(values: dict[str, Value], trace: Trace) -> Found:
            guess, other_end = values.pop(_GUESS), values.pop(_OTHER_END)

            def residual(u: Value) -> tuple[Value, Value]:
                own = replace(trace, checks={}, unsolved={}, thorough=False, noting=False)
                findings = rater.findings(values | {name: self.variable.decode(u)}, own)
                return self._sides(findings.excess, findings.rules)

            with tracing(trace):
                return close_in(residual, guess, other_end=other_end)

        for rows, group in self._with_one_fit(designs):
            if kernel := rater.kernel(group, (self.variable, self.equality), traced):
                some, left[rows] = rater.run(kernel, group)
                for whole, part in zip(found, some, strict=True):
                    whole[rows] = part
        return found, left

    def _with_one_fit(self, designs: Designs) -> Iterator[tuple[Indices, Designs]]:
        """The groups of designs whose fluids keep the same fits over the variable's whole range, as a kernel needs."""
        rater, variable = self.rater, self.variable
        if isinstance(rater, CaseRater):
            return
        low, high = (
            designs.with_columns({variable.name: np.full(designs.size, it)}) for it in (variable.low, variable.high)
        )
        for rows in rater.groups(low):
            if moves_an_inlet(variable.name):
                ends = zip(rater.regimes(low[rows]), rater.regimes(high[rows]), strict=True)
                rows = rows[np.all([np.ones(len(rows), bool), *(a == b for a, b in ends)], axis=0)]
            if len(rows):
                yield rows, low[rows]

    def _explain(self, batch: Batch, designs: Designs, rows: Indices) -> None:
        plain = f"misses {self.equality}"
        rows = rows[[plain in reason for reason in batch.texts["reason"][rows]]]
        if not len(rows):
            return
        detail = self._detail(designs[rows], self.variable.encode(batch.values[self.variable.name][rows]))
        reached = np.broadcast_to(detail.excess[self.equality] + detail.limits[self.equality], len(rows))
        low, high = self.input_column.text(self.variable.low), self.input_column.text(self.variable.high)
        for row, value in zip(rows, reached, strict=True):
            why = f"no {self.variable.name} from {low} to {high} gives {self.equality}: the nearest is "
            batch.texts["reason"][row] = batch.texts["reason"][row].replace(plain, why + self.target_column.text(value))
