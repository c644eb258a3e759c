"""How a caller keeps results under the content of their inputs."""

import hashlib
from collections.abc import Callable, Hashable
from typing import Protocol, TypeVar

import pandas as pd

T = TypeVar("T")


class Memo(Protocol):
    def __call__(self, key: Hashable, compute: Callable[[], T], /) -> T:
        """The value kept under this key; or `compute()`, which is then kept."""


def no_memo(key: Hashable, compute: Callable[[], T]) -> T:
    return compute()


def fingerprint(table: pd.DataFrame | pd.Series) -> str:
    """A digest of a table's names, dates and values, for cache keys."""
    frame = pd.DataFrame(table)
    digest = hashlib.sha256(repr(list(frame.columns)).encode())
    digest.update(pd.util.hash_array(frame.index.to_numpy()).tobytes())
    digest.update(frame.to_numpy().tobytes())
    return digest.hexdigest()
