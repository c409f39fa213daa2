"""The table that users see: inputs, quantities, objectives, and the verdict on each design."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hexopt.equations.component import check_complete, declarations, declared_inputs, entries, rivals
from hexopt.equations.inputs import Choice
from hexopt.plugins.model import Model, streams_of
from hexopt.rating.batch import Batch
from hexopt.rating.case_rater import CaseRater
from hexopt.rating.designs import Designs, Picks, read_designs
from hexopt.rating.kernel_store import forget_own_code
from hexopt.rating.rater import HIDDEN, WORTH_A_KERNEL, Rater
from hexopt.rating.scheduling import run


def fixed_inputs(model: Model, varied: Collection[str]) -> dict[str, object]:
    """The inputs that every design shares, down to those of the streams."""
    displaced = rivals(model, varied)
    return {
        name: declared.name_of(value) if isinstance(declared, Choice) else value
        for name, declared, value, _ in entries(model)
        if value is not None
        and name not in varied
        and name not in displaced
        and (name in declarations(model) or name.rpartition(".")[0] in streams_of(model))
    }


def tabulate(rater: Rater, designs: Designs, batch: Batch) -> pd.DataFrame:
    varied = {
        name: column.column() if isinstance(column, Picks) else column for name, column in designs.columns.items()
    }
    solved = {name: batch.values[name] for name in batch.values if name in batch.solved}
    columns = varied | solved
    fixed = fixed_inputs(rater.model, columns)
    if isinstance(rater, CaseRater):  # a plain input is the first case's
        first = rater.in_case(designs.with_columns(solved), 0)[1].columns
        fixed |= {k: v.column() if isinstance(v, Picks) else v for k, v in first.items() if k in fixed}
    columns |= fixed
    for name, values in columns.items():
        if getattr(rater.declared[name], "integer", False) and np.all(np.round(values) == values):
            columns[name] = np.asarray(values).astype(np.int64)[()]
    blank = None if batch.rated.all() else ~batch.rated
    for name, values in batch.values.items():
        if name not in columns and HIDDEN not in name:
            columns[name] = values if blank is None else np.where(blank, np.nan, values)
    columns |= {"feasible": batch.feasible, **{name: batch.texts.get(name, "") for name in ("reason", "warnings")}}
    seen: set[int] = set()
    for name, values in columns.items():
        if isinstance(values, str):  # pandas would check each copy of it
            columns[name] = pd.Series([values]).array.repeat(designs.size)
        elif isinstance(values, np.ndarray):  # two names for one array must not share it
            columns[name] = values.copy() if values.base is not None or id(values) in seen else values
            seen.add(id(values))
    # A copy joins the columns into blocks, without which pandas warns at every column added to a wide table.
    return pd.DataFrame(columns, index=pd.RangeIndex(designs.size), copy=len(columns) > 90 and designs.size <= 20_000)


def _stand_in(empty: Designs) -> Designs:
    """One design with no values, so that a table with no rows still has its columns."""
    return Designs(1, {name: np.full(1, np.nan) for name, c in empty.columns.items() if not isinstance(c, Picks)})


def rate_designs(model: Model, given: object) -> pd.DataFrame:
    declared = declared_inputs(model)
    designs = read_designs(given, declared)
    check_complete(model, designs.columns)
    rater = Rater(model, ranges=designs.ranges(declared))
    if designs.size >= WORTH_A_KERNEL:
        forget_own_code()
    rated = designs if designs.size else _stand_in(designs)
    table = tabulate(rater, rated, run(_Wary(rater), rated, piece_for(model)))[: designs.size]
    if isinstance(given, pd.DataFrame):
        table.index = given.index
    return table


@dataclass(frozen=True)
class _Wary:
    """Rates the designs one at a time if the plugins cannot take them together.

    It finds that out where the designs are rated, so that a model which crashes ends only a worker.
    """

    rater: Rater

    def __call__(self, designs: Designs) -> Batch:
        rater = self.rater
        if designs.size == 1 or rater.model.batch == 1 or rater.takes_arrays(designs):
            return rater(designs)
        return Batch.gather(designs.size, ((rows, rater(designs[rows])) for rows in designs.pieces(1)))


def piece_for(model: Model, solving: bool = False) -> int:
    """How many designs make one piece of work: enough to be worth sending to a worker."""
    return model.batch if solving or model.batch == 1 else min(8 * model.batch, max(model.batch, 16384))
