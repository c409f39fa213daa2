"""The outcome of rating some designs."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from hexopt.equations.arrays import Array, Mask, Texts
from hexopt.math import Value
from hexopt.rating.designs import Rows


@dataclass(frozen=True)
class Rule:
    """What a check is, apart from its numbers."""

    kind: str
    operator: str
    text: str
    names: tuple[str, ...] = ()


def plain_rule(text: str) -> str:
    """A model's own rule, without the numbers that differ between designs."""
    return re.sub(r":? ?[^:]*\{.*", "", text) or re.sub(r"\{[^}]*\}( (°C|K|bar|mm)\b)?", "its limit", text)


def left_side(operator: str, excess: Value, limit: Value) -> Value:
    """The value that a check compares with its limit."""
    return limit - excess if operator[0] == ">" else limit + excess


@dataclass
class Batch:
    """Arrays with an entry for each design.

    `rated` is False where the model's requirements are missed. The values of such a design are kept for the
    solvers, which find their way back by them, and are never shown.
    """

    size: int
    rated: Mask
    feasible: Mask
    values: dict[str, Value] = field(
        default_factory=dict
    )  # quantities, objectives and their parts; a float stands for all
    texts: dict[str, Texts] = field(default_factory=dict)  # "reason" and "warnings", where any design has one
    rules: dict[str, Rule] = field(default_factory=dict)  # these three only in a detailed rating
    excess: dict[str, Value] = field(default_factory=dict)
    limits: dict[str, Value] = field(default_factory=dict)
    faults: Counter[str] = field(default_factory=Counter)  # how many designs a plugin failed on, by reason
    solved: tuple[str, ...] = ()  # the inputs among the values, found by solve_for

    def column(self, name: str) -> Array:
        return np.broadcast_to(self.values.get(name, np.nan), self.size)

    def text(self, name: str) -> Texts:
        return self.texts[name] if name in self.texts else np.full(self.size, "", object)

    @classmethod
    def failed(cls, size: int, reason: str) -> "Batch":
        texts = {"reason": np.full(size, reason, object)}
        return cls(size, np.zeros(size, bool), np.zeros(size, bool), texts=texts, faults=Counter({reason: size}))

    @classmethod
    def gather(cls, size: int, parts: Iterable[tuple[Rows, "Batch"]]) -> "Batch":
        """One batch from parts that between them cover every row."""
        whole = cls(size, np.zeros(size, bool), np.zeros(size, bool))
        filled: list[Rows] = []
        for rows, part in parts:
            if part.size == size and isinstance(rows, slice):
                return part
            whole.rated[rows], whole.feasible[rows] = part.rated, part.feasible
            whole.rules |= part.rules
            whole.faults.update(part.faults)
            whole.solved = part.solved or whole.solved
            for group, absent in (("values", np.nan), ("texts", ""), ("excess", np.nan), ("limits", np.nan)):
                columns, new = getattr(whole, group), getattr(part, group)
                for name in {**columns, **new}:
                    value = new.get(name, absent)
                    held = columns.get(name, absent if filled else value if np.ndim(value) == 0 else absent)
                    if not isinstance(held, np.ndarray):
                        if np.ndim(value) == 0 and value == held:
                            columns[name] = held
                            continue
                        columns[name] = np.empty(size, object if group == "texts" else float)
                        for earlier in filled:
                            columns[name][earlier] = held
                    columns[name][rows] = value
            filled.append(rows)
        return whole
