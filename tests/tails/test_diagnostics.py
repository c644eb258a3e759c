import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import riskcore as rc
from riskcore.tails import diagnostics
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


@settings(max_examples=8)
@given(st.floats(-0.4, 0.5), st.integers(0, 1000), st.booleans())
def test_the_band_is_the_profile_interval_at_every_period(shape, seed, maxima):
    if maxima:
        fit = rc.fit_gev(stats.genextreme.rvs(-shape, size=80, random_state=seed))
    else:
        fit = rc.fit_gpd(stats.genpareto.rvs(shape, size=80, random_state=seed), 0)
    periods = np.array([5.0, 200.0])
    band = diagnostics.bootstrap(fit, 1).band(lambda law: law.return_level(periods))
    for period, ends in zip(periods, band.T, strict=True):
        profile = diagnostics.profile_return_level(fit, period)
        assert ends == pytest.approx([profile.low, profile.high], abs=0.01 * (profile.high - profile.low))


def test_a_curve_of_the_sample_gets_the_range_of_the_refits():
    for fit in (rc.fit_gev(r_series("texmex", "portpirie")), rc.fit_gpd(r_series("texmex", "rain"), 30)):
        boot = diagnostics.bootstrap(fit, 19)
        expected = np.quantile([refit.sample for refit in boot.refits], [0.025, 0.975], axis=0)
        np.testing.assert_array_equal(boot.band(lambda refit: refit.sample), expected)
