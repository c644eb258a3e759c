"""What the loaded data are like: the chart of prices, and the tabs below it."""

import streamlit as st

from riskcore.charts import data as charts
from riskcore.charts.theme import heatmap
from riskcore.data import describe
from riskcore.data.calendar import frequency_of
from riskcore.data.prices import PriceData
from riskcore.errors import RiskcoreError
from riskcore.memo import fingerprint
from riskcore.ui import page, realized, widgets
from riskcore.ui.glossary import HELP


def show(data: PriceData) -> None:
    try:
        returns = data.returns
    except RiskcoreError:  # shown above, with its remedy
        return
    widgets.chart(charts.rebased(returns, _origin(data)), "prices", "Prices")
    if data.credit:
        widgets.caption(data.credit)

    tabs = {"Returns": _returns, "Correlations": _correlations, "Moments and tests": _moments_and_tests}
    if data.is_intraday:
        tabs["Intraday"] = _intraday
    tabs["Table as read"] = _table_as_read
    widgets.show_open_tab(tabs, "data tab", data)


def _origin(data: PriceData) -> object:
    """The date of the price before the first return, or None if the returns do not step from row to row."""
    if data.selection.frequency is not None or data.is_intraday:
        return None
    dates = data.selected.index
    earlier = dates[dates < data.returns.index[0]]
    return earlier[-1] if len(earlier) else None


def _returns(data: PriceData) -> None:
    asset, shade = page.pick_asset(data)
    left, right = st.columns([3, 2])
    with left:
        widgets.chart(charts.returns_line(data.returns[asset], shade), "returns", "Returns")
    with right:
        widgets.chart(charts.normal_qq(data.returns[asset], shade), "qq", "Normal Q-Q plot")


def _correlations(data: PriceData) -> None:
    returns = data.returns
    method = widgets.choose(st.segmented_control, "Measure", describe.CORRELATIONS, "measure", help=HELP["Correlation"])
    matrix = widgets.cached_with_progress(
        (method, fingerprint(returns)), lambda progress: describe.correlations(returns, method, progress)
    )
    widgets.chart(heatmap(matrix, describe.CORRELATIONS[method]), "correlations")
    widgets.table(matrix, f"{method} correlations")


def _moments_and_tests(data: PriceData) -> None:
    returns = data.returns
    st.markdown(f"**Moments of the {frequency_of(returns.index)} log returns**")
    widgets.table(describe.moments(returns), "moments", {"Mean (%)": "%.3f"})
    st.markdown("**Tests**", help=HELP["Tests"])
    tests = widgets.cached_with_progress(
        ("tests", fingerprint(returns)), lambda progress: describe.tests_table(returns, progress)
    )
    widgets.table(tests, "tests")


def _intraday(data: PriceData) -> None:
    asset, shade = page.pick_asset(data)
    realized.intraday(data, asset, shade)


def _table_as_read(data: PriceData) -> None:
    widgets.table(data.table, data.kind, digits="%.6g")
