"""Evidence on a filter: tests of its residuals, its forecast, and a comparison with its rivals."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy import optimize, special

from riskcore.data.describe import LAGS, MIN_TESTED, Test
from riskcore.errors import FitError
from riskcore.numerics import Array, Progress, quiet
from riskcore.verdict import least_of
from riskcore.volatility.longmemory import BURN_IN
from riskcore.volatility.realized import fit_any
from riskcore.volatility.result import FilterFit
from riskcore.volatility.spec import INNOVATIONS, REALIZED, VARIANCES, FilterSpec

RIVAL_MEANS = ((0, 0), (1, 0), (2, 0), (1, 1))  # (ar, ma)
RESIDUAL_TESTS = ("Ljung-Box", "Ljung-Box, squares", "ARCH-LM")
FORECAST_PATHS = 8192


def residual_tests(fit: FilterFit, assets: int = 1) -> list[Test]:
    """One test for autocorrelation and two for clustering, on ranks, whose p-values hold however heavy the tails.

    The p-values allow for asking both questions of this many assets. On ranks the last two tests all but coincide.
    """
    z, questions = fit.residuals, 2 * assets
    if len(z) < MIN_TESTED or z.abs().nunique() == 1:
        return [Test.undone(name, "Too short or too even to test") for name in RESIDUAL_TESTS]
    lags, fitted = min(LAGS, len(z) // 5), fit.spec.ar + fit.spec.ma
    scores = special.ndtri(z.rank().to_numpy() / (len(z) + 1))
    sizes = z.abs().rank().to_numpy() - (len(z) + 1) / 2

    mean_lags = max(lags, fitted + 3)
    statistic = _robust_ljung_box(scores - scores.mean(), mean_lags)
    p_value = least_of(questions, special.chdtrc(mean_lags - fitted, statistic))
    level, squares, lagrange = RESIDUAL_TESTS
    return [
        Test.of(level, statistic, p_value, "Autocorrelated", "No sign of autocorrelation"),
        _clustering_test(squares, _positive_ljung_box(sizes, lags), lags, questions),
        _clustering_test(lagrange, _positive_arch_lm(sizes, lags), lags, questions),
    ]


def _clustering_test(name: str, statistic: float, lags: int, questions: int) -> Test:
    """Only large moves that follow large ones count. Each lag does so half the time, so the law is a mix of χ²."""
    counted = np.arange(1, lags + 1)
    p_value = special.comb(lags, counted) @ special.chdtrc(counted, statistic) / 2**lags if statistic > 0 else 1.0
    p_value = least_of(questions, p_value)
    return Test.of(name, statistic, p_value, "Volatility clusters", "No sign of volatility clustering")


def _robust_ljung_box(x: Array, lags: int) -> float:
    """Each lag has its own standard error, so that clustering is not taken for autocorrelation."""
    products = [x[step:] * x[:-step] for step in range(1, lags + 1)]
    return float(sum(terms.sum() ** 2 / (terms @ terms) for terms in products if terms.any()))


def _positive_ljung_box(x: Array, lags: int) -> float:
    n, steps = len(x), np.arange(1, lags + 1)
    correlations = np.array([x[step:] @ x[:-step] for step in steps]) / (x @ x)
    return float(n * (n + 2) * (np.maximum(correlations, 0) ** 2 / (n - steps)).sum())


def _positive_arch_lm(x: Array, lags: int) -> float:
    """nR² of x on its own past, with no coefficient below 0, as in an ARCH model."""
    windows = np.lib.stride_tricks.sliding_window_view(x, lags + 1)
    past, present = windows[:, :-1], windows[:, -1]
    explained = past @ optimize.nnls(past, present)[0]
    return float(len(present) * (explained @ explained) / (present @ present))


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
