"""Keeps read lines in a temporary file, sorted into batches of a size that does not grow."""

import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from domain.data.problems import InputError
from domain.records.contents import Array

BATCH = 200_000  # lines
_IN_MEMORY = 20_000_000  # bytes


class Spool:
    def __init__(self, dtype: np.dtype[Any], lines: int) -> None:
        self._dtype, self._lock = dtype, threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._pieces: list[list[tuple[int, int]]] = [[] for _ in range(lines // BATCH + 1)]

    def add(self, lines: Array, keys: Array) -> None:
        """Lines with the same key end in the same batch."""
        batches = keys % len(self._pieces)
        try:
            for batch in np.unique(batches).tolist():
                content = lines[batches == batch].tobytes()
                self._pieces[batch].append((self._file.tell(), len(content)))
                self._file.write(content)
        except OSError as error:
            raise InputError(
                f"The lines cannot be kept in {tempfile.gettempdir()} while they are added up: "
                f"{error.strerror or error}. Free some space there: about 100 MB for a million "
                "lines."
            ) from error

    def batches(self) -> Iterator[Array]:
        for pieces in filter(None, self._pieces):
            content = bytearray()
            with self._lock:
                for start, size in pieces:
                    self._file.seek(start)
                    content += self._file.read(size)
            yield np.frombuffer(content, self._dtype)
