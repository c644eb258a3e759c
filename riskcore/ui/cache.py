"""One bounded cache for the whole server.

Every key is made from the content of the inputs, so a visitor can only ever be given results of their own data.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")
MAX_BYTES = 512 * 2**20
ENTRY_BYTES = 100_000  # charged to every entry, for all that `size_of` cannot see


def size_of(value: object, depth: int = 5) -> int:
    """Roughly the bytes in the arrays and tables that a value holds."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, bytes):
        return len(value)
    if isinstance(value, pd.DataFrame | pd.Series):
        return 8 * (value.size + len(value))
    if depth == 0:
        return 0
    return sum(size_of(part, depth - 1) for part in _parts(value))


def _parts(value: object) -> list[object]:
    """A sequence's items, an object's attributes, or a dictionary's values."""
    if isinstance(value, list | tuple):
        return list(value)
    contents = getattr(value, "__dict__", value)
    return list(contents.values()) if isinstance(contents, dict) else []


class Cache:
    """Drops the least recently used entries once it holds more than `max_bytes`."""

    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self.max_bytes, self.bytes = max_bytes, 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        size = ENTRY_BYTES + size_of(value)
        with self._lock:
            if key not in self._entries:
                self._entries[key] = (value, size)
                self.bytes += size
            while self.bytes > self.max_bytes:
                oldest = next(iter(self._entries))
                _, freed = self._entries.pop(oldest)
                self.bytes -= freed
        return value


memo = Cache()
