import pytest
from streamlit.testing.v1 import AppTest

from riskcore.model import model
from riskcore.ui.cache import memo
from tests.browser.driver import ROOT


def test_a_slider_move_fits_and_simulates_nothing(monkeypatch):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/5_Portfolio.py").run()
    before = app.metric[0].value
    monkeypatch.setattr(model, "check_returns", None)  # the first step of any fit, even one that the cache answers
    monkeypatch.setattr(model.Model, "simulate", None)
    app.slider[0].set_value(80.0).run()
    assert not app.exception
    assert [slider.value for slider in app.slider[:3]] == pytest.approx([80, 10, 10])
    assert app.metric[0].value != before
    with pytest.raises(TypeError, match="not callable"):  # so a fit would have been seen
        app.session_state["outcome"].analysis.run(memo=memo)
