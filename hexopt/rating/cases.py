"""Operating cases: the conditions that one exchanger must work in."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hexopt.equations.arrays import Array, Mask
from hexopt.equations.component import Declared
from hexopt.equations.inputs import Choice, Input
from hexopt.errors import InputError, quote, unknown
from hexopt.rating.designs import DesignColumn, Designs, Picks, in_row
from hexopt.reading import units

FEW = 12  # up to so many cases have columns and constraints of their own
_SHARE = Input("", "share of the time", at_least=0)
_HOURS = Input("h", "running hours", at_least=0)
_SIZES = ("m", "m^2", "m^3", "1/m")


@dataclass(frozen=True)
class Case:
    """One operating point. `changes` gives the inputs and the objectives' constants that differ from the study's.

    `share` is its part of the running time, as a fraction or in hours. With 0, the case is only checked. Cases with
    no share divide what is left of the time equally.
    """

    name: str
    changes: Mapping[str, object] = field(default_factory=dict)
    share: object = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a case's name comes first, and must be a text, not {quote(self.name)}")
        if not isinstance(self.changes, Mapping):
            raise InputError(f"the case {self.name!r} must map inputs to values, as in {{'cold.t_in': '30 °C'}}")


@dataclass(frozen=True)
class Cases:
    """Checked cases. Each column has a value for every case, and `given` says which cases set it themselves.

    `named` are the places of those that have names of their own in a study, such as "summer.duty".
    """

    names: tuple[str, ...]
    shares: Array
    columns: dict[str, Any]
    given: dict[str, Mask]
    named: dict[str, int]
    typed: dict[str, str]

    def __len__(self) -> int:
        return len(self.names)

    def split(self, name: str) -> tuple[int | None, str]:
        """ "summer.duty" as the case's place and "duty"."""
        case, _, rest = name.partition(".")
        return (self.named[case], rest) if rest and case in self.named else (None, name)

    def own_values(self) -> dict[str, object]:
        """What the named cases set, as "summer.cold.t_in"."""
        return {
            f"{case}.{name}": column.options[column.codes[i]] if isinstance(column, Picks) else float(column[i])
            for case, i in self.named.items()
            for name, column in self.columns.items()
            if self.given[name][i]
        }

    def setting(self, place: int, name: str, column: DesignColumn) -> "Cases":
        """With one case setting this input. The column has its value in every case."""
        given = self.given.get(name, False) | (np.arange(len(self)) == place)
        return replace(self, columns=self.columns | {name: column}, given=self.given | {name: given})

    def everywhere(self, name: str) -> bool:
        """Whether every case sets this input, so that the study's own value of it is never used."""
        return name in self.given and bool(self.given[name].all())


def is_hardware(name: str, declared: Input | Choice, parts: Collection[str]) -> bool:
    """`parts` are the streams and the objectives, all of whose inputs belong to the operation."""
    if "." in name:
        return name.partition(".")[0] not in parts
    return isinstance(declared, Choice) or declared.size or declared.integer or declared.unit in _SIZES


def _shares(cases: Sequence[Case]) -> Array:
    def read(case: Case) -> tuple[float, bool]:
        where = f"the share of {case.name}"
        hours = isinstance(case.share, str) and units.fits(units.split_value(case.share, where)[1], "h")
        return (_HOURS if hours else _SHARE).read(case.share, where)[0], hours

    given = {i: read(case) for i, case in enumerate(cases) if case.share is not None}
    kinds = {hours for share, hours in given.values() if share}
    total, rest = math.fsum(share for share, _ in given.values()), len(cases) - len(given)
    if len(kinds) > 1:
        raise InputError("some cases have their share in hours and some as a fraction; give them all in one way")
    if rest and (total >= 1 or True in kinds):
        raise InputError("the shares that are given leave no known time for the other cases; give each its share")
    if not rest and not total:
        raise InputError("every case has share=0, so there is no time to take the objectives over; give one a share")
    shares = np.array([given[i][0] if i in given else (1 - total) / rest for i in range(len(cases))])
    return shares / shares.sum()


def _column(
    name: str, cases: Sequence[Case], declared: Declared, own: object, others: Mapping[str, DesignColumn]
) -> tuple[DesignColumn, str]:
    it = declared[name]
    if own is None and (lacking := [case.name for case in cases if name not in case.changes]):
        raise InputError(f"some cases give {name}, but neither the model nor the case {lacking[0]!r} does")
    if isinstance(it, Choice):
        return Picks.of(it, [case.changes.get(name, own) for case in cases], f"a case's {name}"), ""
    values, typed = np.full(len(cases), np.nan if own is None else own), ""
    for i, case in enumerate(cases):
        if name in case.changes:
            value = case.changes[name]
            reader = it if isinstance(value, float) else in_row(it, name, others, i)
            values[i], unit = reader.read(value, f"{case.name}.{name}")
            typed = typed or unit
    return values, typed


def read_cases(
    cases: Sequence[Case], declared: Declared, own: Mapping[str, object], parts: Collection[str], texts: str
) -> Cases:
    """`own` are the study's values. Of many cases, those are named that `texts` mention."""
    for case in cases:
        if not isinstance(case, Case):
            raise InputError(f"cases must be a list of Case(name, changes), or a table; {quote(case)} is neither")
    names = tuple(case.name.strip() for case in cases)
    if len(set(names)) < len(names):
        raise InputError(f"two cases are named {next(it for it in names if names.count(it) > 1)!r}; rename one")
    changed = dict.fromkeys(name for case in cases for name in case.changes)
    for name in changed:
        if name not in declared:
            raise unknown("input", name, declared, "in a case")
        if is_hardware(name, declared[name], parts):
            raise InputError(f"a case cannot change {name}: every case has the same exchanger; give it in the model")
    columns: dict[str, Any] = {}
    typed = {}
    for name in sorted(changed, key=lambda name: declared[name].follows):
        columns[name], typed[name] = _column(name, cases, declared, own.get(name), columns)
    given = {name: np.array([name in case.changes for case in cases]) for name in columns}
    named = {name: i for i, name in enumerate(names) if len(names) <= FEW or not i or f"{name}." in texts}
    for name in named.keys() & {*parts, *(key.partition(".")[0] for key in declared)}:
        raise InputError(f"a case cannot be named {name!r}, which is already the name of a stream or an input")
    named = {name.replace(".", "_"): i for name, i in named.items()}
    return Cases(names, _shares(cases), columns, given, named, typed)


def crossed(cases: Cases, designs: Designs, own: Mapping[str, object], declared: Declared) -> Designs:
    """Every design in the first case, then every design in the second, and so on.

    A case's own variable goes before what the case sets, that before a design's value, and that before the model's.
    """
    count, size = len(cases), designs.size
    of_case: dict[str, dict[int, object]] = {}
    for key, column in designs.columns.items():
        place, name = cases.split(key)
        if place is not None:
            of_case.setdefault(name, {})[place] = column
        elif cases.everywhere(name):
            raise InputError(
                f"every case sets {name}, so it would have no effect; name one, as in {cases.names[0]}.{name}"
            )
    columns: dict[str, object] = {}
    plain = (name for name in designs.columns if cases.split(name)[0] is None)
    for name in (name for name in dict.fromkeys([*plain, *cases.columns, *of_case]) if name in declared):
        layers: list[tuple[Any, Any, Any]] = []  # the cases that each covers, its column, and how that is laid out
        if name in designs.columns:
            layers.append((slice(None), designs.columns[name], np.s_[None, :]))
        if name in cases.columns:
            rows = cases.given[name] if layers else slice(None)
            layers.append((rows, cases.columns[name][np.arange(count)[rows]], np.s_[:, None]))
        if not layers:
            if own.get(name) is None and len(of_case[name]) < count:
                raise InputError(f"the model has no {name} for the cases that do not give one")
            it, value = declared[name], own.get(name, np.nan)
            if name in own or not isinstance(it, Choice):
                base = Picks.of(it, [value], name) if isinstance(it, Choice) else np.array([value], float)
                layers.append((slice(None), base, np.s_[:, None]))
        layers += ((place, column, np.s_[:]) for place, column in of_case.get(name, {}).items())
        columns[name] = _laid(layers, count, size)
    return Designs(count * size, columns)


def _laid(layers: Sequence[tuple[Any, Any, Any]], count: int, size: int) -> DesignColumn:
    picks = isinstance(layers[0][1], Picks)
    grid = np.empty((count, size), np.intp if picks else float)
    options: tuple[object, ...] = ()
    names: tuple[object, ...] = ()
    for rows, column, axes in layers:
        grid[rows] = (column.codes + len(options) if picks else column)[axes]
        if picks:
            options, names = options + column.options, names + column.names
    return Picks(options, names, grid.ravel()) if picks else grid.ravel()
