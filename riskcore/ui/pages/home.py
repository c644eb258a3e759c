"""The home page: the headline figures, and a verdict on each stage behind them."""

import streamlit as st

from riskcore.analysis.analysis import Outcome
from riskcore.analysis.summary import headline
from riskcore.ui import backtests, page, risk, widgets
from riskcore.verdict import Verdict

MARKS = {
    True: ":green-badge[:material/check: Sound]",
    False: ":orange-badge[:material/warning: Take a look]",
    None: ":gray-badge[:material/help: Cannot tell]",
}


def show() -> None:
    outcome = page.start("What is my risk?")
    _figures(outcome)
    _verdicts(outcome)
    if notes := outcome.model.notes:
        with st.expander(f"Notes from the fit ({len(notes)})"):
            widgets.bullets(notes)


def _figures(outcome: Outcome) -> None:
    widgets.lead(headline(outcome))
    risk.headline_metrics(outcome)
    risk.distribution(outcome)
    with st.container(horizontal=True):
        page.link("Data", "Load your own prices")
        page.link("Portfolio", "Move the weights")


def _verdicts(outcome: Outcome) -> None:
    """The stages are on screen before the backtest, which is slower, begins."""
    st.subheader("How far can I trust it?", anchor=False)
    with widgets.waiting("Checking each stage"):
        stages = outcome.stage_verdicts
    for verdict in [*stages, outcome.cross_check.verdict]:
        _verdict_row(verdict)
    with widgets.waiting(backtests.WAITING):
        verdict = backtests.with_long_run(outcome).backtest_verdict
    _verdict_row(verdict)


def _verdict_row(verdict: Verdict) -> None:
    stage, mark, text = st.columns([1.2, 1.2, 6], vertical_alignment="center")
    with stage:
        page.link(verdict.stage if verdict.stage in page.PAGES else "Portfolio", verdict.stage)
    mark.markdown(MARKS[verdict.sound])
    text.markdown(widgets.plain(verdict.text))
