"""What happens when I move the weights?"""

import streamlit as st

from riskcore.charts.risk import contributions, loss_distribution
from riskcore.portfolio.summary import headline, positions_table
from riskcore.ui import page, risk, state, widgets

summary = page.frame("Portfolio")
summary.empty()


@st.fragment
def what_if() -> None:
    outcome = state.settle()
    answer = st.container()
    controls, results = st.columns([1, 2], gap="large")
    with results:
        risk.headline_metrics(outcome)
    with answer:
        widgets.lead(headline(outcome))
    with controls:
        risk.weight_sliders(outcome)
        widgets.let_paint()
        risk.level_control(outcome)
        risk.value_control(outcome)
    with results:
        losses = outcome.scenarios.losses(outcome.analysis.weights)
        widgets.chart(loss_distribution(losses, outcome.risk, outcome.span), "losses", "Loss distribution")
        risk.simulation_error(outcome)
    widgets.chart(contributions(outcome.risk), "contributions", "Where the risk comes from")
    widgets.table(positions_table(outcome.risk), "positions")
    page.summarise(summary, outcome)


what_if()
