"""Where data come from: a sample, or uploaded files with their corrections."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from riskcore.data.prices import PriceData
from riskcore.data.reader import join_files, read_file
from riskcore.data.reading.options import Reading, ReadOptions
from riskcore.data.reading.sources import Source, open_sources
from riskcore.data.reading.textfile import CODE_PAGES
from riskcore.data.samples import SAMPLES, load_sample
from riskcore.errors import AmbiguousFileError, RiskcoreError
from riskcore.reports.saved import is_saved, load_analysis
from riskcore.text import listing
from riskcore.ui import state, widgets
from riskcore.ui.cache import memo
from riskcore.ui.loading import forget_uploads, use
from riskcore.ui.widgets import plain

Setting = tuple[str, str, dict[object, str]]  # a field of ReadOptions, its label, and the words for each value


@dataclass
class Upload:
    """One uploaded file, what the user said of it, and how the last attempt to read it went."""

    source: Source
    options: ReadOptions
    reading: Reading | None = None
    problem: RiskcoreError | None = None


def uploads() -> list[Upload]:
    return st.session_state.setdefault("uploads", [])


def sample_picker(current: PriceData) -> None:
    def load(name: str | None) -> None:
        if name:
            use(load_sample(name))

    shown = current.name if current.name in SAMPLES and not current.readings else None
    state.bound(
        st.selectbox,
        "Use a sample",
        "sample",
        shown,
        load,
        options=list(SAMPLES),
        placeholder="Choose a sample",
        index=None,
    )


def uploader() -> None:
    key = f"uploader {st.session_state.get('uploader number', 0)}"

    def receive() -> None:
        earlier = {upload.source: upload.options for upload in uploads()}
        files = st.session_state[key]
        saved = [file for file in files if is_saved(file.name, file.getvalue())]
        if saved:
            forget_uploads()
            state.change_analysis(load_analysis(saved[-1]), [f"Opened the saved analysis {saved[-1].name}."])
            return
        sources = open_sources(files) if files else []
        st.session_state["uploads"] = [Upload(source, earlier.get(source, ReadOptions())) for source in sources]
        st.session_state["unread"] = bool(sources)

    st.file_uploader(
        "Or upload price files, or a saved analysis",
        accept_multiple_files=True,
        key=key,
        on_change=state.attempt,
        args=(receive,),
        help="CSV, TSV, text, Excel or Parquet, zipped or not, just as downloaded. Several files join into one set.",
    )


def read_uploads() -> None:
    """Read the files if they or their options changed, and propose the result."""
    if not st.session_state.get("unread"):
        return
    contents = []
    with st.spinner("Reading the files…"):
        for upload in uploads():
            key = ("file", upload.source.name, hashlib.sha256(upload.source.content).digest(), upload.options)
            try:
                contents.append(memo(key, partial(read_file, upload.source, upload.options)))
                upload.reading, upload.problem = contents[-1].reading, None
            except RiskcoreError as problem:
                upload.problem = problem
        if contents and len(contents) == len(uploads()):
            state.attempt(lambda: state.change_data(join_files(contents)))
    st.session_state["unread"] = False


def _correct(upload: Upload, changes: dict[str, Any]) -> None:
    upload.options = replace(upload.options, **changes)
    st.session_state["unread"] = True


def questions() -> None:
    """Each file that could not be read, with a button for each way to settle it."""
    for i, upload in enumerate(uploads()):
        problem = upload.problem
        if problem is not None:
            widgets.error(f"{problem} {state.KEPT}")
            if isinstance(problem, AmbiguousFileError):
                with st.container(horizontal=True):
                    for label, value in problem.choices.items():
                        state.button(plain(label), _correct, upload, {problem.option: value}, key=f"answer {i} {label}")


def corrections() -> None:
    files = uploads()
    if not files:
        return
    with st.expander("How the files were read", expanded=any(upload.problem for upload in files)):
        upload = files[0]
        if len(files) > 1:
            names = {i: file.source.name for i, file in enumerate(files)}
            upload = files[widgets.choose(st.selectbox, "File", names, "file")]
        reading = upload.reading or Reading(upload.source.name, "not read yet", ReadOptions())
        widgets.caption(f"{reading.file}: {reading.layout}. Anything left on automatic is worked out from the file.")
        state.bound(
            st.multiselect,
            "Columns with the values",
            "read columns",
            list(upload.options.columns),
            lambda chosen: _correct(upload, {"columns": chosen}),
            options=list(dict.fromkeys([*reading.headings, *upload.options.columns])),
            placeholder=f"Automatic: {listing(reading.understood.columns)}",
            accept_new_options=True,
        )
        settings = _settings(upload, reading)
        for row in (settings[:4], settings[4:]):
            for column, (name, label, choices) in zip(st.columns(4), row, strict=False):
                with column:
                    _option(upload, reading, name, label, choices)


def _settings(upload: Upload, reading: Reading) -> list[Setting]:
    """The options that bear on this file."""
    settings: list[Setting] = []
    if len(reading.sheets) > 1:
        settings.append(("sheet", "Sheet", {sheet: sheet for sheet in reading.sheets}))
    settings.append(("date_column", "Date column", {heading: heading for heading in reading.headings}))
    settings.append(("dayfirst", "Order in dates", {True: "day first", False: "month first"}))
    settings.append(("decimal", "Decimal mark", {".": "point", ",": "comma"}))
    settings.append(("kind", "The values are", {"prices": "prices", "returns": "returns"}))
    if "returns" in (reading.understood.kind, upload.options.kind):
        settings.append(("percent", "Returns are in", {True: "percent", False: "decimals"}))
        settings.append(("log", "Kind of return", {False: "simple", True: "log"}))
    if reading.understood.encoding not in (None, "utf-8"):
        pages = (*CODE_PAGES, str(reading.understood.encoding))
        settings.append(("encoding", "Encoding", {page: page for page in pages}))
    return settings


def _option(upload: Upload, reading: Reading, name: str, label: str, choices: Mapping[object, str]) -> None:
    found = getattr(reading.understood, name)
    automatic = f"Automatic: {choices[found]}" if found in choices else "Automatic"
    labels = {None: automatic, **choices}
    values = {text: value for value, text in labels.items()}

    def correct(text: str) -> None:
        changes = {name: values[text]}
        if name == "sheet":  # another sheet has other columns
            changes.update(columns=(), date_column=None)
        _correct(upload, changes)

    shown = labels.get(getattr(upload.options, name), automatic)
    state.bound(st.selectbox, label, f"read {name}", shown, correct, options=list(values))
