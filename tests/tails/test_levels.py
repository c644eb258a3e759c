import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskcore.tails.levels import BLOCK_METHOD, risk_by_method, tail_series


def test_methods_agree_with_a_known_law_and_keep_blocks_apart():
    returns = pd.Series(stats.t.rvs(3, scale=0.01, size=100_000, random_state=0), name="A")
    table, notes = risk_by_method(tail_series(returns, None, "loss"), 0.02, 100)
    var = stats.t.ppf(0.995, 3)
    for method in ("GEV", "GPD", "Hill", "History"):
        assert table.loc[method, "VaR 99.5%"] == pytest.approx(var, rel=0.04)
        assert table.loc[method, "ES 99.5%"] == pytest.approx(stats.t(3).expect(lb=var, conditional=True), rel=0.08)
    assert table.loc["Normal", "VaR 99%"] == pytest.approx(100 * stats.norm.ppf(0.99, -returns.mean(), returns.std()))
    assert table.loc[BLOCK_METHOD, "VaR 90%"] == pytest.approx(stats.t.ppf(0.9**0.01, 3), rel=0.06)
    assert np.isnan(table.loc["GPD", "VaR 95%"])
    assert not notes


def test_the_table_after_a_filter_matches_the_model(model, scenarios):
    series = tail_series(model.returns["NASDAQ"], model.filters["NASDAQ"], "loss")
    var = risk_by_method(series, 0.1, "month")[0].loc["GPD", "VaR 99%"] / 100
    assert -np.expm1(-var) == pytest.approx(scenarios.risk({"NASDAQ": 1}).var, rel=0.01)
