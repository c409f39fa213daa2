"""A study as solvers and analyses see it: it rates designs, and places in the unit cube."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from hexopt.equations.arrays import Array
from hexopt.plugins.model import Model
from hexopt.problem.points import Points
from hexopt.problem.solve_for import SolveFor
from hexopt.problem.space import Named
from hexopt.problem.statement import Statement
from hexopt.rating.batch import Batch
from hexopt.rating.designs import Designs
from hexopt.rating.rater import WORTH_A_KERNEL, WORTHWHILE, Rater
from hexopt.rating.scheduling import run
from hexopt.rating.tabulation import piece_for, tabulate

FINE = 1e-11  # the precision of implicit states under finite differences
_SOLVING = 1e-8  # and wherever a design is brought onto a limit, which must then hold within 1e-7
_WORTH_SOLVING_IN_A_KERNEL = 100  # designs
_MOST_CHOICES = 48


class Problem(Statement):
    tried = 0  # designs, since `start_counting`

    @cached_property
    def faults(self) -> Counter[str]:
        return Counter()

    @cached_property
    def _choices(self) -> float:
        """How many combinations of named choices there are. Each has kernels of its own."""
        return prod(v.count for v in self.space.variables if isinstance(v, Named))

    @cached_property
    def _on_arrays(self) -> dict[frozenset[str], bool]:
        """Whether the plugins take arrays, by the inputs that vary."""
        return {}

    def rater_for(self, designs: Designs, searching: bool = False) -> Rater:
        """The study's rater, with its fluids fitted widely enough for designs outside the study's own ranges.

        Only when `searching` is a size between two of a catalogue's taken as no design of its own.
        """
        ranges = dict(self.rater.ranges)
        for name, (low, high) in designs.ranges(self.declared).items():
            known = ranges.get(name, (low, high))
            ranges[name] = (min(low, known[0]), max(high, known[1]))
        catalogues = self.rater.catalogues if searching else {}
        return replace(self.rater, ranges=ranges, catalogues=catalogues, searching=searching)

    def rate(
        self,
        designs: Designs,
        *,
        solve: bool = True,
        detailed: bool = False,
        precision: float | None = None,
        screened: bool = True,
        stage: str | None = None,
        searching: bool = False,
    ) -> Batch:
        """Rate any designs; inputs that they do not give keep the model's values.

        With `solve`, the solve_for input is found for each, starting from the designs' own value if they have one.
        `precision` is that of implicit states, where finite differences need more. Without `screened`, a design
        outside an input's limits is infeasible.
        """
        solving = solve and self.solve_for is not None
        precision = precision or (_SOLVING if self.solve_for or detailed else Rater.precision)
        many = designs.size >= (_WORTH_SOLVING_IN_A_KERNEL if solving else WORTH_A_KERNEL * self._choices)
        repeated = (searching or many) and self._choices <= _MOST_CHOICES
        job: Any = replace(
            self.rater_for(designs, searching),
            detailed=detailed,
            precision=precision,
            screened=screened,
            repeated=repeated,
        )
        piece = self._piece(job, designs, solving, staged=stage is not None)
        if solving:
            variable: Any = self.space.variables[self.solved_index]
            key = self.equalities[0]
            job = SolveFor(job, variable, key, self.columns[variable.name], self.constraint_column(key))
        batch = run(job, designs, piece, stage)
        self.tried += designs.size
        self.faults.update(batch.faults)
        return batch

    def _piece(self, rater: Rater, designs: Designs, solving: bool, staged: bool) -> int:
        """Pieces are what workers share and a checkpoint keeps, so a slow model needs small ones."""
        if self.model.batch > 1 and designs.size > 1:
            if (varied := frozenset(designs.columns)) not in self._on_arrays:
                middle = self.space.decode(np.full((1, len(self.space)), 0.5)).columns
                solved = {name: np.repeat(middle[name], designs.size) for name in filter(None, [self.solve_for])}
                self._on_arrays[varied] = rater.takes_arrays(designs.with_columns(solved))
            if not self._on_arrays[varied]:
                return 1
        piece = piece_for(self.model, solving)
        untuned = self.model.batch == Model.batch  # its cost is unknown: it may loop over its designs
        return min(piece, max(32, -(-designs.size // 16))) if staged and untuned else piece

    def start_counting(self) -> None:
        """Count from here the designs tried, and those on which a plugin raised or gave NaN."""
        self.tried = 0
        self.faults.clear()

    @property
    def solved_index(self) -> int:
        return self.space.names.index(str(self.solve_for))

    def table(self, designs: Designs, batch: Batch) -> pd.DataFrame:
        return tabulate(self.rater, designs, batch)

    def points(self, u: Array, *, solve: bool = True, warm: bool = False, precision: float | None = None) -> Points:
        """Rate places in the unit cube. `warm` says that their solve_for coordinate is already a good guess."""
        designs = self.space.decode(u)
        if solve and self.solve_for and not warm:
            del designs.columns[self.solve_for]
        batch = self.rate(designs, solve=solve, detailed=True, precision=precision, searching=True)
        if batch.solved:
            u = u.copy()
            u[:, self.solved_index] = self.space.variables[self.solved_index].encode(batch.values[batch.solved[0]])

        def matrix(values: list[Array | float]) -> Array:
            filled = np.empty((len(u), len(values)))
            for i, column in enumerate(values):
                filled[:, i] = column
            return filled

        f = matrix([batch.column(objective.name) for objective in self.objectives]) * self.signs
        f[~np.isfinite(f).all(axis=1)] = np.nan
        g, h = (
            matrix([batch.excess.get(key, np.nan) / self.scales[key] for key in keys])
            for keys in (self.inequalities, self.equalities)
        )
        own = [self.rules[key].kind != "constraint" for key in self.inequalities]
        g[~np.isfinite(g) & batch.rated[:, None] & np.array(own, bool)] = -1.0  # a check that this choice does not make
        f[~batch.rated & ~(g[:, own] > -1e-12).any(axis=1)] = np.nan  # no rating, and no margin to come back by
        worth = matrix([batch.values.get(objective.name + WORTHWHILE, 1.0) for objective in self.objectives])
        return Points(u, f, g, h, worth, np.array(batch.column("duty")), batch.feasible)
