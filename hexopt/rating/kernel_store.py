"""The kernels that have been traced in this process."""

import gc
import logging
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from threading import RLock
from typing import Any
from uuid import uuid4

from hexopt.equations.component import Component, entries
from hexopt.kernels.kernel import Kernel
from hexopt.kernels.machine import Machine
from hexopt.plugins.registry import comes_with_hexopt

_MOST = 256


@dataclass
class _Entry:
    kernel: Kernel[Any] | None  # None for what cannot be traced
    trusted: bool
    parts: Sequence[object]  # held, so that their ids are not used again


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()
_lock = RLock()
_call = uuid4().hex


def is_bundled(parts: Iterable[object]) -> bool:
    """Whether all the code came with hexopt. Any other may read a global or a file that the user changes."""
    for part in parts:
        code = getattr(part, "function", part)
        module = code.__module__ if callable(code) else type(code).__module__
        if (module or "").partition(".")[0] not in ("builtins", "numpy") and not comes_with_hexopt(module):
            return False
        if isinstance(part, Component) and not is_bundled(it.value for it in entries(part)):
            return False
    return True


def stored(parts: Sequence[object], settings: Hashable, trace: Callable[[bool], Kernel[Any]]) -> Kernel[Any] | None:
    """The kernel of these very objects with these settings. `trace` is told whether their code can be trusted."""
    key = (*map(id, parts), settings)
    with _lock:
        if entry := _entries.get(key):
            _entries.move_to_end(key)
            return entry.kernel
    trusted, collecting = is_bundled(parts), gc.isenabled()
    gc.disable()  # which would look through the growing graph again and again
    try:
        kernel = trace(trusted)
    except Exception as error:  # NumPy rates it instead, and reports a true fault
        kernel = None
        logging.getLogger("hexopt").info("%s runs on NumPy: %s", type(parts[0]).__name__, error)
    finally:
        if collecting:
            gc.enable()
    with _lock:
        _entries[key] = _Entry(kernel, trusted, parts)
        if len(_entries) > _MOST:
            _entries.popitem(last=False)
    return kernel


def worth_keeping() -> list[Machine]:
    """The kernels that have run for long, but not for long enough to be compiled."""
    with _lock:
        return [it.kernel.machine for it in _entries.values() if it.kernel and it.kernel.machine.is_worth_keeping]


def current_call() -> str:
    """A name for the user's present call, by which a worker knows that it has ended."""
    return _call


def forget_own_code() -> None:
    """Each call that a user makes traces their own code afresh."""
    global _call
    with _lock:
        _call = uuid4().hex
        for key in [key for key, entry in _entries.items() if not entry.trusted]:
            del _entries[key]
