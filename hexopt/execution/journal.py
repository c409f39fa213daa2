"""An append-only file of checksummed records, and a rated batch as one of them."""

import json
import os
import struct
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from hexopt.rating.batch import Batch, Rule

_HEAD = struct.Struct("<24sQI")  # the key, the length, and a checksum of the key and the content
_NUMBERS = ("values", "excess", "limits")


class Journal:
    """Records by key. Whatever follows the last whole record, as after a crash, is passed over and written over."""

    def __init__(self, path: Path) -> None:
        path.touch()
        self._file = path.open("r+b", buffering=0)
        self._places: dict[bytes, tuple[int, int]] = {}
        self._end, size = 0, path.stat().st_size
        while len(head := self._file.read(_HEAD.size)) == _HEAD.size:
            key, length, check = _HEAD.unpack(head)
            start = self._end + _HEAD.size
            if start + length > size or zlib.crc32(self._file.read(length), zlib.crc32(key)) != check:
                break
            self._places[key], self._end = (start, length), start + length
        self._torn = self._end < size

    def __contains__(self, key: bytes) -> bool:
        return key in self._places

    def read(self, key: bytes) -> bytes:
        start, length = self._places[key]
        self._file.seek(start)
        return self._file.read(length)

    def append(self, key: bytes, content: bytes) -> None:
        """Once this returns the system has the record, so it outlives the process."""
        if self._torn:
            self._file.truncate(self._end)
        self._torn = True
        self._file.seek(0, os.SEEK_END)
        rest = memoryview(_HEAD.pack(key, len(content), zlib.crc32(content, zlib.crc32(key))) + content)
        while rest:
            rest = rest[self._file.write(rest) :]
        self._torn, self._end = False, self._file.tell()

    def start_again(self, key: bytes, content: bytes) -> None:
        """Forget every record, and write this one."""
        self._places, self._end, self._torn = {}, 0, True
        self.append(key, content)

    def close(self) -> None:
        self._file.close()


def pack(batch: Batch) -> bytes:
    """A line of JSON, then the arrays' bytes in the order in which that names them."""
    arrays: list[Any] = [batch.rated, batch.feasible]
    outline: dict[str, Any] = {"size": batch.size, "solved": batch.solved, "faults": batch.faults, "texts": {}}
    outline["rules"] = {key: [*vars(rule).values()] for key, rule in batch.rules.items()}
    for group in _NUMBERS:
        columns = getattr(batch, group)
        outline[group] = {name: None if isinstance(it, np.ndarray) else it for name, it in columns.items()}
        arrays += [np.ascontiguousarray(it, "<f8") for it in columns.values() if isinstance(it, np.ndarray)]
    for name, texts in batch.texts.items():
        codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
        outline["texts"][name] = list(codes)
        arrays.append(np.fromiter(map(codes.__getitem__, texts), "<u4", batch.size))
    return b"".join([json.dumps(outline).encode(), b"\n", *arrays])


def unpack(content: bytes) -> Batch:
    place = content.index(b"\n") + 1
    outline = json.loads(content[:place])

    def take(dtype: str) -> Any:
        nonlocal place
        array = np.frombuffer(content, dtype, outline["size"], place).copy()
        place += array.nbytes
        return array

    batch = Batch(outline["size"], take("?"), take("?"))
    for group in _NUMBERS:
        setattr(batch, group, {name: take("<f8") if it is None else it for name, it in outline[group].items()})
    batch.texts = {name: np.array(texts, object)[take("<u4")] for name, texts in outline["texts"].items()}
    batch.rules = {key: Rule(a, b, c, tuple(names)) for key, (a, b, c, names) in outline["rules"].items()}
    batch.faults, batch.solved = Counter(outline["faults"]), tuple(outline["solved"])
    return batch
