"""A file as rows of text cells, before anything is known of its layout."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskcore.numerics import Array

SAMPLE_ROWS = 120
PADDING = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a"


def sample_of(n: int, size: int = SAMPLE_ROWS) -> Array:
    """The first `size` positions, and as many again spread over the rest."""
    return np.union1d(np.arange(min(n, size)), np.linspace(0, n - 1, min(n, size)).astype(int))


def mask(flags: pa.Array) -> Array:
    return flags.to_numpy(zero_copy_only=False)


@dataclass(frozen=True, eq=False)
class Grid:
    """Row i is cells[starts[i]:ends[i]]; rows may differ in length. The last cell is a spare, empty one."""

    cells: pa.Array
    starts: Array
    ends: Array
    separator: str = ""
    typed: Array | None = None  # cells that a workbook stored as numbers, so their decimal mark is known

    @classmethod
    def from_lists(cls, lists: pa.Array, separator: str = "", typed: Array | None = None) -> "Grid":
        offsets = lists.offsets.to_numpy().astype(np.int64)
        cells = pa.concat_arrays([pc.utf8_trim(lists.values, PADDING), pa.array([""])])
        return cls(cells, offsets[:-1], offsets[1:], separator, None if typed is None else np.append(typed, False))

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[str]], separator: str = "", typed: Array | None = None) -> "Grid":
        rows, kind = iter(rows), pa.list_(pa.string())
        chunks = [pa.array([], kind)]
        while chunk := list(islice(rows, 2000)):  # a few at a time, since Python's strings take much memory
            chunks.append(pa.array(chunk, kind))
        return cls.from_lists(pa.concat_arrays(chunks), separator, typed)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def width(self) -> int:
        return int((self.ends - self.starts).max(initial=0))

    @cached_property
    def filled(self) -> Array:
        """The number of cells with text in each row."""
        total = np.concatenate([[0], np.cumsum(mask(pc.not_equal(self.cells, "")), dtype=np.int32)])
        return total[self.ends] - total[self.starts]

    def row(self, i: int) -> list[str]:
        return self.cells[self.starts[i] : self.ends[i]].to_pylist()

    def positions(self, column: int, rows: Array | slice = slice(None)) -> Array:
        at = self.starts[rows] + column
        return np.where(at < self.ends[rows], at, len(self.cells) - 1)

    def column(self, column: int, rows: Array | slice = slice(None)) -> pa.Array:
        return self.cells.take(self.positions(column, rows))

    def between(self, first: int, stop: int) -> "Grid":
        """The columns from `first` up to `stop`."""
        ends = np.minimum(self.starts + stop, self.ends)
        return replace(self, starts=np.minimum(self.starts + first, ends), ends=ends)

    def transposed(self, first_row: int) -> "Grid":
        at = np.concatenate([self.positions(j, slice(first_row, None)) for j in range(self.width)])
        offsets = np.arange(self.width + 1, dtype=np.int32) * (len(self) - first_row)
        typed = None if self.typed is None else self.typed[at]
        return Grid.from_lists(pa.ListArray.from_arrays(offsets, self.cells.take(at)), self.separator, typed)
