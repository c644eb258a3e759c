import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskcore as rc
from riskcore.copulas.correlation import unit_diagonal
from riskcore.copulas.dynamic.corrected import CorrectedDCC
from riskcore.copulas.families.elliptical import equicorrelation
from riskcore.copulas.families.gaussian import Gaussian
from riskcore.copulas.overlap import overlap_correlation


def copula(dim):
    return CorrectedDCC(Gaussian(equicorrelation(0.4, dim)), 6.0, -0.8)


def test_the_recursion_matches_its_formula(dax_cac):
    q = slow = target = equicorrelation(0.4)
    for e in stats.t.ppf(dax_cac, 7) * np.sqrt(5 / 7):
        y = e * np.sqrt(np.diag(q))
        q = 0.015 * target + 0.085 * np.outer(y, y) + 0.9 * q
        slow = 0.001 * target + 0.012 * np.outer(e, e) + 0.987 * slow
    expected = 0.6 * unit_diagonal(q) + 0.4 * unit_diagonal(slow)
    assert copula(2).after(dax_cac).current.rho == pytest.approx(expected[0, 1])


@pytest.mark.parametrize("dim", [3, 9])
def test_every_way_through_the_dates_agrees(dim):
    truth = stepped = copula(dim)
    u = truth.series(40, np.random.default_rng(0))
    pair = truth.pair_path(u, 0, 2).rho
    for t, (forecast, density) in enumerate(zip(truth.forecasts(u), truth.logpdf(u), strict=True)):
        np.testing.assert_allclose(forecast.correlation, stepped.current.correlation, atol=1e-9)
        assert pair[t] == pytest.approx(forecast.correlation[0, 2])
        assert density == pytest.approx(stepped.current.logpdf(u[t : t + 1])[0], abs=1e-5)
        stepped = stepped.after(u[t : t + 1])


def test_without_skew_the_density_is_scipy_s_t():
    truth = copula(3).with_parameters({"skew": 0})
    u = truth.series(40, np.random.default_rng(0))
    for x, forecast, density in zip(stats.t.ppf(u, 6), truth.forecasts(u), truth.logpdf(u), strict=True):
        exact = stats.multivariate_t(shape=forecast.correlation, df=6).logpdf(x) - stats.t.logpdf(x, 6).sum()
        assert density == pytest.approx(exact, abs=1e-5)


def test_each_date_of_a_series_follows_that_date_s_copula():
    truth = copula(2)
    u = truth.series(20_000, np.random.default_rng(0))
    later = truth.pair_path(u).conditional(*u.T)
    assert stats.kstest(later, "uniform").pvalue > 0.01
    assert stats.kstest(later[u[:, 0] < 0.05], "uniform").pvalue > 0.01


def test_known_parameters_are_recovered():
    truth = copula(3)
    u = truth.series(3000, np.random.default_rng(0))
    fit = rc.fit_copula(u, "cdcc-student")
    assert 5 <= fit.copula.nu <= 7
    assert fit.copula.skew == pytest.approx(0.7 * -0.8, abs=0.2)
    assert np.abs(fit.copula.pair_path(u).rho - truth.pair_path(u).rho).mean() < 0.05
    assert fit.bic < rc.fit_copula(u, "student").bic


def test_far_ahead_the_correlations_are_the_target_s():
    shaken = copula(9).after(np.full((30, 9), 0.01))
    assert shaken.current.rho > 0.9
    np.testing.assert_allclose(shaken.expected_after(20_000).current.correlation, equicorrelation(0.4, 9), atol=1e-6)


def test_a_young_asset_takes_nothing_from_the_older_ones_correlation():
    true = np.array([[1, 0.7, -0.3], [0.7, 1, 0.1], [-0.3, 0.1, 1]])
    x = np.random.default_rng(0).multivariate_normal(np.zeros(3), true, 5000)
    x[:4000, 1] = np.nan
    found = overlap_correlation(x)
    assert found[0, 2] == pytest.approx(np.corrcoef(x[:, 0], x[:, 2])[0, 1], abs=1e-3)
    np.testing.assert_allclose(found, true, atol=0.05)


@given(st.lists(st.integers(0, 180), min_size=1, max_size=30), st.integers(0, 99))
def test_any_pattern_of_starts_gives_a_correlation_matrix(starts, seed):
    rng = np.random.default_rng(seed)
    x = (rng.normal(size=(200, 1)) + rng.normal(size=(200, len(starts) + 1))) / np.sqrt(2)
    x[np.arange(200)[:, None] < [*starts, 0]] = np.nan
    found = overlap_correlation(x)
    assert np.linalg.eigvalsh(found)[0] > 0.005
    np.testing.assert_allclose(np.diag(found), 1)
