"""What is my risk?"""

import streamlit as st

from riskcore.portfolio.summary import headline
from riskcore.portfolio.verdicts import verdicts
from riskcore.ui import page, risk, widgets

MARKS = {
    True: ":green-badge[:material/check: Sound]",
    False: ":orange-badge[:material/warning: Look]",
    None: ":gray-badge[Not run]",
}

outcome = page.start("What is my risk?")
analysis = outcome.analysis
widgets.lead(headline(outcome))
risk.headline_metrics(outcome)
risk.distribution(outcome)
with st.container(horizontal=True):
    page.link("Data", "Load your own prices")
    page.link("Portfolio", "Move the weights")

st.subheader("How far can I trust it?", anchor=False)
key = ("verdicts", outcome.key, tuple(analysis.data.notes))
for verdict in widgets.cached(key, lambda: verdicts(analysis.data, outcome.model), "Checking each stage"):
    stage, mark, text = st.columns([1.2, 0.9, 6], vertical_alignment="center")
    with stage:
        page.link(verdict.stage)
    mark.markdown(MARKS[verdict.sound])
    text.markdown(widgets.plain(verdict.text))
if notes := outcome.model.notes:
    with st.expander(f"Notes from the fit ({len(notes)})"):
        widgets.bullets(notes)
