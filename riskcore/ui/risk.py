"""The headline figures and the controls beside them."""

from functools import partial

import streamlit as st

from riskcore.portfolio.analysis import Outcome
from riskcore.portfolio.summary import money, share
from riskcore.portfolio.weights import equal_weights, rebalance
from riskcore.text import percent
from riskcore.ui import state
from riskcore.ui.glossary import HELP
from riskcore.ui.widgets import metric, plain

LEVELS = (0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
SLIDERS_IN_VIEW = 6


def headline_metrics(outcome: Outcome) -> None:
    risk, value = outcome.risk, outcome.analysis.value
    var, es, benefit = st.columns([1, 1, 1.3])
    with var:
        metric(f"VaR {percent(risk.level)}", f"{risk.var:.2%}", f"{money(risk.var * value)} in money", "VaR")
    with es:
        metric(f"ES {percent(risk.level)}", f"{risk.es:.2%}", f"{money(risk.es * value)} in money", "ES")
    with benefit:
        metric(
            "Diversification benefit",
            share(risk.es_diversification),
            f"on ES; {share(risk.var_diversification)} on VaR",
        )


def simulation_error(outcome: Outcome) -> None:
    risk = outcome.risk
    st.caption(
        f"Simulation error, from {len(outcome.scenarios):,} scenarios: ±{100 * risk.var_error:.3f} points on VaR and "
        f"±{100 * risk.es_error:.3f} on ES. The model's own error is larger."
    )


def level_control(outcome: Outcome) -> None:
    level = outcome.analysis.level
    state.bound(
        st.selectbox,
        "Confidence level",
        "level",
        level,
        lambda chosen: state.change(level=chosen),
        options=sorted({*LEVELS, level}),
        format_func=percent,
        help=HELP["Confidence level"],
    )


def value_control(outcome: Outcome) -> None:
    state.bound(
        st.number_input,
        "Portfolio value",
        "value",
        float(outcome.analysis.value),
        lambda amount: state.change(value=amount),
        min_value=1.0,
        max_value=1e15,
        step=100_000.0,
        format="%.0f",
        help=HELP["Portfolio value"],
    )


def _move(asset: str, target: float) -> None:
    state.change(weights=rebalance(state.analysis().weights, asset, target / 100))


def weight_sliders(outcome: Outcome) -> None:
    weights = outcome.analysis.weights
    with st.container(height=480 if len(weights) > SLIDERS_IN_VIEW else "content", border=True):
        for asset, weight in weights.items():
            state.bound(
                st.slider,
                plain(asset),
                f"weight {asset}",
                round(100 * weight, 6),
                partial(_move, asset),
                min_value=0.0,
                max_value=100.0,
                step=0.1,
                format="%.1f%%",
                disabled=len(weights) == 1,
            )
    state.button("Equal weights", lambda: state.change(weights=equal_weights(weights)))
