"""What did I load, and what is it like?"""

import streamlit as st

from riskcore.analysis.summary import data_line
from riskcore.charts import data as charts
from riskcore.charts.theme import heatmap
from riskcore.data import describe
from riskcore.data.calendar import frequency_of
from riskcore.errors import RiskcoreError
from riskcore.model.model import fingerprint
from riskcore.ui import page, realized, state, widgets
from riskcore.ui.glossary import HELP
from riskcore.ui.pages.data import selection, sources

summary = page.frame("Data")
answer = st.container()
samples, files = st.columns([1, 2])
with files:
    sources.uploader()
with st.expander("Or fetch from Yahoo Finance"):
    sources.yahoo_form()
with st.container():
    sources.read_uploads()
    sources.questions()
outcome = page.summarise(summary, state.settle())
data, problem = state.refused() or (outcome.analysis.data, "")
with answer:
    widgets.lead(f"{'Still in use: ' if problem else ''}{outcome.analysis.data.name}: {data_line(outcome.analysis)}.")
with samples:
    sources.sample_picker(data)
with st.container():
    if problem:
        widgets.error(f"{problem} {state.KEPT}")
        state.button(widgets.plain(f"Go back to {outcome.analysis.data.name}"), sources.use, outcome.analysis.data)
    sources.corrections()
selection.controls(data)
with st.container():
    selection.notes(data)
    realized.mapping(data)

try:
    returns = data.returns
except RiskcoreError:  # shown above, with its remedy
    st.stop()
key = fingerprint(returns)
earlier = data.selected.index[data.selected.index < returns.index[0]]
origin = earlier[-1] if len(earlier) and data.selection.frequency is None and not data.is_intraday else None
widgets.chart(charts.rebased(returns, origin), "prices", "Prices")
if data.credit:
    widgets.caption(data.credit)

tab, inside = widgets.tabs(
    ["Returns", "Correlations", "Moments and tests", *["Intraday"] * data.is_intraday, "Table as read"], "data tab"
)
with inside, widgets.guarded():
    if tab == "Returns":
        asset, shade = page.pick_asset(data)
        left, right = st.columns([3, 2])
        with left:
            widgets.chart(charts.returns_line(returns[asset], shade), "returns", "Returns")
        with right:
            widgets.chart(charts.normal_qq(returns[asset], shade), "qq", "Normal Q-Q plot")
    elif tab == "Correlations":
        method = widgets.choose(
            st.segmented_control, "Measure", describe.CORRELATIONS, "measure", help=HELP["Correlation"]
        )
        matrix = widgets.cached_with_progress(
            (method, key), lambda progress: describe.correlations(returns, method, progress)
        )
        widgets.chart(heatmap(matrix, describe.CORRELATIONS[method]), "correlations")
        widgets.table(matrix, f"{method} correlations")
    elif tab == "Moments and tests":
        st.markdown(f"**Moments of the {frequency_of(returns.index)} log returns**")
        widgets.table(describe.moments(returns), "moments", {"Mean (%)": "%.3f"})
        st.markdown("**Tests**", help=HELP["Tests"])
        widgets.table(
            widgets.cached_with_progress(("tests", key), lambda progress: describe.tests_table(returns, progress)),
            "tests",
        )
    elif tab == "Intraday":
        realized.intraday(data, *page.pick_asset(data))
    else:
        widgets.table(data.table, data.kind, digits="%.6g")
