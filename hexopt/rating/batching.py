"""Whether a user's plugins can rate many designs in one call, and a warning where a slip keeps them from it."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

import numpy as np

from hexopt.equations.arrays import Array, Indices
from hexopt.equations.trace import Trace
from hexopt.errors import HexoptWarning
from hexopt.math import Value
from hexopt.rating.designs import Designs, Picks

Score = Callable[[Mapping[str, Value], Trace], tuple[dict[str, Value], dict[str, Value]]]
Groups = Callable[[Designs], Iterator[Indices]]


def _warn(fault: str, advice: str) -> None:
    warnings.warn(f"A plugin {fault}, so each design is rated alone, which is slow. {advice}.", HexoptWarning, 2)


def explain_slowness(error: Exception) -> None:
    """For an error that arrays raise, and single designs do not."""
    if isinstance(error, ValueError) and "broadcast" in str(error):
        advice = "Pass hx.solve all that differs between designs, streams included"
        _warn("has arrays of unlike shapes when it rates many designs", advice)


def spread(size: int, most: int = 16) -> Indices:
    """A few rows, from the first to the last."""
    return np.unique(np.linspace(0, size - 1, most).astype(np.intp))


def takes_arrays(score: Score, groups: Groups, designs: Designs) -> bool:
    """False if it raises on arrays for a design that it can rate as plain numbers, or if it mixes designs up."""
    sample = designs[spread(designs.size)]
    for row in spread(sample.size, 4)[::-1]:
        chosen = {k: it[np.full(sample.size, row)] for k, it in sample.columns.items() if isinstance(it, Picks)}
        alike = sample.with_columns(chosen)
        rows = max(groups(alike), key=len)  # only designs with the same choices and fits are ever rated together
        rows = np.roll(rows, -1 - np.abs(rows - row).argmin())  # the nearest to this row comes last
        company = alike[rows[spread(len(rows), 4)]]
        twice = company[np.array([-1, -1])]
        try:
            alone = score(twice.values(), Trace(2))
        except Exception as error:
            with suppress(Exception):
                score(twice.values(plain=True), Trace(1))
                explain_slowness(error)
                return False
        else:
            return not _mixes_designs(score, company, alone)
    return True


def _last(scored: tuple[dict[str, Value], dict[str, Value]]) -> Array:
    return np.array([np.ravel(x)[-1] for part in scored for x in part.values()], float)


def _mixes_designs(score: Score, designs: Designs, alone: tuple[dict[str, Value], dict[str, Value]]) -> bool:
    """Whether the last design's numbers change in the company of the others, and not by chance."""
    values = designs.values()
    try:
        together, own = _last(score(values, Trace(designs.size))), _last(alone)
        changed = np.isfinite(own) & ~np.isclose(together, own, rtol=1e-3, atol=1e-6)
        mixes = changed.any() and (changed & (together == _last(score(values, Trace(designs.size))))).any()
    except Exception:  # another of the designs cannot be rated
        return False
    if mixes:
        _warn("mixes designs up, as x[0] and x.mean() do", "Keep a value for each design instead")
    return bool(mixes)
