import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskcore.tails.margins import MARGINS, MarginSpec, _kernel_cdf, fit_margin, fit_semiparametric


@given(st.integers(0, 1000), st.integers(100, 2000), st.floats(0.05, 0.3))
def test_is_continuous_monotone_and_invertible(seed, n, fraction):
    margin = fit_semiparametric(np.random.default_rng(seed).standard_t(4, n), MarginSpec(loss_tail=fraction), "A")
    u = np.linspace(1e-6, 1 - 1e-6, 3001)
    z = margin.quantile(u)
    assert (np.diff(z) > 0).all()
    np.testing.assert_allclose(margin.cdf(z), u, atol=1e-9)
    for edge, mass in ((margin.grid[0], fraction), (margin.grid[-1], 0.9)):
        low, high = margin.cdf(edge + np.array([-1e-9, 1e-9]))
        assert high - low < 1e-8
        assert low == pytest.approx(mass, abs=0.51 / n)


def test_recovers_a_known_law():
    margin = fit_semiparametric(np.random.default_rng(0).standard_t(5, 200_000), MarginSpec(), "A")
    u = np.array([0.001, 0.01, 0.05, 0.3, 0.7, 0.99])
    np.testing.assert_allclose(margin.quantile(u), stats.t.ppf(u, 5), rtol=0.03)


def test_the_binned_kernel_matches_the_plain_sum():
    z, grid = np.random.default_rng(0).standard_t(4, 500), np.linspace(-1.5, 1.5, 513)
    bandwidth = 0.9 * min(z.std(), stats.iqr(z) / 1.349) * 500**-0.2
    np.testing.assert_allclose(_kernel_cdf(z, grid), stats.norm.cdf((grid[:, None] - z) / bandwidth).mean(1), atol=1e-5)


@pytest.mark.parametrize("kind", MARGINS)
def test_every_kind_describes_the_residuals(model, kind):
    fit = model.filters["WTI oil"]
    margin, u = fit_margin(fit, MarginSpec(kind=kind)), np.array([0.02, 0.2, 0.5, 0.9])
    assert stats.kstest(margin.cdf(fit.residuals.to_numpy()), "uniform").pvalue > 0.05
    np.testing.assert_allclose(margin.quantile(u), np.quantile(fit.residuals, u), atol=0.12)
    np.testing.assert_allclose(margin.cdf(margin.quantile(u)), u, atol=1e-3 if kind == "empirical" else 1e-6)


def test_a_tail_without_a_mean_is_reported():
    z = np.random.default_rng(0).standard_t(0.6, 2000)
    assert "ES of log returns does not exist" in fit_semiparametric(z, MarginSpec(), "A").notes[0]
