import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import integrate, signal, stats

from riskcore import FilterSpec, RiskcoreError
from riskcore.volatility import fitting
from riskcore.volatility.fitting import fit_filter
from riskcore.volatility.result import Innovations
from riskcore.volatility.spec import INNOVATIONS, VARIANCES
from tests.conftest import garch_returns, r_series

SPECS = [FilterSpec(ar=1, variance=name) for name in VARIANCES] + [
    FilterSpec(ar=2, ma=1),
    FilterSpec(ar=0, innovations="t"),
]


def test_garch_matches_r_fgarch():
    fit = fit_filter(r_series("AER", "MarkPound"), FilterSpec(ar=0, variance="garch", innovations="normal"))
    assert fit.parameters.tolist() == pytest.approx([-0.00619, 0.010761, 0.15313, 0.80597], abs=2e-5)
    assert fit.parameters["omega"] == pytest.approx(0.010761, abs=1e-6)
    assert fit.loglik == pytest.approx(-1106.61, abs=0.005)


@pytest.mark.parametrize("volatility", ["GARCH", "EGARCH"])
def test_parameters_errors_and_forecast_match_arch_run_in_the_users_units(returns, volatility):
    x = 100 * returns["WTI oil"]
    theirs = arch_model(x, mean="AR", lags=1, vol=volatility, o=1, dist="skewt").fit(disp="off", backcast=x.var(ddof=0))
    ours = fit_filter(x, FilterSpec(ar=1, variance="gjr" if volatility == "GARCH" else "egarch"))
    assert (np.abs(ours.parameters.to_numpy() - theirs.params) < 0.02 * theirs.std_err).all()
    np.testing.assert_allclose(ours.standard_errors, theirs.std_err, rtol=0.03)
    assert (ours.loglik, ours.aic, ours.bic) == pytest.approx((theirs.loglikelihood, theirs.aic, theirs.bic), abs=0.01)
    assert ours.next_volatility**2 == pytest.approx(theirs.forecast().variance.iloc[-1, 0], rel=2e-3)
    assert ours.next_mean == pytest.approx(theirs.forecast().mean.iloc[-1, 0], abs=1e-3)


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.label)
def test_units_never_matter(returns, spec):
    plain, tiny = (fit_filter(returns["NASDAQ"] * unit, spec) for unit in (1, 1e-4))
    np.testing.assert_allclose(tiny.residuals, plain.residuals, atol=5e-3)
    assert tiny.next_volatility == pytest.approx(1e-4 * plain.next_volatility, rel=1e-3)
    assert tiny.loglik == pytest.approx(plain.loglik - len(plain.residuals) * np.log(1e-4), abs=0.01)


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.label)
def test_our_recursion_retraces_archs(returns, spec):
    fit = fit_filter(returns["S&P 500"], spec)
    mean, volatility = fit.forecasts(fit.returns)  # from another start, which is soon forgotten
    np.testing.assert_allclose(volatility[-300:], fit.volatility[-300:], rtol=1e-6)
    np.testing.assert_allclose(((fit.returns - mean) / volatility)[-300:], fit.residuals[-300:], atol=1e-6)
    density = fit.innovations.logpdf(fit.residuals.to_numpy()) - np.log(fit.volatility)
    assert density.sum() == pytest.approx(fit.loglik)


def test_arma_is_recovered_in_two_steps_and_says_so():
    series = pd.Series(0.002 + signal.lfilter([1, 0.3], [1, -0.6], garch_returns(4000, 1)["A"]), name="A")
    fit = fit_filter(series, FilterSpec(ar=1, ma=1, variance="garch", innovations="t"))
    truth = pd.Series({"constant": 0.0008, "ar1": 0.6, "ma1": 0.3, "omega": 4e-6, "alpha": 0.08, "beta": 0.88, "nu": 6})
    assert ((fit.parameters - truth).abs() < 3 * fit.standard_errors).all()
    assert "fitted first" in fit.notes[0]


def test_fernandez_steel_matches_its_definition():
    nu, xi = 5.0, 0.8

    def raw(x):
        return 2 / (xi + 1 / xi) * stats.t.pdf(np.where(x < 0, x * xi, x / xi), nu)

    mean, second = (integrate.quad(lambda x, k=k: x**k * raw(x), -np.inf, np.inf)[0] for k in (1, 2))
    spread, z = np.sqrt(second - mean**2), np.linspace(-4, 4, 17)
    np.testing.assert_allclose(
        np.exp(Innovations("fs-skewt", (nu, xi)).logpdf(z)), spread * raw(mean + spread * z), 1e-6
    )


@pytest.mark.parametrize("name", INNOVATIONS)
def test_each_law_is_consistent(returns, name):
    law = fit_filter(returns["WTI oil"], FilterSpec(innovations=name)).innovations
    z = np.linspace(-4, 4, 21)
    np.testing.assert_allclose(law.quantile(law.cdf(z)), z, atol=1e-7)
    np.testing.assert_allclose((law.cdf(z + 1e-5) - law.cdf(z - 1e-5)) / 2e-5, np.exp(law.logpdf(z)), rtol=1e-4)


def test_a_bound_is_reported(model):
    assert "S&P 500: alpha is on its bound" in model.filters["S&P 500"].notes[0]


def test_a_fit_that_never_converges_is_an_error(returns, monkeypatch):
    build = fitting._arch_model

    def hurried(*arguments):
        model = build(*arguments)
        fit = model.fit
        model.fit = lambda **options: fit(**options | {"options": {"maxiter": 1}})
        return model

    monkeypatch.setattr(fitting, "_arch_model", hurried)
    with pytest.raises(RiskcoreError, match=r"NASDAQ.*did not converge"):
        fit_filter(returns["NASDAQ"], FilterSpec())
