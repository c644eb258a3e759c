"""/Portfolio: the weights, and the risk that follows them as they move."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from riskcore.analysis.summary import headline
from riskcore.ui import page, risk, state, widgets
from riskcore.ui.pages.portfolio import blocks, takeaway, weights, whatif

TABS = {
    "Contributions": whatif.sources,
    "One weight": whatif.one_weight,
    "Diversification": whatif.diversification,
    "Horizons": whatif.horizons,
    "Model risk": whatif.model_risk,
    "Stress": whatif.stress_tests,
    "Block maxima": blocks.block_maxima_model,
    "Take away": takeaway.take_away,
}


def show() -> None:
    summary = page.frame("Portfolio")
    summary.empty()  # a fragment may only write to a place outside it that has been written to before
    _what_if(summary)


@st.fragment
def _what_if(summary: DeltaGenerator) -> None:
    """The numbers go out first, and the charts after them."""
    outcome = state.settle()
    answer = st.container()
    controls, results = st.columns([1, 2], gap="medium")
    with results:
        risk.headline_metrics(outcome)
    with answer:
        widgets.lead(headline(outcome))
    with controls:
        weights.rows(outcome)
        widgets.let_paint()
        weights.tools(outcome)
    with results:
        risk.distribution(outcome)
    risk.settings(outcome)
    page.summarise(summary, outcome)
    widgets.show_open_tab(TABS, "portfolio tab", outcome)
