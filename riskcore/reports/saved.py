"""A whole analysis as one file: a zip of `analysis.json` and plain NumPy arrays. Nothing in it is ever run.

Every setting is written out, so a later change of default cannot change what a saved file means.
"""

import io
import json
import zipfile
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from riskcore.analysis.analysis import Analysis
from riskcore.data.prices import PriceData
from riskcore.data.reading.sources import ARCHIVE_ERRORS, MAX_UNPACKED_BYTES, load
from riskcore.data.selection import Repair, Selection
from riskcore.errors import RiskcoreError, check_choice
from riskcore.model.spec import ModelSpec
from riskcore.tails.margins import MarginSpec
from riskcore.volatility.spec import FilterSpec

FORMAT, VERSION = "riskcore analysis", 2
SAVED_NAME = "analysis.riskcore"
MANIFEST = "analysis.json"
SETTINGS = ("weights", "level", "value", "horizon", "scenarios", "seed", "side", "shorts", "cash", "locked", "pinned")
DATA_FIELDS = ("kind", "name", "credit", "source_notes", "currencies", "failures", "logs")


def is_saved(name: str, content: bytes) -> bool:
    return name.lower().endswith(".riskcore") or (
        content.startswith(b"PK") and content[30:].startswith(MANIFEST.encode())
    )


def save_analysis(analysis: Analysis) -> bytes:
    data = analysis.data
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "settings": {name: getattr(analysis, name) for name in SETTINGS},
        "model": asdict(analysis.spec),
        "data": {name: getattr(data, name) for name in DATA_FIELDS} | {"selection": asdict(data.selection)},
        "columns": list(data.table.columns),
        "bars": {name: list(table.columns) for name, table in data.bars.items()},
        "quotes": {asset: float(quote) for asset, quote in data.quotes.items()},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        _write_table(archive, data.table)
        for i, table in enumerate(data.bars.values()):
            _write_table(archive, table, f"bars-{i}-")
    return buffer.getvalue()


def _write_table(archive: zipfile.ZipFile, table: pd.DataFrame, prefix: str = "") -> None:
    for part, array in (("dates", table.index.to_numpy()), ("values", table.to_numpy(float))):
        with archive.open(f"{prefix}{part}.npy", "w") as file:
            np.save(file, array, allow_pickle=False)


def _migrated(manifest: dict[str, Any]) -> dict[str, Any]:
    """As the present version would have written it."""
    return manifest | {"bars": {}, "quotes": {}} if manifest["version"] == 1 else manifest


def load_analysis(source: Any) -> Analysis:
    """Open a saved analysis from a path, bytes or a file object. It has `.data`, `.spec`, `.weights` and `.level`."""
    file = load(source, MAX_UNPACKED_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if sum(info.file_size for info in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError("it unpacks to more than the limit of 500 MB")
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] != FORMAT or manifest["version"] < 1:
                raise ValueError("unknown format")
            if manifest["version"] <= VERSION:
                return _build(_migrated(manifest), archive)
    except (*ARCHIVE_ERRORS, RiskcoreError, KeyError, TypeError, AttributeError, MemoryError) as error:
        raise RiskcoreError(
            f"{file.name} is damaged, or is not a saved analysis ({error}). Use another copy."
        ) from None
    raise RiskcoreError(
        f"{file.name} was saved by a newer riskcore (format {manifest['version']}; this one reads up to {VERSION}). "
        "Upgrade riskcore to open it."
    )


def _table(archive: zipfile.ZipFile, columns: list[str], prefix: str = "") -> pd.DataFrame:
    dates, values = (
        np.load(io.BytesIO(archive.read(f"{prefix}{part}.npy")), allow_pickle=False) for part in ("dates", "values")
    )
    index = pd.Index(dates, name="Date" if dates.dtype.kind == "M" else "Row")
    if dates.dtype.kind not in "Mi" or not (index.is_unique and index.is_monotonic_increasing):
        raise ValueError("its dates are out of order")
    return pd.DataFrame(values.astype(float), index, [str(column) for column in columns])


def _build(manifest: dict[str, Any], archive: zipfile.ZipFile) -> Analysis:
    model, saved = manifest["model"], manifest["data"]
    spec = ModelSpec(
        copula=model["copula"],
        estimation=model["estimation"],
        filter=FilterSpec(**model["filter"]),
        margin=MarginSpec(**model["margin"]),
        filters={asset: FilterSpec(**own) for asset, own in model["filters"].items()},
        margins={asset: MarginSpec(**own) for asset, own in model["margins"].items()},
    )
    check_choice("kind of value", saved["kind"], ("prices", "returns"))
    repairs = tuple(Repair(**repair) for repair in saved["selection"]["repairs"])
    data = PriceData(
        _table(archive, manifest["columns"]),
        logs=bool(saved["logs"]),
        kind=saved["kind"],
        name=str(saved["name"]),
        credit=str(saved["credit"]),
        source_notes=tuple(map(str, saved["source_notes"])),
        currencies=dict(saved["currencies"]),
        failures=tuple(map(str, saved["failures"])),
        bars={name: _table(archive, own, f"bars-{i}-") for i, (name, own) in enumerate(manifest["bars"].items())},
        quotes={asset: float(quote) for asset, quote in manifest["quotes"].items()},
        selection=Selection(**saved["selection"] | {"repairs": repairs}),
    )
    return Analysis(data, spec, **{name: manifest["settings"][name] for name in SETTINGS})
