import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import riskcore as rc
from riskcore.tails import diagnostics, threshold
from riskcore.tails.levels import BLOCK_METHOD, risk_by_method, tail_series
from tests.conftest import r_series

DROP = stats.chi2.ppf(0.95, 1) / 2


def peak(logpdf, start):
    return -optimize.minimize(lambda p: -logpdf(p).sum(), start, method="Nelder-Mead").fun


def test_gev_intervals_end_where_scipys_likelihood_has_dropped():
    x = r_series("texmex", "portpirie")
    fit, law = rc.fit_gev(x), stats.genextreme
    shape, level = diagnostics.profile_shape(fit), diagnostics.profile_return_level(fit, 100)
    for end in (shape.low, shape.high):
        assert peak(lambda p, end=end: law.logpdf(x, -end, *p), [3.87, 0.3]) == pytest.approx(
            fit.loglik - DROP, abs=0.005
        )
    for end in (level.low, level.high):
        height = peak(lambda p, end=end: law.logpdf(x, p[0], end - law.ppf(0.99, p[0], 0, p[1]), p[1]), [0.01, 0.3])
        assert height == pytest.approx(fit.loglik - DROP, abs=0.005)
    assert level.low < 4.688 < level.high


def test_gpd_intervals_end_where_scipys_likelihood_has_dropped():
    fit, law = rc.fit_gpd(r_series("texmex", "rain"), 30), stats.genpareto
    y, shape, level = fit.excesses, diagnostics.profile_shape(fit), diagnostics.profile_return_level(fit, 36500)
    for end in (shape.low, shape.high):
        assert peak(lambda p, end=end: law.logpdf(y, end, 0, p[0]), [7]) == pytest.approx(fit.loglik - DROP, abs=0.005)
    for end in (level.low, level.high):
        height = peak(
            lambda p, end=end: law.logpdf(y, p[0], 0, (end - 30) / law.isf(1 / (36500 * fit.rate), p[0])), [0.2]
        )
        assert height == pytest.approx(fit.loglik - DROP, abs=0.005)


def test_anderson_darling_matches_scipy_and_has_the_right_size_and_some_power():
    rng = np.random.default_rng(0)
    fit = rc.fit_gpd(stats.genpareto.rvs(0.2, size=80, random_state=rng), 0)
    known = {"c": fit.shape, "loc": 0, "scale": fit.scale}
    oracle = stats.goodness_of_fit(stats.genpareto, fit.sample, known_params=known, n_mc_samples=9, rng=0)
    assert diagnostics.anderson_darling(fit) == pytest.approx(oracle.statistic)
    fits = [rc.fit_gpd(stats.genpareto.rvs(0.2, size=80, random_state=rng), 0) for _ in range(100)]
    p_values = [diagnostics.bootstrap(fit, 19, seed).test.p_value for seed, fit in enumerate(fits)]
    assert np.mean(p_values) == pytest.approx(0.525, abs=0.08)  # it would be near 0.8 if estimation were ignored
    assert diagnostics.bootstrap(rc.fit_gpd(rng.gamma(4, size=200), 0), 39).test.rejected
    assert diagnostics.bootstrap(rc.fit_gev(np.r_[rng.normal(0, 1, 60), rng.normal(7, 1, 60)]), 39).test.rejected


def test_threshold_curves_on_a_pareto_tail():
    curves = threshold.threshold_curves(stats.pareto.rvs(4, size=20_000, random_state=0))
    for column, truth in (("hill", 0.25), ("shape", 0.25), ("modified scale", 0), ("mean excess", curves.index / 3)):
        assert ((curves[column] - truth).abs() < 3.5 * curves[f"{column} error"]).all()


def test_the_suggestion_finds_where_the_gpd_begins():
    rng = np.random.default_rng(0)
    x = np.r_[rng.uniform(0, 1, 3600), 1 + stats.genpareto.rvs(0.1, scale=0.5, size=400, random_state=rng)]
    assert 0.05 <= threshold.suggest_fraction(x) <= 0.10


@pytest.mark.parametrize("theta", [0.3, 0.7, 1])
def test_the_extremal_index_of_a_max_autoregression(theta):
    x = stats.invweibull.rvs(1, size=60_000, random_state=0)
    for t in range(1, len(x)):
        x[t] = max((1 - theta) * x[t - 1], theta * x[t])
    assert threshold.extremal_index(x, np.quantile(x, 0.98)) == pytest.approx(theta, abs=0.06)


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
