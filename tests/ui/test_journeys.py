"""Every page and tab, on data of every size, without a browser."""

import json

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

import riskcore as rc
from riskcore.analysis.analysis import Analysis
from riskcore.data.prices import PriceData
from riskcore.ui import backtests
from riskcore.ui.page import PAGES
from riskcore.ui.pages.learn.lessons import LESSONS
from riskcore.ui.pages.learn.recipes import RECIPES
from tests.browser.driver import ROOT
from tests.conftest import garch_prices

DATA = {
    "1 asset, 8,000 days": lambda: PriceData(garch_prices(8000, 1)),
    "2 assets, no dates": lambda: PriceData((garch_prices(300, 2) ** [1, -1]).reset_index(drop=True)),
    "5 assets, 120 months": lambda: PriceData(
        garch_prices(120, 5).set_axis(pd.date_range("2010", periods=120, freq="ME"))
    ),
    "50 assets": lambda: PriceData(garch_prices(520, 50)),
    "intraday": lambda: rc.load_sample("Synthetic intraday prices"),
}


def new_app(analysis=None):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    if analysis is not None:
        app.session_state["proposal"] = analysis
    return app


def check(app, where):
    assert not app.exception, (where, app.exception[0].message, app.exception[0].stack_trace[-3:])
    assert not app.error, (where, app.error[0].value)
    assert app.get("plotly_chart"), where
    for chart in app.get("plotly_chart"):
        go.Figure(json.loads(chart.proto.spec))  # the check of properties that the app skips
    words = " ".join(element.value for element in (*app.markdown, *app.caption))
    assert not {"nan", "nan%", "inf", "inf%"} & set(words.replace(".", " ").split()), where


def tour(app, pages=PAGES):
    for name in pages:
        check(app.switch_page(PAGES[name][0]).run(), name)
        for label in [tab.label for tab in app.tabs][1:]:
            app.session_state[f"{name.lower()} tab"] = label
            check(app.run(), (name, label))


@pytest.mark.parametrize("name", DATA)
def test_every_page_and_tab(name):
    data = DATA[name]()
    spec = (
        rc.ModelSpec(copula="patton-student", filter=rc.FilterSpec(variance="har"))
        if name == "intraday"
        else rc.ModelSpec()
    )
    tour(app := new_app(Analysis(data, spec)))
    assert app.session_state["outcome"].analysis.data is data


def test_data_swapped_midway_leave_no_stale_setting():
    spec = rc.ModelSpec(copula="bb7", filters={"B": rc.FilterSpec(ar=2)}, margins={"A": rc.MarginSpec(loss_tail=0.2)})
    first = Analysis(
        PriceData(garch_prices(400, 2)),
        spec,
        {"A": 0.7, "B": 0.1},
        horizon=3,
        side="gain",
        locked=["B"],
        pinned={"A": 1},
    )
    tour(app := new_app(first), ["Tails", "Copulas", "Portfolio", "Optimise"])
    app.session_state["asset"] = "B"
    app.switch_page(PAGES["Data"][0]).run().selectbox("sample").set_value("Major currencies").run()
    assert {"two assets only", "now equal", "released"} == {
        w for w in ("two assets only", "now equal", "released") for i in app.info if w in i.value
    }
    for name in PAGES:
        check(app.switch_page(PAGES[name][0]).run(), name)
    expected = rc.fit(rc.load_sample("Major currencies").returns).simulate(horizon=3).risk([-0.25] * 4)
    assert app.switch_page("app.py").run().metric[0].value == f"{expected.var:.2%}"


def test_a_setting_that_cannot_work_keeps_the_analysis():
    app = new_app().switch_page(PAGES["Copulas"][0]).run()
    app.selectbox("family").set_value("bb7").run()
    assert "two assets only" in app.error[0].value
    assert app.selectbox("family").value == app.session_state["outcome"].model.spec.copula == rc.ModelSpec().copula


def test_typing_locking_shorts_cash_and_holdings():
    app = new_app(Analysis(PriceData(garch_prices(300, 4)))).switch_page(PAGES["Portfolio"][0]).run()

    def weights():
        return np.round(list(app.session_state["outcome"].analysis.weights.values()), 9).tolist()

    app.toggle("exact").set_value(True).run().number_input("typed A").set_value(40).run()
    app.number_input("typed B").set_value(30).run()
    assert weights() == [0.4, 0.3, 0.15, 0.15]
    app.toggle("shorts").set_value(True).run().number_input("typed C").set_value(-20).run()
    assert weights() == [0.4, 0.3, -0.2, 0.5]
    app.text_area("holdings").set_value("A, 3000\nD, 1000\nCash, 1000")
    next(button for button in app.button if button.label == "Use these holdings").click().run()
    assert (weights(), app.number_input("value").value, app.toggle("cash").value) == ([0.6, 0, 0, 0.2], 5000, True)
    app.toggle("cash").set_value(False).run()
    assert weights() == [0.75, 0, 0, 0.25]


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_lesson_has_a_chart_a_formula_and_a_point(lesson):
    app = new_app().switch_page(PAGES["Learn"][0])
    app.session_state["lesson"] = lesson
    check(app.run(), lesson)
    assert app.latex
    assert app.info[0].value.startswith("**Notice:**")


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.title)
def test_each_recipe_leads_to_its_result(recipe, monkeypatch):
    started = []
    monkeypatch.setattr(backtests, "start", lambda outcome, **options: started.append(list(options["rivals"])))
    app = new_app(Analysis(rc.load_sample().select(start="2016-01-01"))).switch_page(PAGES["Learn"][0]).run()
    next(button for button in app.button if button.label == recipe.title).click().run()
    check(app, recipe.title)
    assert app.title[0].value == recipe.page
    assert app.session_state["outcome"].model.spec == (recipe.spec or rc.ModelSpec())
    assert started == ([recipe.view["rivals"]] if recipe.page == "Backtest" else [])
    for key, value in recipe.view.items():
        assert key == "run at once" or app.session_state[key] == value
