"""/Data: loading prices, mending them, and a first look."""

import streamlit as st

from riskcore.analysis.summary import data_line
from riskcore.data.prices import PriceData
from riskcore.ui import history, loading, page, realized, state, widgets
from riskcore.ui.pages.data import overview, selection, sources, yahoo, young


def show() -> None:
    data = _load()
    selection.controls(data)
    with st.container():
        selection.notes(data)
        realized.mapping(data)
    overview.show(data)


def _load() -> PriceData:
    """The ways to load data. Returns those to show: the data in use, or refused ones that the user may mend."""
    summary = page.frame("Data")
    answer = st.container()
    samples, files = st.columns([1, 2])
    with files:
        sources.uploader()
    with st.expander("Or fetch from Yahoo Finance"):
        yahoo.yahoo_form()
    with st.container():
        sources.read_uploads()
        sources.questions()

    analysis = page.summarise(summary, state.settle()).analysis
    data, problem = state.refused() or (analysis.data, "")
    with answer:
        opening = "Still in use: " if problem else ""
        widgets.lead(f"{opening}{analysis.data.name}: {data_line(analysis)}.")
        if words := history.in_use(analysis):
            st.markdown(widgets.plain(words))
    with samples:
        sources.sample_picker(data)
    with st.container():
        if problem:
            widgets.error(f"{problem} {state.KEPT}")
            young.remedies(data)
            state.button(widgets.plain(f"Go back to {analysis.data.name}"), loading.use, analysis.data)
        sources.corrections()
    return data
