import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from riskcore.model import model
from riskcore.text import to_csv
from riskcore.ui.cache import Cache
from tests.browser.driver import ROOT


def test_a_slider_move_fits_and_simulates_nothing(monkeypatch):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/5_Portfolio.py").run()
    before = app.metric[0].value
    monkeypatch.setattr(model, "fingerprint", None)  # the first step of any fit
    monkeypatch.setattr(model.Model, "simulate", None)
    app.slider[0].set_value(80.0).run()
    assert not app.exception
    assert [slider.value for slider in app.slider[:3]] == pytest.approx([80, 10, 10])
    assert app.metric[0].value != before


def test_the_cache_drops_what_was_used_longest_ago():
    cache = Cache(max_bytes=2_000_000)
    for key in "abac":
        cache(key, lambda: {"values": [np.zeros(100_000)]})
    assert [key in cache for key in "abc"] == [True, False, True]


def test_csv_text_cannot_run_as_a_formula():
    table = pd.DataFrame({"=A1": [-1.5], "note": ["@x"]}, pd.Index(["+1"], name="Asset"))
    assert to_csv(table).decode("utf-8-sig").split() == ["Asset,'=A1,note", "'+1,-1.5,'@x"]
