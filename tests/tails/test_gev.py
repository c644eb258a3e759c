from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import riskcore as rc
from riskcore.tails.blocks import block_maxima
from riskcore.tails.gev import GEV
from tests.conftest import garch_returns, r_series


def test_matches_r_evd():
    fit = rc.fit_gev(r_series("texmex", "portpirie"))
    assert (fit.location, fit.scale, fit.shape) == pytest.approx((3.8748, 0.1980, -0.0501), abs=6e-5)
    assert tuple(fit.standard_errors.values()) == pytest.approx((0.0279, 0.0202, 0.0983), abs=6e-5)
    assert (fit.loglik, fit.return_level(100)) == pytest.approx((4.339, 4.688), abs=6e-4)


@given(st.floats(-0.6, 1.5), st.integers(-8, 8), st.integers(0, 1000))
def test_is_never_beaten_by_scipy_in_any_units(shape, power, seed):
    x = stats.genextreme.rvs(-shape, size=80, random_state=seed)
    fit, scaled = rc.fit_gev(x), rc.fit_gev((x + 1000) * 10.0**power)
    assert fit.loglik == pytest.approx(stats.genextreme.logpdf(x, -fit.shape, fit.location, fit.scale).sum())
    assert fit.loglik >= stats.genextreme.logpdf(x, *stats.genextreme.fit(x, -shape, loc=0, scale=1)).sum() - 1e-6
    assert (scaled.shape, scaled.scale / 10.0**power) == pytest.approx((fit.shape, fit.scale), abs=1e-5)


@pytest.mark.parametrize("shape", [-0.3, 0, 0.4])
def test_the_law_matches_scipy(shape):
    law, oracle, x = GEV(1, 2, shape), stats.genextreme(-shape, 1, 2), np.linspace(-6, 12, 19)
    np.testing.assert_allclose([law.cdf(x), law.pdf(x)], [oracle.cdf(x), oracle.pdf(x)], atol=1e-12)
    assert law.es(0.95) == pytest.approx(integrate.quad(oracle.ppf, 0.95, 1)[0] / 0.05, rel=1e-5)
    assert law.per_period(21).var(0.99) == pytest.approx(oracle.ppf(0.99**21))


def test_bounds_and_bad_input():
    assert rc.fit_gev(np.linspace(0.01, 1, 30) ** 0.2).on_bound
    for maxima, words in (([1, 2, 3], "at least 10"), ([1] * 20, "equal"), ([np.inf] * 20, "inf")):
        with pytest.raises(rc.RiskcoreError, match=words):
            rc.fit_gev(maxima)


def test_blocks_keep_their_dates_and_report_what_is_incomplete():
    x = garch_returns(300)["A"][:"2023-12-08"]
    months = block_maxima(x, "month")
    expected = x["2022-12":"2023-11"].groupby(pd.Grouper(freq="ME")).idxmax()
    assert months.maxima.equals(x[expected.to_numpy()])
    assert months.notes == ("2 incomplete months left out: 2022-11 and 2023-12.",)
    fixed = block_maxima(x, 20)
    np.testing.assert_array_equal(fixed.maxima, x.to_numpy()[5:].reshape(-1, 20).max(axis=1))
    assert "oldest 5 returns" in fixed.notes[0]


@pytest.mark.parametrize(
    "maxima",
    [
        np.repeat([0.01, 0.02, 0.03], [20, 8, 2]),
        np.repeat([0.01, 0.02, 0.03], [20, 8, 2]) * np.linspace(1, 1.01, 30),
        np.r_[np.zeros(15), np.linspace(0.01, 0.05, 25)],
    ],
)
def test_tied_maxima_are_refused_with_a_remedy(maxima):
    with pytest.raises(rc.RiskcoreError, match="Use "):
        rc.fit_gev(maxima)


@given(st.integers(10, 100), st.sampled_from([0.002, 0.005, 0.01]), st.integers(0, 1000))
def test_coarse_maxima_give_a_sane_level_or_a_refusal(n, step, seed):
    x = step * np.ceil(stats.genextreme.rvs(-0.2, 0.015, 0.006, size=n, random_state=seed) / step)
    with suppress(rc.RiskcoreError):
        assert rc.fit_gev(x).return_level(100) < 20 * x.max()


def test_a_tail_with_no_mean_is_refused_for_returns_and_for_few_maxima():
    law = stats.genextreme(-1.4)
    many, few = (law.ppf((np.arange(n) + 0.5) / n) for n in (200, 15))
    assert rc.fit_gev(many).shape == pytest.approx(1.4, abs=0.05)
    for fit in (lambda: rc.fit_gev(few), block_maxima(pd.Series(many.repeat(2)), 2).fit):
        with pytest.raises(rc.RiskcoreError, match="too heavy a tail"):
            fit()
