"""A result in a few lines, in the units that the user typed."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from hexopt.cli.terminal import print_table, say
from hexopt.rating.columns import Column
from hexopt.reading.numerals import format_number
from hexopt.results.base import Result

_HEADLINES = ("duty", "effectiveness", "area", "mass", "pumping_power")
_MOST_ROWS, _MOST_COLUMNS = 12, 9


def has_no_answer(result: Result) -> bool:
    return result.status in ("infeasible", "failed")


def print_result(result: Result) -> None:
    say()
    say(f"{result.title}: {result.kind}", "bold")
    say(f"{result.status.capitalize()}: {result.message}", "red" if has_no_answer(result) else "green")
    if not result.table.empty:
        _BODIES.get(result.kind, _print_small_table)(result)
    for warning in result.warnings:
        say(f"warning: {warning}", "yellow")


def _number(column: Column, value: object) -> str:
    if pd.isna(value) is True:
        return "-"
    return format_number(column.convert(value), 5) if pd.api.types.is_float(value) else str(value)


def _print_designs(result: Result, rows: Mapping[str, object], names: list[str]) -> None:
    """Designs side by side, each under its label."""
    lines = []
    for name in dict.fromkeys(name for name in names if name in result.table):
        column, values = result.columns[name], [result.table.at[row, name] for row in rows.values()]
        if not all(pd.isna(value) for value in values):
            lines.append([name, *(_number(column, value) for value in values), column.shown])
    if lines:
        print_table(lines, ["", *rows, ""] if any(rows) else (), right=range(1, len(rows) + 1))


def _print_design(result: Result) -> None:
    first = next(iter(result.setup.get("cases", {}).get("named", ())), "")  # the plain names repeat its columns
    names = [name for name in result.table if f"{first}.{name}" not in result.table]
    outlets = [name for ending in (".t_out", ".dp") for name in names if name.endswith(ending)]
    shown = [name for name in (*_HEADLINES, *outlets) if name in result.table and result.table[name].any()]
    label = "nearest design" if result.status == "infeasible" else ""
    _print_designs(result, {label: result.table.index[0]}, [*result.variables, *result.objectives, *shown])
    constraints = result.extras.get("constraints")
    if constraints is not None and not has_no_answer(result):
        binding = constraints[constraints["binds"] & (constraints["operator"] != "==")]
        # A model's own rule is named after what is wrong beyond it.
        limits = binding["constraint"].where(
            binding["kind"] == "constraint", "the edge beyond which " + binding["constraint"]
        )
        if len(limits):
            say(f"Limited by: {'; '.join(limits)}")


def _print_extremes(result: Result) -> None:
    """The best feasible design for each objective."""
    feasible = result.table[result.table["feasible"]]
    if len(result.table) == 1 or feasible.empty or not result.objectives:
        return _print_design(result) if len(result.table) == 1 else _print_small_table(result)
    best = {}
    for objective in result.setup["objectives"]:
        name, least = objective["name"], objective["sense"] == "minimize"
        best[f"{'least' if least else 'greatest'} {name}"] = (
            feasible[name].idxmin() if least else feasible[name].idxmax()
        )
    _print_designs(result, best, [*result.variables, *result.objectives, "duty"])


def _print_small_table(result: Result) -> None:
    table = result.table
    if len(table) > _MOST_ROWS:
        return
    whole = len(table.columns) <= _MOST_COLUMNS
    if not whole:
        labels = [name for name in table if name not in result.columns or name == table.columns[0]]
        inputs = [name for name, column in result.columns.items() if column.role == "input" and name in table]
        wanted = [
            *labels,
            *(n for n in inputs if table[n].nunique() > 1),
            *result.variables,
            *result.objectives,
            *_HEADLINES[:2],
        ]
        table = table[list(dict.fromkeys(name for name in wanted if name in table))[:_MOST_COLUMNS]]
    if len(table.columns):
        columns = [result.columns.get(name) or Column(name, "quantity") for name in table]
        rows = [list(map(_number, columns, row)) for row in table.itertuples(index=False)]
        numeric = [i for i, name in enumerate(table) if pd.api.types.is_numeric_dtype(table[name])]
        print_table(rows, [column.heading for column in columns], right=numeric)
        if whole and (meanings := [columns[i].description for i in numeric if columns[i].description]):
            say(f"The numbers are: {'; '.join(meanings)}.", "dim")


def _print_runs(result: Result) -> None:
    setup = result.setup
    names = ["row", *setup["labels"][:1], *(setup["fitted"] if setup["each"] else ())]
    names += [*(f"{name}.residual" for name in setup["measured"]), "imbalance"]
    _print_small_table(replace(result, table=result.table[[name for name in names if name in result.table]]))


_BODIES: dict[str, Callable[[Result], None]] = {
    "optimum": _print_design,
    "pareto": _print_extremes,
    "sweep": _print_extremes,
    "calibration": _print_runs,
}
