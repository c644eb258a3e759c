"""How heavy are the tails, and do the GEV and GPD fit?"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from riskcore.charts import tails as charts
from riskcore.model.model import fingerprint
from riskcore.numerics import Progress
from riskcore.tails import threshold as thresholds
from riskcore.tails.blocks import block_maxima
from riskcore.tails.diagnostics import shape_in_words
from riskcore.tails.gev import fit_gev
from riskcore.tails.gpd import MIN_EXCEEDANCES, fit_gpd
from riskcore.tails.levels import BLOCK_METHOD, TailSeries, risk_by_method, tail_series
from riskcore.tails.margins import MARGINS, MAX_TAIL_FRACTION, threshold_for
from riskcore.text import percent
from riskcore.ui import page, state, tails, widgets
from riskcore.ui.glossary import HELP

outcome = page.start("Tails")
model, period = outcome.model, outcome.period
answer = st.container()
with st.container(horizontal=True, gap="medium"):
    asset, shade = page.pick_asset(outcome.analysis.data)
    side = widgets.choose(st.segmented_control, "Tail", {"loss": "Losses", "gain": "Gains"}, "tail")
    filtered = widgets.choose(
        st.segmented_control, "Of", {True: "Filtered residuals", False: "Raw returns"}, "filtered", help=HELP["Of"]
    )


def series_of(name: str) -> TailSeries:
    return tail_series(model.returns[name], model.filters[name] if filtered else None, side)


def fraction_of(name: str) -> float:
    return getattr(model.spec.margin_for(name), f"{side}_tail")


def set_fraction(new: float) -> None:
    old = model.spec.margin_for(asset)
    own = replace(old, loss_tail=new) if side == "loss" else replace(old, gain_tail=new)
    state.change_model(margins={**model.spec.margins, asset: own})


def set_kind(kind: str) -> None:
    state.change(spec=model.spec.with_margins(kind))


series, fraction = series_of(asset), fraction_of(asset)
values, x, key = series.values, series.values.to_numpy(), fingerprint(series.values)
unit = "sd" if filtered else "%"
value_axis = f"{side.capitalize()} ({series.unit})"
threshold = threshold_for(x, fraction)
subject = f"{asset}, {'losses' if side == 'loss' else 'gains'} {'after the filter' if filtered else 'unfiltered'}"


def threshold_slider() -> None:
    least = min(math.ceil(200 * MIN_EXCEEDANCES / len(x)) / 2, 100 * fraction)
    options = {"min_value": least, "max_value": 100 * MAX_TAIL_FRACTION, "step": 0.5, "format": "%.1f%%"}
    label = "Share of the data in the tail"
    state.bound(
        st.slider,
        label,
        "fraction",
        round(100 * fraction, 6),
        lambda p: set_fraction(p / 100),
        help=HELP[label],
        **options,
    )
    st.markdown(
        f"The threshold is **{threshold:.3f}** ({series.unit}), with **{(x > threshold).sum():,}** exceedances."
    )


tab, inside = widgets.tabs(
    ["GPD over a threshold", "GEV on block maxima", "Choosing the threshold", "VaR and ES", "The whole margin"],
    "tails tab",
)
with answer, widgets.guarded():
    if tab != "GEV on block maxima":
        widgets.lead(f"{subject}. {shape_in_words(fit_gpd(x, threshold))}")
with inside, widgets.guarded():
    if tab == "GPD over a threshold":
        threshold_slider()
        widgets.chart(
            charts.marked_series(values, values[x > threshold], "Exceedances", value_axis, shade, threshold),
            "exceedances",
        )
        tails.evidence(fit_gpd(x, threshold), (key, threshold), f"{period}s", unit, shade)

    elif tab == "GEV on block maxima":
        block = tails.block_control(values.index)
        blocks = block_maxima(values, block)
        fit = fit_gev(blocks.maxima)
        with answer:
            widgets.lead(f"{subject}, the worst {period} of each {blocks.name}. {shape_in_words(fit)}")
        widgets.caption(
            " ".join([f"{len(blocks.maxima):,} blocks, of {blocks.size:.1f} returns on average.", *blocks.notes])
        )
        widgets.chart(charts.marked_series(values, blocks.maxima, "Block maxima", value_axis, shade), "maxima")
        tails.evidence(fit, (key, "block", block), f"{block}s" if isinstance(block, str) else "blocks", unit, shade)

    elif tab == "Choosing the threshold":
        threshold_slider()
        curves = widgets.cached(("curves", key), lambda: thresholds.threshold_curves(x))
        plots = {
            "Mean excess": "mean excess",
            "Shape stability": "shape",
            "Scale stability": "modified scale",
            "Hill plot": "hill",
        }
        titles = {"hill": "Hill's shape", "shape": "GPD shape"}
        widgets.chart_grid(
            {
                title: charts.threshold_plot(
                    curves, column, titles.get(column, f"{column.capitalize()} ({unit})"), threshold, unit, shade
                )
                for title, column in plots.items()
            }
        )
        with widgets.guarded():
            best = widgets.cached_with_progress(
                ("suggest", key), lambda progress: thresholds.suggest_fraction(x, progress=progress)
            )
            st.markdown(
                f"**Suggestion:** a tail of {percent(best)}, above {threshold_for(x, best):.3f}.",
                help=HELP["Suggestion"],
            )
            state.button("Use the suggestion", set_fraction, best, disabled=best == fraction)
        pair = {"Raw returns": None, "Filtered residuals": model.filters[asset]}
        samples = {
            name: tail_series(model.returns[asset], fitted, side).values.to_numpy() for name, fitted in pair.items()
        }
        index = pd.Series(
            {name: thresholds.extremal_index(y, threshold_for(y, fraction)) for name, y in samples.items()}
        )
        st.markdown("**Do extremes come in clusters?**", help=HELP["Extremal index"])
        widgets.table(
            pd.DataFrame({"Extremal index": index, "Mean cluster size": 1 / index}).rename_axis("Series"),
            "extremal index",
        )

    elif tab == "VaR and ES":
        block = tails.block_control(values.index)
        grid = tuple(1 - np.geomspace(0.1, 0.001, 25))
        across = risk_by_method(series, fraction, block, grid)[0].drop(BLOCK_METHOD, errors="ignore")
        widgets.chart_grid(
            {f"{m} across levels": charts.levels_plot(across, grid, m, f"log {side}, %") for m in ("VaR", "ES")}
        )

        def every_asset(progress: Progress) -> tuple[pd.DataFrame, list[str]]:
            tables, notes = {}, []
            for i, name in enumerate(model.assets):
                progress(i / len(model.assets), f"Fitting {name}")
                tables[name], own = risk_by_method(series_of(name), fraction_of(name), block)
                notes += own
            return pd.concat(tables, names=["Asset"]).reset_index("Method"), notes

        table, notes = widgets.cached_with_progress(("levels", outcome.key, side, filtered, block), every_asset)
        when = f"the next {period}, at today's volatility" if filtered else f"a typical {period}"
        st.markdown(f"**One {period}:** log {side} in percent, for {when}", help=HELP["Methods"])
        widgets.table(table[table["Method"] != BLOCK_METHOD], "one-period risk")
        st.markdown(
            f"**The worst {period} of a block,** by the GEV. These are not one-{period} figures.", help=HELP["Block"]
        )
        widgets.table(table[table["Method"] == BLOCK_METHOD].drop(columns="Method"), "block risk")
        widgets.bullets(notes)

    else:
        kinds = {
            kind: f"{kind.capitalize()}: {label}" if kind != "empirical" else "Empirical"
            for kind, label in MARGINS.items()
        }
        state.select(
            "Margins", "margins", model.spec.margin_for(asset).kind, set_kind, kinds, help=HELP["Margins"], width=320
        )
        margin = model.margins[asset]
        widgets.chart(
            charts.margin_plot(margin, model.filters[asset].residuals.to_numpy(), shade), "margin", "Fitted cdf"
        )
        widgets.bullets(margin.notes)
