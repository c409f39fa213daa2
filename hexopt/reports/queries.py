"""What a result's plain data says: which columns matter, which design to show, and what holds that design back."""

import re
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from hexopt.equations.arrays import Array, Indices, Mask, Selection
from hexopt.plugins.quantities import generic
from hexopt.rating.columns import Column
from hexopt.reports import words
from hexopt.reports.charts.chart import Axis
from hexopt.results.base import Result

_FIRST = ("duty", "effectiveness", "<stream>.t_out", "<stream>.dp", "area", "mass", "ntu", "entropy_generation")


def column(result: Result, name: str) -> Column:
    """The description of a column, even of one that the user has added to the table."""
    return result.columns.get(name) or Column(str(name), "quantity")


def shown(result: Result, name: str, rows: Selection = slice(None)) -> Array:
    """A column of numbers in its shown unit. Rows are counted by position."""
    return column(result, name).convert(result.table[name].iloc[rows].to_numpy(float, na_value=np.nan))


def own_digits(result: Result, name: str) -> int:
    """A size from a catalogue is written as it is ordered: 15.875 mm, not 15.88."""
    return 7 if "choices" in result.setup.get("vary", {}).get(name, ()) else 4


def amount(result: Result, name: str, row: int, digits: int | None = None) -> str:
    return words.amount(column(result, name), result.table[name].iloc[row], digits or own_digits(result, name))


def equalities(result: Result, names: Iterable[str], row: int) -> str:
    return words.listed(f"{name}\u00a0=\u00a0{amount(result, name, row)}" for name in names)


def feasible(result: Result) -> Mask:
    table = result.table
    return table["feasible"].to_numpy(bool) if "feasible" in table else np.ones(len(table), bool)


def flagged(result: Result) -> Mask:
    """Which designs have a warning."""
    table = result.table
    return (table["warnings"].fillna("") != "").to_numpy(bool) if "warnings" in table else np.zeros(len(table), bool)


def signs(result: Result) -> dict[str, int]:
    """Each objective in the table, with 1 if less is better and −1 if more is."""
    objectives = result.setup.get("objectives", ())
    return {o["name"]: -1 if o["sense"] == "maximize" else 1 for o in objectives if o["name"] in result.table}


def extreme(result: Result, name: str) -> str:
    """ "least total cost" or "greatest duty"."""
    return f"{'least' if signs(result).get(name, 1) > 0 else 'greatest'} {words.spoken(column(result, name))}"


def best_row(result: Result, name: str) -> int | None:
    """The position of the feasible design that is best in one objective."""
    scores = np.where(feasible(result), signs(result)[name] * shown(result, name), np.nan)
    return None if np.isnan(scores).all() else int(np.nanargmin(scores))


def varies(values: pd.Series) -> bool:
    """Whether a column changes by more than a solver's tolerance."""
    if not words.is_numeric(values):
        return bool(len(values)) and bool((values != values.iloc[0]).any())
    numbers = values.to_numpy(float, na_value=np.nan)
    low, high = float(np.fmin.reduce(numbers, initial=np.nan)), float(np.fmax.reduce(numbers, initial=np.nan))
    return high - low > 1e-5 * max(abs(low), abs(high)) or (np.isinf(high - low) and high > low)


def key_quantities(result: Result) -> list[str]:
    """The quantities with the most telling first: those that are constrained, then the usual ones, then the rest."""
    named = set(re.findall(r"[\w.]+", " ".join(result.setup.get("constraints", ()))))
    names = [
        name
        for name in result.table
        if column(result, name).role == "quantity"
        and name not in signs(result)
        and words.is_numeric(result.table[name])
    ]
    usual = {name: place for place, name in enumerate(_FIRST)}
    idle = {name for name in names if not result.table[name].any()}
    return sorted(names, key=lambda name: (name in idle, name not in named, usual.get(generic(str(name)), len(usual))))


def changing(result: Result, most: int) -> list[str]:
    """What is worth plotting against the variables: objectives, what was solved for, and quantities that change."""
    found = []
    for name in dict.fromkeys([*signs(result), result.setup.get("solve_for") or "", *key_quantities(result)]):
        if name in result.table and name not in result.setup.get("axes", ()) and varies(result.table[name]):
            found.append(name)
        if len(found) == most:
            break
    return found


def spans_decades(values: Array, ratio: float) -> bool:
    finite = values[np.isfinite(values)]
    return bool(len(finite)) and bool(finite.min() > 0 and finite.max() >= ratio * finite.min())


def axis(result: Result, name: str, values: Array, ratio: float = 100) -> Axis:
    """The axis for these values of a column: logarithmic where a linear one would crowd them into a corner."""
    whole = result.table[name].dtype.kind in "iu"
    return Axis(words.heading(column(result, name)), log=crowded(values, ratio), whole=whole)


def crowded(values: Array, ratio: float = 100) -> bool:
    return spans_decades(values, ratio) and bool(np.nanmedian(values) < 0.25 * values[np.isfinite(values)].max())


def evenly(size: int, most: int) -> Indices:
    """At most so many positions out of `size`, evenly spread, with both ends."""
    return np.arange(size) if size <= most else np.round(np.linspace(0, size - 1, most)).astype(int)


def breakdowns(result: Result) -> list[tuple[str, dict[str, str]]]:
    """Each total that has parts, with the label of each part's column."""
    table, found = result.table, []
    for name in signs(result):
        parts = [part for part in table if column(result, part).role == "part" and part.startswith(f"{name}.")]
        if len(parts) > 1:
            found.append((name, {part: column(result, part).description for part in parts}))
    entropy = {"entropy_heat": "heat transfer", "entropy_friction": "friction"}
    if {"entropy_generation", *entropy} <= set(table) and table["entropy_friction"].any():
        streams = {f"{stream}.entropy_friction": f"friction, {stream}" for stream in result.setup.get("streams", ())}
        if len(streams) > 1 and streams.keys() <= set(table):
            by_stream = sum(table[name].iloc[:1000] for name in streams)
            if np.allclose(by_stream, table["entropy_friction"].iloc[:1000], rtol=1e-6, atol=0, equal_nan=True):
                entropy = {"entropy_heat": "heat transfer"} | streams
        found.append(("entropy_generation", entropy))
    return found


def _limit(result: Result, rule: str) -> str:
    """A study's constraint says what must hold. A model's own rule says what is wrong beyond it."""
    written = rule.startswith(tuple(result.setup.get("constraints", ())))
    return f"the {'limit' if written else 'edge beyond which'} {words.signs(rule)}"


def limits(result: Result, rows: Selection) -> list[list[str]]:
    """For each of these designs, what it sits on: the inequalities that bind, and the bounds of variables."""
    labels = result.table.index[rows]
    found: dict[Hashable, list[str]] = {label: [] for label in labels}
    if (binding := result.extras.get("binding")) is not None:
        for label, constraint in zip(binding["design"], binding["constraint"], strict=True):
            found.get(label, []).append(_limit(result, constraint))
    elif (table := result.extras.get("constraints")) is not None and len(result.table) == 1 and len(table):
        binds = table[table["binds"].astype(bool) & (table["operator"] != "==")]
        found[labels[0]] += (_limit(result, rule) for rule in binds["constraint"])
    for name, variable in result.setup.get("vary", {}).items():
        if name in result.table and variable.get("high", 0) > variable.get("low", 0):
            values = result.table[name].iloc[rows].to_numpy(float)
            for side, bound in ("lower", variable["low"]), ("upper", variable["high"]):
                text = f"the {side} bound of {name}, {words.amount(column(result, name), bound)}"
                for label in labels[np.abs(values - bound) <= 1e-6 * (variable["high"] - variable["low"])]:
                    found[label].append(text)
    return [found[label] for label in labels]


def digits(values: Array) -> int:
    """Enough significant digits to tell these values apart."""
    finite = values[np.isfinite(values)]
    spread = np.ptp(finite) / np.abs(finite).max() if len(finite) and np.ptp(finite) else 0.0
    return int(np.clip(2 - np.floor(np.log10(spread)), 4, 7)) if spread > 1e-5 else 4
