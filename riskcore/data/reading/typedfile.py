"""Workbooks and Parquet files, whose cells have types, as grids."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskcore.data.reading.grid import Grid
from riskcore.data.reading.sources import ARCHIVE_ERRORS, check_size
from riskcore.data.reading.textfile import split_text
from riskcore.errors import RiskcoreError


class Workbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            if content.startswith(b"PK"):
                for rows, columns in _declared_sizes(content):
                    check_size(rows, rows * columns)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (CalamineError, *ARCHIVE_ERRORS) as error:
            raise RiskcoreError(f"The workbook is damaged or has a password ({error}). Save it again.") from None
        self.sheets = tuple(self._book.sheet_names)

    def grid(self, sheet: str) -> Grid:
        from python_calamine import CalamineError

        try:
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except CalamineError as error:
            raise RiskcoreError(f"The sheet {sheet} is damaged ({error}). Save the workbook again.") from None
        if not any(cell != "" for row in rows for cell in row):
            raise RiskcoreError(f"The sheet {sheet} is empty. Choose another one.")
        if all(_is_one_text(row) for row in rows):
            return split_text("\n".join(str(row[0]) for row in rows))  # a CSV pasted into one column
        typed = np.array([isinstance(cell, float) for row in rows for cell in row])
        return Grid.from_rows(map(_texts, rows), typed=typed)


def _is_one_text(row: Sequence[object]) -> bool:
    return isinstance(row[0], str) and all(cell == "" for cell in row[1:])


def _texts(row: Sequence[object]) -> list[str]:
    return [str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell) for cell in row]


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _declared_sizes(content: bytes) -> Iterator[tuple[int, int]]:
    """A sheet is loaded as a full rectangle, so one far-off cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as file:
                    if found := re.search(rb'dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', file.read(4096)):
                        yield int(found[2]), _column_number(found[1])


def parquet_grid(content: bytes) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(content))
        check_size(file.metadata.num_rows, file.metadata.num_rows * file.metadata.num_columns)
        frame = file.read().to_pandas()
    except (pa.ArrowException, OSError, ValueError) as error:
        raise RiskcoreError(f"The Parquet file is damaged ({error}). Save it again.") from None
    frame = frame.reset_index(drop=frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index))
    if frame.empty:
        raise RiskcoreError("It is empty. Choose a file with prices in it.")
    levels = frame.columns.nlevels
    columns, typed = [], []
    for heading, series in frame.items():
        numeric = pd.api.types.is_float_dtype(series) or pd.api.types.is_integer_dtype(series)
        if not numeric:
            cells = pa.array(series.astype(str))
        elif series.hasnans:
            cells = pa.array(series)
        else:
            cells = pa.array(series.to_numpy())
        head = pa.array([str(part) for part in (heading if levels > 1 else [heading])])
        columns.append(pa.concat_arrays([head, pc.fill_null(cells.cast(pa.string()), "")]))
        typed.append(np.r_[[False] * levels, np.full(len(frame), numeric)])
    offsets = np.arange(len(columns) + 1, dtype=np.int32) * (len(frame) + levels)
    lists = pa.ListArray.from_arrays(offsets, pa.concat_arrays(columns))
    return Grid.from_lists(lists, typed=np.concatenate(typed)).transposed(0)
