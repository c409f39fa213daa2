"""Runs a graph: at first by the interpreter that serves for all, and once that pays, by one compiled for it alone.

The two give the same bits, so a result does not depend on which has run.
"""

import os
import pickle
import zlib
from base64 import b64decode, b64encode
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from threading import Lock
from time import perf_counter
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from hexopt.equations.arrays import Array
from hexopt.equations.graph import Graph, as_bytes
from hexopt.kernels import native
from hexopt.kernels.fusion import fused
from hexopt.kernels.native import Interpreter
from hexopt.kernels.program import LANES, OPERATIONS, Program, program_of
from hexopt.kernels.schedule import Schedule, schedule_of
from hexopt.math import Value
from hexopt.reading import cache as disk

# Seconds spent in the common interpreter. Compiling takes several times as long, but serves every later run too.
WORTH_COMPILING, _FOR_EACH_INSTRUCTION = 0.2, 1e-5
WORTH_KEEPING = 0.05  # and for the next process, from here
_AT_ONCE = 64 * LANES  # designs, between which Ctrl-C is heard

_lock = Lock()


def available() -> bool:
    return os.environ.get("HEXOPT_KERNELS") != "0" and native.processor() is not None


def _packed(content: bytes) -> str:
    return b64encode(zlib.compress(content, 1)).decode()


def _unpacked(text: str) -> bytes:
    return zlib.decompress(b64decode(text))


def _common_key() -> list[object]:
    return ["interpreter", native.processor()]


@cache
def _common() -> Interpreter:
    if not (kept := disk.read(_common_key())):
        disk.write(_common_key(), (kept := [_packed(native.compiled(OPERATIONS))])[0])
    return Interpreter(_unpacked(kept[0]))


def _compiled(schedule: Schedule) -> dict[str, Any]:
    schedule = fused(schedule)
    operations = list(dict.fromkeys(["end", "copy", *(it[0] for it in schedule.instructions if it[0] != "carry")]))
    program = program_of(schedule, operations)
    return {
        "interpreter": _packed(native.compiled(operations)),
        "program": _packed(program.code.tobytes()),
        "registers": program.registers,
        "inputs": schedule.inputs,
        "constants": schedule.constants,
    }


class _Code:
    """What runs every graph of one form, whatever the values of its constants."""

    def __init__(self, key: list[object], graph: Graph, outputs: Sequence[int]) -> None:
        self._key, self.spent, self.worth = key, 0.0, np.inf
        if kept := disk.read(key):
            self._change_to(kept[0])
            self.inputs, self.constants = kept[0]["inputs"], kept[0]["constants"]
        else:
            schedule = schedule_of(graph, outputs)
            self.running = _common(), program_of(schedule)
            self.schedule = as_bytes(schedule)  # which is far smaller than its tuples
            self.worth = WORTH_COMPILING + _FOR_EACH_INSTRUCTION * len(schedule.instructions)
            self.inputs, self.constants = schedule.inputs, schedule.constants

    def _change_to(self, kept: Mapping[str, Any]) -> None:
        program = Program(np.frombuffer(_unpacked(kept["program"]), np.int32), kept["registers"])
        self.running = Interpreter(_unpacked(kept["interpreter"])), program
        self.schedule, self.worth = b"", np.inf

    def specialise(self) -> None:
        with _lock:
            if self.schedule:
                if not (kept := disk.read(self._key)):
                    disk.write(self._key, (kept := [_compiled(pickle.loads(self.schedule))])[0])
                self._change_to(kept[0])


_in_use: WeakValueDictionary[Hashable, _Code] = WeakValueDictionary()


class Machine:
    """`inputs` are those of the graph's that it reads, in order."""

    def __init__(self, graph: Graph, outputs: Sequence[int]) -> None:
        form, self._outputs = (graph.form(), tuple(outputs)), len(outputs)
        with _lock:
            self._code = _in_use.get(form) or _Code(["kernel", *form, native.processor()], graph, outputs)
            _in_use[form] = self._code
        values = {node: value for value, node in graph.constants.items()}
        self.inputs = self._code.inputs
        self._constants = np.array([values[node] for node in self._code.constants])[:, None]

    def specialise(self) -> None:
        """Change to this graph's own interpreter, which another process may have made by now."""
        self._code.specialise()

    @property
    def is_worth_keeping(self) -> bool:
        """Whether a later process would gain from its being compiled now. Not if the cache keeps nothing."""
        return bool(self._code.schedule and self._code.spent >= WORTH_KEEPING and disk.read(_common_key()))

    def __call__(self, inputs: Sequence[Value], size: int) -> Array:
        """A row for each output, from a value or a column for each input."""
        columns = -(-size // LANES) * LANES
        given, found = np.empty((len(inputs), columns)), np.empty((self._outputs, columns))
        for row, values in zip(given, inputs, strict=True):
            row[:size] = values
        given[:, size:] = given[:, size - 1 : size]
        for first in range(0, columns, _AT_ONCE):
            if self._code.spent >= self._code.worth:
                self.specialise()
            began, (interpreter, program) = perf_counter(), self._code.running
            memory = np.empty(program.registers * LANES + 8)
            registers = memory[-memory.ctypes.data % 64 // 8 :]
            registers[: len(self._constants) * LANES].reshape(-1, LANES)[:] = self._constants
            arrays = program.code, registers, given[:, first:], found[:, first:]
            interpreter.run(*(it.ctypes.data for it in arrays), columns, min(columns - first, _AT_ONCE))
            self._code.spent += perf_counter() - began
        return found[:, :size]
