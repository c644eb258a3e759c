import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import riskcore as rc
from tests.conftest import r_series


@pytest.mark.parametrize(
    ("source", "threshold", "n", "estimates", "errors", "loglik"),
    [
        (("texmex", "rain"), 30, 152, (7.44, 0.1845), (0.959, 0.101), -485.094),
        (("evir", "danish"), 10, 109, (6.975, 0.497), (1.113, 0.136), -374.893),
    ],
)
def test_matches_r_evd(source, threshold, n, estimates, errors, loglik):
    fit = rc.fit_gpd(r_series(*source), threshold)
    assert fit.exceedances == n
    assert (fit.scale, fit.shape, fit.loglik) == pytest.approx((*estimates, loglik), abs=6e-4)
    assert tuple(fit.standard_errors.values()) == pytest.approx(errors, abs=6e-4)


@given(st.floats(-0.6, 2), st.integers(-8, 8), st.integers(0, 1000))
def test_is_never_beaten_by_scipy_in_any_units(shape, power, seed):
    y = stats.genpareto.rvs(shape, size=200, random_state=seed)
    fit, scaled = rc.fit_gpd(y, 0), rc.fit_gpd(y * 10.0**power, 0)
    assert fit.loglik == pytest.approx(stats.genpareto.logpdf(y, fit.shape, 0, fit.scale).sum())
    assert fit.loglik >= stats.genpareto.logpdf(y, *stats.genpareto.fit(y, floc=0)).sum() - 1e-6
    assert (scaled.shape, scaled.scale / 10.0**power) == pytest.approx((fit.shape, fit.scale), abs=1e-5)


def test_var_and_es_follow_from_the_law():
    fit = rc.fit_gpd(r_series("evir", "danish"), 10)

    def quantile(p):
        return stats.genpareto.isf((1 - p) / fit.rate, fit.shape, 10, fit.scale)

    assert fit.var(0.99) == pytest.approx(quantile(0.99))
    assert fit.es(0.99) == pytest.approx(integrate.quad(quantile, 0.99, 1)[0] / 0.01, rel=1e-5)
    assert np.isnan(fit.var(0.9))


def test_es_does_not_exist_for_shape_of_one():
    assert rc.fit_gpd(stats.genpareto.rvs(1.5, size=500, random_state=0), 0).es(0.99) == np.inf


def test_a_short_tail_sits_on_the_bound():
    fit = rc.fit_gpd(np.sqrt(np.linspace(0.01, 1, 50)), 0)
    assert (fit.shape, fit.scale, fit.on_bound) == (-1, 1, True)


@pytest.mark.parametrize(
    ("losses", "words"),
    [([1, 2, 3], "Only 3 of 3"), ([2] * 9, "equal"), ([1, np.nan], "position 1"), (["x"], "numbers")],
)
def test_bad_input(losses, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.fit_gpd(losses, 0)
