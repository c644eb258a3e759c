import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import riskcore as rc
from riskcore.volatility import priors
from tests.conftest import garch_returns

SPEC = rc.ModelSpec.adaptive().filter
MEANS = priors.PRIOR_MEANS["gjr-priors"]


@pytest.fixture(scope="module")
def series():
    return garch_returns(1500, 1)["A"]


def arch_variances(shocks, omega, alpha, gamma, beta):
    return (
        arch_model(shocks, mean="Zero", o=1, rescale=False).fix([omega, alpha, gamma, beta]).conditional_volatility ** 2
    )


def test_the_variance_is_a_blend_of_two_that_arch_gives(series):
    fit = priors.fit_with_priors(100 * series, SPEC)
    shocks = 100 * series - fit.parameters["constant"]
    fast = arch_variances(shocks, *fit.parameters[["omega", "alpha", "gamma", "beta"]])
    slow = arch_variances(shocks, 0.002 * fit.usual, 0.013, 0, 0.985)
    np.testing.assert_allclose(fit.volatility[-300:] ** 2, (0.75 * fast + 0.25 * slow)[-300:], rtol=1e-6)


def test_the_cost_is_arch_s_likelihood_and_the_prior(series):
    shocks = np.r_[np.tile([1.0, -1.0], 150), series / series.std()]  # by then the start is forgotten

    def gap(y):
        rise, fall, persistence = MEANS + priors.PRIOR_SPREADS * y
        values = [1 - persistence, rise, fall - rise, persistence - (rise + fall) / 2, priors.LIKELIHOOD_NU]
        loglik = arch_model(shocks, mean="Zero", o=1, dist="t", rescale=False).fix(values).loglikelihood
        return priors.cost_and_gradient(y, MEANS, shocks, shocks**2)[0] - y @ y / 2 + loglik

    assert gap(np.zeros(3)) == pytest.approx(gap(np.array([1.0, -2, 1])), abs=0.05)


@given(st.lists(st.floats(-2, 2), min_size=3, max_size=3))
def test_the_gradient_matches_finite_differences(series, y):
    shocks = (series / series.std()).to_numpy()
    data = (MEANS, shocks, shocks**2)
    numeric = optimize.approx_fprime(np.array(y), lambda at: priors.cost_and_gradient(at, *data)[0], 1e-6)
    np.testing.assert_allclose(priors.cost_and_gradient(np.array(y), *data)[1], numeric, atol=1e-3)


def test_a_long_sample_overrules_the_priors_and_a_short_one_leans_on_them():
    returns = pd.concat([garch_returns(10_000, 1, seed) for seed in range(6)], ignore_index=True)["A"]
    long, short = (priors.fit_with_priors(own, SPEC) for own in (returns, returns[:20]))
    assert long.parameters[["alpha", "gamma", "beta"]].tolist() == pytest.approx([0.08, 0, 0.88], abs=0.02)
    assert short.parameters["alpha"] == pytest.approx(MEANS[0], abs=0.01)
    assert "lean on the priors" in short.notes[0]


@pytest.mark.parametrize("with_range", [False, True])
def test_forecasts_and_steps_agree_with_a_run_over_all_the_dates(series, with_range):
    realized = (series**2).rolling(3, min_periods=1).mean().to_frame() if with_range else None
    fit = priors.fit_with_priors(series[:1400], SPEC, realized=realized)
    whole = fit.run_over(series, priors.ranges_for(series, realized))
    assert fit.spec.variance == ("gjr-range" if with_range else "gjr-priors")
    np.testing.assert_allclose(fit.forecasts(series[1400:], realized)[1], whole.volatility[1400:])
    assert fit.after(series[1400:], realized).next_volatility == pytest.approx(whole.next_volatility)


def test_a_simulated_step_is_the_filter_s_own(series):
    fit = priors.fit_with_priors(series, SPEC)
    outcome, state = fit.step(fit.state, np.array([-3.0]), np.random.default_rng(0))
    assert state.variance[0] == pytest.approx(fit.after(pd.Series(outcome)).state.variance)


def test_units_do_not_matter(series):
    small, large = (priors.fit_with_priors(factor * series, SPEC) for factor in (1, 100))
    assert large.next_volatility == pytest.approx(100 * small.next_volatility, rel=1e-6)


def test_an_inverse_fund_gets_the_mirror_image_of_its_index_s_filter(returns):
    index, inverse = (priors.fit_with_priors(sign * returns.iloc[:, 0], SPEC) for sign in (1, -1))
    assert index.parameters["gamma"] > 0.1
    assert inverse.parameters["gamma"] == pytest.approx(-index.parameters["gamma"])
    np.testing.assert_allclose(inverse.volatility, index.volatility)
    for name in ("omega", "gamma", "beta"):
        place = index.parameters.index.get_loc(name)
        assert inverse.covariance()[place, place] == pytest.approx(index.covariance()[place, place])


def test_shocks_of_either_sign_that_stir_alike_leave_the_priors_as_they_are():
    table = garch_returns(1000, 5)
    assert all(priors.fit_with_priors(table[asset], SPEC).parameters["gamma"] > 0 for asset in table)
