"""Does the filter leave residuals that look independent?"""

from dataclasses import replace
from typing import Any

import streamlit as st

from riskcore.analysis.verdicts import filter_sentence
from riskcore.charts import volatility as charts
from riskcore.charts.data import quantile_plot
from riskcore.data.describe import tabulate
from riskcore.model.model import fingerprint
from riskcore.numerics import Progress, part
from riskcore.ui import page, realized, state, widgets
from riskcore.ui.cache import memo
from riskcore.ui.glossary import HELP
from riskcore.volatility import diagnostics
from riskcore.volatility.spec import INNOVATIONS, MAX_LAGS, REALIZED, VARIANCES, FilterSpec

outcome = page.start("Volatility")
model = outcome.model
answer = st.container()
asset, shade = page.pick_asset(outcome.analysis.data)
fit, measured = model.filters[asset], outcome.analysis.data.realized


def adopt(spec: FilterSpec, everywhere: bool) -> None:
    if everywhere:
        state.change_model(filter=spec, filters={})
    else:
        state.change_model(filters={**model.spec.filters, asset: spec})


def setting(label: str, field: str, options: dict[Any, str]) -> None:
    def action(value: Any) -> None:
        adopt(replace(fit.spec, **{field: value}), st.session_state["every filter"])

    state.select(label, f"filter {field}", getattr(fit.spec, field), action, options, help=HELP[label])


def comparison(name: str, progress: Progress) -> diagnostics.Comparison:
    series, spec = model.returns[name], model.filters[name].spec
    return memo(
        ("filters", fingerprint(series), outcome.key[2], spec),
        lambda: diagnostics.compare_filters(series, spec, progress, measured),
    )


with answer:
    widgets.lead(filter_sentence(fit, outcome.period))
with st.expander(f"Filter: {fit.spec.label}", key="filter settings"):
    st.toggle("Change every asset together", True, key="every filter", persist_state="session")
    lags = {order: str(order) if order else "none" for order in range(MAX_LAGS + 1)}
    settings: list[tuple[str, str, dict[Any, str]]] = [
        ("AR lags", "ar", lags),
        ("MA lags", "ma", lags),
        ("Variance", "variance", VARIANCES if measured is None else VARIANCES | REALIZED),
        ("Innovations", "innovations", INNOVATIONS),
    ]
    for column, entry in zip(st.columns([1, 1, 2, 2]), settings, strict=True):
        with column:
            setting(*entry)
widgets.chart(charts.volatility_over_returns(fit, shade), "volatility", "Conditional volatility")
for note in fit.notes:
    widgets.caption(note)

tab, inside = widgets.tabs(
    ["Residuals", "Parameters and forecast", "Compare filters", "Realized volatility"], "volatility tab"
)
with inside, widgets.guarded():
    if tab == "Residuals":
        widgets.chart(charts.residuals(fit, shade), "residuals", "Standardised residuals")
        r, z = fit.returns.to_numpy(), fit.residuals.to_numpy()
        figures = {
            title: charts.autocorrelations(
                diagnostics.autocorrelations(r**power), diagnostics.autocorrelations(z**power), len(z), shade
            )
            for title, power in (("Autocorrelation", 1), ("Autocorrelation of squares", 2))
        }
        widgets.chart_grid(figures)
        widgets.table(tabulate([*diagnostics.residual_tests(fit), diagnostics.innovation_test(fit)]), "residual tests")
    elif tab == "Parameters and forecast":
        path = widgets.cached(("forecast", outcome.key, asset), lambda: diagnostics.volatility_forecast(fit, 60))
        widgets.chart_grid(
            {
                "Volatility forecast": charts.forecast(fit, path, outcome.period, shade),
                "News impact": charts.news_impact(diagnostics.news_impact(fit), shade),
            }
        )
        left, right = st.columns(2)
        with left:
            widgets.chart(
                quantile_plot(fit.residuals, shade, fit.innovations.quantile, "Fitted law", "Residual"),
                "law",
                "Innovation law",
            )
        with right:
            st.markdown("**Parameters**", help=HELP["Filter parameters"])
            widgets.table(diagnostics.parameter_table(fit), "parameters", digits="%.4g")
    elif tab == "Realized volatility":
        realized.tab(outcome, asset, shade, adopt)
    else:
        with widgets.progress_bar() as progress:
            found = comparison(asset, progress)
        best = found.specs[0]
        widgets.lead(f"By BIC, the best filter for {asset} is: {best.label}.")
        with st.container(horizontal=True):
            state.button(widgets.plain(f"Use it for {asset}"), adopt, best, False, disabled=best == fit.spec)
            every = st.button("Use the best for each asset", type="primary")
        if every:
            with widgets.progress_bar() as progress:
                chosen = {
                    name: comparison(name, part(progress, i, len(model.assets))).specs[0]
                    for i, name in enumerate(model.assets)
                }
            state.change_model(filters=chosen)
            st.rerun()
        widgets.table(tabulate([found.leverage]), "leverage")
        widgets.table(found.table, "filters", {"KS p-value": "%.3f"}, "%.1f")
        st.caption(
            "All are fitted to the same dates. The two skewed t laws are one family in two notations, so they tie."
        )
        widgets.bullets(found.failures)
