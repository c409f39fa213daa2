"""What a report shows of one design besides its row: profiles along it, and its cross-section."""

from collections.abc import Iterator
from copy import copy
from functools import partial

import numpy as np
import pandas as pd

from hexopt.equations.arrays import Array, Indices, Selection
from hexopt.equations.loops import mapped
from hexopt.equations.trace import Trace, tracing
from hexopt.errors import DesignError, InputError
from hexopt.math import Value
from hexopt.plugins.model import Model
from hexopt.rating.designs import Designs
from hexopt.rating.rater import Rater


def _prepared(rater: Rater, designs: Designs) -> Iterator[tuple[Indices, Model]]:
    """The rows that can go in one call, each with the model made ready for them."""
    for rows in rater.groups(designs) if designs.size else ():
        for piece in designs[rows].pieces(rater.model.batch):
            part = designs[rows[piece]]
            with tracing(Trace(part.size)), np.errstate(all="ignore"):
                model = rater.prepared(part.values(rater.model.batch == 1))
            yield rows[piece], model


def _by_design(table: pd.DataFrame) -> pd.DataFrame:
    return table if table.empty else table.sort_values("design", kind="stable", ignore_index=True)


def profiles(rater: Rater, designs: Designs, labels: Selection) -> pd.DataFrame:
    """A long table with a row for each position of each design. Its "design" column holds the `labels`."""
    frames = []
    for rows, model in _prepared(rater, designs):
        with tracing(Trace(len(rows))), np.errstate(all="ignore"):
            along = model.along()
        if along:
            shape = (max(len(np.atleast_2d(values)) for values in along.values()), len(rows))
            columns = {name: np.broadcast_to(values, shape).T.ravel() for name, values in along.items()}
            frames.append(pd.DataFrame({"design": np.repeat(np.asarray(labels)[rows], shape[0]), **columns}))
    return _by_design(pd.concat(frames) if frames else pd.DataFrame())


def sections(rater: Rater, designs: Designs, labels: Indices) -> pd.DataFrame:
    """A long table with a row for each shape of each design."""
    shapes: list[dict[str, object]] = []
    for rows, model in _prepared(rater, designs) if type(rater.model).section is not Model.section else ():
        for label, one in zip(labels[rows], _each_design(model, len(rows)), strict=True):
            with tracing(Trace(1)), np.errstate(all="ignore"):
                drawn = one.section()
            shapes += (
                {"design": label} | {k: v.item() if hasattr(v, "item") else v for k, v in vars(s).items()}
                for s in drawn
            )
    return _by_design(pd.DataFrame(shapes))


def _each_design(model: Model, size: int) -> Iterator[Model]:
    """A prepared model's designs, with plain numbers. Making the streams ready for each takes longer than drawing."""

    def differs(part: object) -> bool:
        shapes: list[tuple[int, ...]] = []
        mapped(part, lambda values: shapes.append(values.shape))
        return (size,) in shapes

    def at(place: int, values: Array) -> Value:
        return values[place] if values.shape == (size,) else values

    differing = {name: part for name, part in vars(model).items() if differs(part)}
    for place in range(size):
        one = copy(model)
        vars(one).update(mapped(differing, partial(at, place)))
        yield one


def profile_of(model: Model) -> pd.DataFrame:
    design = model.rate().iloc[0]
    if not design["feasible"]:
        raise DesignError(f"this design has no profile, because {design['reason']}")
    table = profiles(Rater(model), Designs(1, {}), [0])
    if table.empty:
        raise InputError(f"{type(model).__name__} has no profile for this design")
    return table.drop(columns="design")
