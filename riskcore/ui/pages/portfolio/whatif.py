"""The tabs of /Portfolio that take the portfolio apart. With a portfolio pinned, each table also shows the change."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from riskcore.analysis import breakdown, modelrisk, stress
from riskcore.analysis.analysis import Outcome
from riskcore.analysis.summary import positions_table
from riskcore.charts import whatif as charts
from riskcore.charts.risk import contributions
from riskcore.copulas.registry import advanced_names
from riskcore.portfolio.diversification import LEVELS, diversification_table
from riskcore.text import count, percent, to_csv
from riskcore.ui import history, page, widgets
from riskcore.ui.cache import memo
from riskcore.ui.glossary import HELP
from riskcore.ui.pages.portfolio import slices


def compared(
    outcome: Outcome, build: Callable[[Outcome], pd.DataFrame], name: str, table: pd.DataFrame | None = None
) -> None:
    table = build(outcome) if table is None else table
    widgets.table(table, name)
    if outcome.pinned is not None:
        st.caption("The change against the pinned portfolio, in points:")
        widgets.table(table - build(outcome.pinned), f"change in {name}", digits="%+.2f")


def sources(outcome: Outcome) -> None:
    widgets.chart(contributions(outcome), "contributions", "Where the risk comes from")
    compared(outcome, positions_table, "positions")
    slices.show(outcome)


def one_weight(outcome: Outcome) -> None:
    analysis = outcome.analysis
    asset, _ = page.pick_asset(analysis.data)
    curve = breakdown.weight_curve(outcome.scenarios, analysis.weights, asset, analysis.level, analysis.sign)
    weight = analysis.weights[asset]
    widgets.lead(
        f"The ES is lowest with {curve['ES (%)'].idxmin():.0%} in {asset}, if the rest keep their proportions."
    )
    widgets.chart_grid(
        {
            "Risk by weight": charts.weight_curve(curve, list(curve.columns[:2]), asset, weight, "% of value"),
            "Benefit by weight": charts.weight_curve(
                curve, list(curve.columns[2:]), asset, weight, "Diversification benefit (%)"
            ),
        }
    )
    widgets.download("weight curve.csv", lambda: to_csv(curve))


def diversification(outcome: Outcome) -> None:
    levels = {level: percent(level) for level in sorted({*LEVELS, outcome.analysis.level})}
    level = widgets.choose(
        st.segmented_control, "Level drawn", levels, f"drawn at {outcome.analysis.level}", start=outcome.analysis.level
    )
    risk, shades = outcome.scenarios.risk(outcome.exposure, level), page.colours(outcome.analysis.data)
    widgets.chart_grid(
        {
            "From the positions to the portfolio's VaR": charts.waterfall(risk.standalone_var, risk.var, "VaR", shades),
            "From the positions to the portfolio's ES": charts.waterfall(risk.standalone_es, risk.es, "ES", shades),
        }
    )
    compared(outcome, lambda own: diversification_table(own.scenarios, own.exposure), "diversification")
    st.caption(HELP["Against the unweighted sum"])
    st.markdown(f"**Component and marginal risk at {percent(level)}**")
    compared(outcome, lambda own: breakdown.components_table(own.scenarios, own.exposure, level), "components")


def horizons(outcome: Outcome) -> None:
    seed, level = outcome.analysis.seed, outcome.analysis.level
    paths = widgets.cached_with_progress(
        ("term", outcome.key, seed), lambda progress: breakdown.term_scenarios(outcome.model, seed, progress)
    )
    paths = paths | {1: outcome.one_period, outcome.analysis.horizon: outcome.scenarios}
    paths = dict(sorted(paths.items()))
    table = breakdown.term_structure(paths, outcome.exposure, level)
    simulated, rule = table.loc[10, ["VaR (%)", "VaR by √time (%)"]]
    widgets.lead(
        f"Over {count(10, outcome.period)} the simulated VaR is {simulated:.1f}%; the square-root rule gives "
        f"{rule:.1f}%."
    )
    widgets.chart(charts.term_structure(table, outcome.period), "term", "Risk by horizon")
    compared(outcome, lambda own: breakdown.term_structure(paths, own.exposure, level), "horizons", table)
    st.caption(
        f"Horizons other than the chosen one use {breakdown.TERM_SCENARIOS:,} paths, so they are a little rougher."
    )


def model_risk(outcome: Outcome) -> None:
    asked = st.toggle("Add moving copulas and the vine (slower)", key="rank more", persist_state="session")
    more = advanced_names(len(outcome.model.assets)) if asked else []
    with widgets.progress_bar() as progress:
        table = modelrisk.compare_models(outcome, progress, memo, more)
    var = table["VaR (%)"]
    widgets.lead(
        f"The choice of model moves the VaR from {var.min():.2f}% ({var.idxmin()}) to {var.max():.2f}% "
        f"({var.idxmax()})."
    )
    widgets.chart(charts.model_comparison(table), "models", "The same weights under other models")
    compared(outcome, lambda own: modelrisk.compare_models(own, memo=memo, more=more), "models", table)
    st.markdown("**How much is luck of the sample?**", help=HELP["Estimation error"])
    analysis = outcome.analysis
    key = (
        "estimation",
        outcome.key,
        tuple(outcome.exposure.items()),
        analysis.level,
        analysis.horizon,
        analysis.seed,
        analysis.scenarios,
    )
    interval = widgets.on_demand(
        "Bootstrap the estimation error", key, lambda progress: modelrisk.estimation_error(outcome, progress)
    )
    if interval is not None:
        widgets.table(interval, "estimation error", digits="%.3f")


def stress_tests(outcome: Outcome) -> None:
    model, period = outcome.model, outcome.period
    with st.container(horizontal=True, gap="medium"):
        asset, _ = page.pick_asset(outcome.analysis.data)
        events = {False: f"Has one of its worst 1% of {period}s", True: "Falls by"}
        exact = widgets.choose(st.segmented_control, "What if it", events, "event")
        fall = st.number_input(
            "Fall (%)", 0.1, 99.0, 5.0, 1.0, key="fall", persist_state="session", width=140, disabled=not exact
        )
    with widgets.guarded():
        if exact:
            found = widgets.cached(
                ("fall", outcome.key, asset, fall), lambda: stress.given_fall(model, asset, fall / 100)
            )
            event = (
                f"falls {fall:g}% in a {period}, which has a chance of 1 in {1 / found.chance:,.0f} at today's "
                "volatility"
            )
        else:
            found, event = stress.given_bad_period(outcome.one_period, asset), f"has one of its worst 1% of {period}s"
        table = found.table(outcome.analysis.weights)
        widgets.lead(f"If {asset} {event}, the portfolio returns {table.iloc[0, 0]:+.2f}% on average.")
        widgets.chart(charts.stress(table, page.colours(outcome.analysis.data)), "stress")
        compared(outcome, lambda own: found.table(own.analysis.weights), "stress", table)

    st.markdown("**Today's weights through the worst of history**", help=HELP["Worst stretches"])
    history.shared_dates_caption(outcome)
    lengths = {length: count(length, period) for length in (1, 5, 20, 60, 250) if 2 * length <= len(model.returns)}
    length = widgets.choose(st.segmented_control, "Length of a stretch", lengths, "stretch", start=5)
    beside = outcome.analysis.pinned
    widgets.table(
        stress.worst_stretches(model.returns, outcome.analysis.weights, length, beside=beside), "worst stretches"
    )
