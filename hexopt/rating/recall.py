"""What a model gave for some designs, kept for raters that differ only in their objectives and constraints."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np

from hexopt.equations.trace import Trace
from hexopt.math import Value

T = TypeVar("T")


def _key(value: Value) -> Hashable:
    return (np.shape(value), value.tobytes()) if isinstance(value, np.ndarray | np.generic) else id(value)


class Recall:
    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Any, ...]] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Another process starts with none."""
        return Recall, ()

    def once(self, run: Callable[[], T], values: Mapping[str, Value], trace: Trace) -> T:
        """What `run` gives for these inputs, with all that it states put in the trace."""
        key = trace.size, *((name, _key(value)) for name, value in values.items())
        if key not in self._kept:  # the values are held, so that their ids are not used again
            self._kept[key] = run(), dict(trace.checks), dict(trace.unsolved), values
        found, checks, unsolved, _ = self._kept[key]
        trace.checks |= checks
        trace.unsolved |= unsolved
        return found
