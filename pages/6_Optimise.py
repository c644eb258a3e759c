"""Which weights carry the least tail risk?"""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from riskcore.charts import whatif as charts
from riskcore.data.calendar import PERIODS_A_YEAR
from riskcore.portfolio.optimise import efficient_frontier
from riskcore.text import listing, percent
from riskcore.ui import page, risk, state, widgets
from riskcore.ui.glossary import HELP

outcome = page.start("Optimise")
analysis, model, scenarios = outcome.analysis, outcome.model, outcome.scenarios
level, assets = analysis.level, list(model.assets)
factor = PERIODS_A_YEAR.get(outcome.period, 1)
per = "a year" if outcome.period in PERIODS_A_YEAR else "a period"
answer, picture = st.container(), st.container()

with st.expander("Bounds and expected returns", key="optimiser settings"):
    left, right = st.columns([1, 2])
    with left:
        risk.level_control(outcome)
    with right:
        origins = {"history": "Historical average", "model": "The model's forecast", "typed": "My own"}
        origin = widgets.choose(
            st.segmented_control, "Expected returns", origins, "expected", help=HELP["Expected return"]
        )
    means = outcome.one_period.returns.mean() if origin == "model" else np.expm1(model.returns).mean()
    start = pd.DataFrame({"Minimum (%)": 0.0, "Maximum (%)": 100.0}, pd.Index(assets, name="Asset"))
    left, right = st.columns([3, 2])
    with left:
        limits = widgets.editor(start, "bounds")
    with right:
        shown = (100 * factor * means).round(2).rename(f"Expected return (% {per})").rename_axis("Asset").to_frame()
        if origin == "typed":
            means = widgets.editor(shown, "typed returns").iloc[:, 0] / 100 / factor
        else:
            widgets.table(shown, "expected returns")


def send(weights: pd.Series) -> None:
    state.propose(
        replace(state.analysis(), weights=weights.to_dict(), locked=()),
        ["These weights are now on the Portfolio page's sliders."],
    )


details = st.container()
with picture, widgets.guarded():
    bounds = {asset: (low / 100, high / 100) for asset, low, high in limits.itertuples()}
    key = (outcome.key, analysis.horizon, analysis.scenarios, analysis.seed)
    found = widgets.cached_with_progress(
        ("frontier", key, level, tuple(bounds.values()), tuple(means)),
        lambda progress: efficient_frontier(scenarios, level, means, bounds, progress),
    )
    fresh = widgets.cached_with_progress(
        ("fresh", key),
        lambda progress: model.simulate(analysis.scenarios, analysis.horizon, analysis.seed + 1, progress=progress),
    )
    portfolios = {
        "Minimum ES": found.weights.iloc[0],
        "Minimum variance": found.least_variance,
        "Your portfolio": pd.Series(analysis.weights),
    }
    marks = pd.DataFrame(
        [
            (scenarios.risk(w, level).es, fresh.risk(w, level).es, fresh.risk(w, level).var, means @ w)
            for w in portfolios.values()
        ],
        pd.Index(list(portfolios), name="Portfolio"),
        ["es", "fresh", "var", "mean"],
    )
    best = portfolios["Minimum ES"]
    largest = best[best.abs() >= 0.005].sort_values(ascending=False)
    with answer:
        widgets.lead(
            f"The least {percent(level)} ES over the next {outcome.span} is {marks['fresh'].iloc[0]:.2%} on fresh "
            "scenarios, against "
            f"{marks['fresh'].iloc[2]:.2%} for your weights. It holds "
            f"{listing((f'{w:.0%} {asset}' for asset, w in largest.items()), 4)}."
        )

    def clicked() -> None:
        """The frontier is trace 0 and the assets trace 1; then come the marked portfolios."""
        for point in st.session_state["frontier"].selection.points[:1]:
            rows = [
                found.weights,
                pd.DataFrame(np.eye(len(assets)), columns=assets),
                *(w.to_frame().T for w in portfolios.values()),
            ]
            send(rows[point["curve_number"]].iloc[point["point_index"]])

    alone = pd.DataFrame(
        {"es": [scenarios.unit_risk(i, 1, level)[1] for i in range(len(assets))], "mean": means}, assets
    )
    x, y = f"ES {percent(level)} over the next {outcome.span} (% of value)", f"Expected return (% {per})"
    figure = charts.frontier(found, alone, marks, x, y, factor)
    widgets.chart(figure, "frontier", "Efficient frontier", on_select=clicked, selection_mode="points")
    source = {
        "history": "are each asset's average over the loaded history, a poor guide to the future",
        "model": f"are the model's forecast for the next {outcome.period}, scaled up",
        "typed": "are those you typed",
    }
    st.caption(
        f"Expected returns {source[origin]}. They move the frontier, but not any portfolio's ES. Click a point to "
        "use its weights."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        state.button("Use the minimum-ES weights", send, best, type="primary")
        page.link("Portfolio", "Go to the sliders")

    with details:
        widgets.chart(charts.frontier_weights(found, x), "frontier weights", "Weights along the frontier")
        headings = ["ES when optimised (%)", "ES on fresh scenarios (%)", "VaR on fresh scenarios (%)", y]
        widgets.table((100 * marks * [1, 1, 1, factor]).set_axis(headings, axis=1), "portfolios")
        points = pd.concat(
            [
                pd.DataFrame({"ES (%)": 100 * found.es, y: 100 * factor * found.means}),
                100 * found.weights.add_suffix(" weight (%)"),
            ],
            axis=1,
        )
        widgets.table(points, "frontier", buttons=(["Use"] * len(points), lambda row: send(found.weights.iloc[row])))
