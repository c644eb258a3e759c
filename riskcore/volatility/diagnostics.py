"""Evidence on a filter: tests of its residuals, its forecast, and a comparison with its rivals."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from riskcore.data.describe import Test, arch_lm, ljung_box
from riskcore.errors import FitError
from riskcore.numerics import Array, Progress, quiet
from riskcore.volatility.longmemory import BURN_IN
from riskcore.volatility.realized import fit_any
from riskcore.volatility.result import FilterFit
from riskcore.volatility.spec import INNOVATIONS, REALIZED, VARIANCES, FilterSpec

RIVAL_MEANS = ((0, 0), (1, 0), (2, 0), (1, 1))  # (ar, ma)
FORECAST_PATHS = 8192


def residual_tests(fit: FilterFit) -> list[Test]:
    z = fit.residuals.to_numpy()
    return [ljung_box(z, fitted=fit.spec.ar + fit.spec.ma), ljung_box(z, squares=True), arch_lm(z)]


def innovation_test(fit: FilterFit) -> Test:
    """Kolmogorov-Smirnov against the fitted law. It is lenient, since the law was fitted to these residuals."""
    from scipy.stats import kstest

    found = kstest(fit.innovations.cdf(fit.residuals.to_numpy()), "uniform", method="asymp")
    return Test.of("Kolmogorov-Smirnov", found.statistic, found.pvalue, "The law misfits", "The law fits")


def autocorrelations(x: Array, lags: int = 30) -> pd.Series:
    from statsmodels.tsa.stattools import acf

    lags = min(lags, len(x) // 4)
    return pd.Series(acf(x, nlags=lags)[1:], range(1, lags + 1))


def news_impact(fit: FilterFit) -> pd.Series:
    """The next volatility after a shock of each size, on a day of average variance."""
    variance = float((fit.volatility**2).mean())
    shocks = np.linspace(-5, 5, 101) * np.sqrt(variance)
    return pd.Series(np.sqrt(fit.variance_after(shocks, variance)), shocks)


def volatility_forecast(fit: FilterFit, horizon: int) -> pd.DataFrame:
    """The root of the expected variance in each coming period, and the range of 90% of simulated paths."""
    rng = np.random.default_rng(0)
    z = fit.innovations.quantile((np.arange(FORECAST_PATHS) + 0.5) / FORECAST_PATHS)
    z = (z - z.mean()) / z.std()
    state, expected, rows = fit.state, float(fit.state.variance), []
    for _ in range(horizon):
        rows.append(np.sqrt([expected, *np.quantile(state.variance, [0.05, 0.95])]))
        state = fit.step(state, rng.permutation(z), rng)[1]
        # A linear variance equation carries its own mean forward, free of the paths' noise.
        linear = not (fit.recursion.exponential or fit.spec.needs_realized)
        variances = fit.recursion.next_variance(expected, np.sqrt(expected) * z) if linear else state.variance
        expected = float(np.mean(variances))
    return pd.DataFrame(rows, range(1, horizon + 1), ["expected", "low", "high"])


def parameter_table(fit: FilterFit) -> pd.DataFrame:
    errors = fit.standard_errors
    return pd.DataFrame({"Estimate": fit.parameters, "Standard error": errors}).rename_axis("Parameter")


@dataclass(frozen=True, eq=False)
class Comparison:
    specs: tuple[FilterSpec, ...]  # lowest BIC first
    table: pd.DataFrame
    leverage: Test
    failures: tuple[str, ...]


def compare_filters(
    returns: pd.Series, current: FilterSpec, progress: Progress = quiet, realized: pd.DataFrame | None = None
) -> Comparison:
    """Every variance model and law with the current mean, then other means on the best; all on the same dates."""
    measured = realized is not None and returns.name in realized
    variances = VARIANCES | REALIZED if measured else VARIANCES
    hold_back = max(current.ar, BURN_IN if measured else 0, *(ar for ar, _ in RIVAL_MEANS))
    fits: dict[FilterSpec, FilterFit] = {}
    failures = []

    def attempt(spec: FilterSpec) -> None:
        progress(len(fits) / (len(variances) * len(INNOVATIONS) + len(RIVAL_MEANS)), f"{returns.name}: {spec.label}")
        try:
            fits[spec] = fits.get(spec) or fit_any(returns, spec, realized, hold_back=hold_back)
        except FitError as error:
            failures.append(str(error))

    def ranked() -> list[FilterSpec]:
        return sorted(fits, key=lambda spec: round(fits[spec].bic, 1))  # the two skewed t laws tie

    for variance, law in product(variances, INNOVATIONS):
        attempt(replace(current, variance=variance, innovations=law))
    if not fits:
        raise FitError(failures[0])
    best = ranked()[0]
    for ar, ma in RIVAL_MEANS:
        attempt(replace(best, ar=ar, ma=ma))

    rows = {}
    for spec in ranked():
        fit, test = fits[spec], innovation_test(fits[spec])
        rows[spec.label] = (fit.loglik, fit.aic, fit.bic, test.p_value, test.verdict)
    table = pd.DataFrame.from_dict(rows, "index", columns=["Log-likelihood", "AIC", "BIC", "KS p-value", "Verdict"])
    garch, gjr = (fits.get(replace(current, variance=variance)) for variance in ("garch", "gjr"))
    return Comparison(tuple(ranked()), table.rename_axis("Filter"), _leverage_test(garch, gjr), tuple(failures))


def _leverage_test(garch: FilterFit | None, gjr: FilterFit | None) -> Test:
    name = "Leverage (likelihood ratio)"
    if garch is None or gjr is None:
        return Test.undone(name, "Not tested: GARCH or GJR-GARCH could not be fitted")
    statistic = max(2 * (gjr.loglik - garch.loglik), 0)
    more, less = ("Falls", "rises") if gjr.parameters["gamma"] > 0 else ("Rises", "falls")
    same = "No sign that falls and rises move volatility differently"
    return Test.of(name, statistic, special.chdtrc(1, statistic), f"{more} raise volatility more than {less} do", same)
