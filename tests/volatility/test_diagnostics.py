import numpy as np
import pytest
from arch import arch_model

from riskcore import FilterSpec
from riskcore.volatility import diagnostics
from riskcore.volatility.fitting import fit_filter
from tests.conftest import garch_returns


def test_the_comparison_finds_the_true_model_on_shared_dates():
    x = garch_returns(2500, 1)["A"]
    found = diagnostics.compare_filters(x, FilterSpec(ar=1))
    assert found.specs[0] == FilterSpec(ar=0, variance="garch", innovations="t")
    assert not found.leverage.rejected
    theirs = arch_model(100 * x, dist="t", hold_back=2).fit(disp="off", backcast=1e4 * x.var())
    assert found.table["Log-likelihood"].iloc[0] == pytest.approx(theirs.loglikelihood + 2498 * np.log(100), abs=0.01)
    assert found.table.loc["AR(1), constant variance, normal", "Verdict"] == "The law misfits"


def test_stocks_show_leverage(returns, model):
    assert diagnostics.compare_filters(returns["S&P 500"], FilterSpec()).leverage.verdict.startswith("Falls raise")
    curve = diagnostics.news_impact(model.filters["S&P 500"])
    assert curve.iloc[0] > 2 * curve.iloc[-1]


def test_the_right_filter_removes_the_clustering():
    def rejections(variance):
        fits = [fit_filter(garch_returns(2500, 1, seed)["A"], FilterSpec(variance=variance)) for seed in range(10)]
        return np.mean([test.rejected for fit in fits for test in diagnostics.residual_tests(fit)[1:]])

    assert rejections("none") == 1
    assert rejections("garch") <= 0.2


def test_the_forecast_matches_archs_formula(returns):
    x = 100 * returns["WTI oil"]
    ours = diagnostics.volatility_forecast(fit_filter(x, FilterSpec(ar=0, innovations="t")), 30)
    theirs = arch_model(x, o=1, dist="t").fit(disp="off", backcast=x.var()).forecast(horizon=30).variance.iloc[-1]
    np.testing.assert_allclose(ours["expected"], np.sqrt(theirs), rtol=0.005)
