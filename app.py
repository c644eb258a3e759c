"""What is my risk?"""

import streamlit as st

from riskcore.analysis.backtests import verdict_of
from riskcore.analysis.summary import headline
from riskcore.analysis.verdicts import verdicts
from riskcore.ui import backtests, page, risk, widgets
from riskcore.verdict import Verdict

MARKS = {
    True: ":green-badge[:material/check: Sound]",
    False: ":orange-badge[:material/warning: Take a look]",
    None: ":gray-badge[:material/help: Cannot tell]",
}


def show(verdict: Verdict) -> None:
    stage, mark, text = st.columns([1.2, 1.2, 6], vertical_alignment="center")
    with stage:
        page.link(verdict.stage)
    mark.markdown(MARKS[verdict.sound])
    text.markdown(widgets.plain(verdict.text))


outcome = page.start("What is my risk?")
data = outcome.analysis.data
widgets.lead(headline(outcome))
risk.headline_metrics(outcome)
widgets.let_paint()
risk.distribution(outcome)
with st.container(horizontal=True):
    page.link("Data", "Load your own prices")
    page.link("Portfolio", "Move the weights")

st.subheader("How far can I trust it?", anchor=False)
for stage in widgets.cached(
    ("verdicts", outcome.key, tuple(data.notes)), lambda: verdicts(data, outcome.model), "Checking each stage"
):
    show(stage)
show(verdict_of(lambda: backtests.current(outcome)))
if notes := outcome.model.notes:
    with st.expander(f"Notes from the fit ({len(notes)})"):
        widgets.bullets(notes)
