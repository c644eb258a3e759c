"""How do the assets move together, above all in a crash?"""

import streamlit as st

from riskcore.charts import copulas as charts
from riskcore.charts.theme import BLUE, GREY
from riskcore.copulas.base import stack
from riskcore.ui import page, widgets
from riskcore.ui.pages.copulas import advanced, choosing, periods, pictures
from riskcore.ui.pages.copulas.view import View

outcome = page.start("Copulas")
model = outcome.model
if len(model.assets) == 1:
    widgets.lead("A copula joins two or more assets, and there is only one.")
    page.link("Data", "Load more assets")
    u = model.uniforms.iloc[:, 0].to_numpy()
    figure = charts.scatter(stack(u[:-1], u[1:]), [f"Previous {outcome.period}", model.assets[0]], "uniform")
    widgets.chart(figure, "lag", "One period against the next")
    st.stop()

answer = st.container()
with st.container(horizontal=True, gap="medium"):
    first = widgets.choose(st.selectbox, "First asset", list(model.assets), "first asset", width=240)
    second = widgets.choose(
        st.selectbox, "Second asset", [a for a in model.assets if a != first], "second asset", width=240
    )
    scale = widgets.choose(st.segmented_control, "Draw on", charts.SCALES, "scale")
view = View(outcome, (first, second))
choosing.settings(view)

with widgets.guarded():
    with answer:
        widgets.lead(f"For {first} and {second}, {view.ranking.explanation}")
    best = view.ranking.best.copula
    widgets.chart_grid(
        {
            "The data": charts.scatter(view.u, view.assets, scale, GREY),
            f"A sample from {best.label}": charts.scatter(
                best.draw(min(len(view.u), charts.MOST_DOTS)), view.assets, scale, BLUE
            ),
        }
    )
    TABS = {
        "Ranking": choosing.ranking,
        "Densities": lambda view: pictures.densities(view, scale),
        "Crash and boom": pictures.extremes,
        "All pairs": choosing.every_pair,
        "Test and errors": choosing.tests,
        "Periods": periods.periods,
        "Over time": advanced.over_time,
        "Vine": advanced.vine,
    }
    tab, inside = widgets.tabs(list(TABS), "copulas tab")
    with inside, widgets.guarded():
        TABS[tab](view)
