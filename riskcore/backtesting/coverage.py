"""Tests of VaR and ES forecasts. Each takes a table with the columns loss, var and es."""

import numpy as np
import pandas as pd
from scipy import special

from riskcore.backtesting import luck
from riskcore.data.describe import Test
from riskcore.numerics import Array

ENOUGH_BREACHES = 5  # with fewer expected, even twice the right rate usually passes
TOO_SHORT = "Too short to tell"
DQ_LAGS = luck.DQ_LAGS
DQ_LEAST = 5 * DQ_LAGS
DRAWS = 999
BASEL_WINDOW = 250
ZONES = {"green": 0.95, "yellow": 0.9999, "red": 1.0}  # each ends at this chance of so many breaches or fewer


def breaches(forecasts: pd.DataFrame) -> Array:
    return (forecasts["loss"] > forecasts["var"]).to_numpy()


def is_short(forecasts: pd.DataFrame, level: float) -> bool:
    return round(len(forecasts) * (1 - level), 6) < ENOUGH_BREACHES


def _passed(forecasts: pd.DataFrame, level: float, words: str) -> str:
    return TOO_SHORT if is_short(forecasts, level) else words


def _as_arch(forecasts: pd.DataFrame) -> tuple[Array, Array]:
    """Only the breaches matter to these tests, so arch gets those: a return of −2 or 0 against a VaR of 1."""
    return -2.0 * breaches(forecasts), np.ones(len(forecasts))


def kupiec(forecasts: pd.DataFrame, level: float) -> Test:
    from arch.univariate import kupiec_pof

    found = kupiec_pof(*_as_arch(forecasts), 1 - level)
    wrong = f"Too {'many' if breaches(forecasts).mean() > 1 - level else 'few'} breaches"
    return Test.of("Kupiec", found.stat, found.pval, wrong, _passed(forecasts, level, "The right number of breaches"))


def independence(forecasts: pd.DataFrame, level: float) -> Test:
    from arch.univariate import christoffersen_independence

    name, hits = "Christoffersen, independence", breaches(forecasts)
    if hits.sum() < 2:
        return Test.undone(name, "Too few breaches to tell")
    found = christoffersen_independence(*_as_arch(forecasts))
    wrong = "Breaches come in runs" if hits[1:][hits[:-1]].mean() > hits.mean() else "Breaches avoid each other"
    return Test.of(name, found.stat, found.pval, wrong, _passed(forecasts, level, "No sign of runs"))


def conditional_coverage(forecasts: pd.DataFrame, level: float) -> Test:
    from arch.univariate import christoffersen_conditional_coverage

    name = "Christoffersen, conditional coverage"
    if len(forecasts) < 2:
        return Test.undone(name, TOO_SHORT)
    found = christoffersen_conditional_coverage(*_as_arch(forecasts), 1 - level)
    return Test.of(
        name,
        found.stat,
        found.pval,
        "The wrong number, or runs",
        _passed(forecasts, level, "The right number, and no runs"),
    )


def dynamic_quantile(forecasts: pd.DataFrame, level: float, draws: int = DRAWS) -> Test:
    """Engle and Manganelli: can the last breaches, or the VaR itself, predict a breach?

    Breaches are too rare for the usual χ² law, so the p-value comes from simulating independent ones.
    """
    name, var = "Dynamic quantile", forecasts["var"].to_numpy()
    if len(var) < DQ_LEAST:
        return Test.undone(name, TOO_SHORT)
    observed = luck.dynamic_quantile_statistics(breaches(forecasts)[None], var, level).item()
    p_value = luck.simulated_p(observed, luck.dynamic_quantiles(tuple(var), level, draws))
    return Test.of(
        name, observed, p_value, "Breaches are predictable", _passed(forecasts, level, "Breaches look unpredictable")
    )


def mcneil_frey(forecasts: pd.DataFrame, level: float, draws: int = DRAWS) -> Test:
    """One-sided bootstrap test that the loss on a breach averages the ES, each gap taken relative to its ES."""
    name, hit = "McNeil-Frey", forecasts[breaches(forecasts)]
    gaps = ((hit["loss"] - hit["es"]) / hit["es"].abs()).to_numpy()
    if len(gaps) < ENOUGH_BREACHES or not np.ptp(gaps) > 0:
        return Test.undone(name, "Too few breaches to tell")

    def t_ratio(x: Array) -> Array:
        return x.mean(axis=-1) / np.maximum(x.std(axis=-1, ddof=1), 1e-12) * np.sqrt(len(gaps))

    resampled = np.random.default_rng(0).choice(gaps - gaps.mean(), (draws, len(gaps)))
    observed = float(t_ratio(gaps))
    return Test.of(
        name,
        observed,
        luck.simulated_p(observed, t_ratio(resampled)),
        "The ES is too small",
        "No sign that the ES is too small",
    )


def acerbi_szekely(forecasts: pd.DataFrame, level: float, draws: int = DRAWS) -> Test:
    """Their second statistic, Z = 1 − mean(loss · breach / ES)/(1 − level). It is 0 if right, negative if too low.

    The p-value simulates breaches at the right rate, with exponential excesses of mean ES − VaR.
    """
    name, n, chance = "Acerbi-Székely", len(forecasts), 1 - level
    loss, var, es = forecasts[["loss", "var", "es"]].to_numpy().T
    if (es <= 0).any():
        return Test.undone(name, "Not defined where the ES is a gain")
    observed = float((loss / es)[loss > var].sum())
    passed = _passed(forecasts, level, "No sign that tail losses are understated")
    return Test.of(
        name,
        1 - observed / (n * chance),
        luck.simulated_p(observed, luck.tail_sums(tuple(var / es), level, draws)),
        "Tail losses are understated",
        passed,
    )


TESTS = (kupiec, independence, conditional_coverage, dynamic_quantile, mcneil_frey, acerbi_szekely)


def traffic_light(forecasts: pd.DataFrame, level: float) -> pd.DataFrame:
    """The breaches in the last 250 forecasts (or all, if fewer), and their Basel zone, at each date."""
    window = min(BASEL_WINDOW, len(forecasts))
    counts = pd.Series(breaches(forecasts), forecasts.index).rolling(window).sum().dropna().astype(int)
    zones = np.array(list(ZONES))[np.searchsorted(zone_starts(window, level), counts, "right")]
    return pd.DataFrame({"breaches": counts, "zone": zones})


def zone_starts(window: int, level: float) -> Array:
    """The fewest breaches that are yellow, and red: 5 and 10 for 250 days at 99%. No breach at all is green."""
    chances = special.bdtr(np.arange(window + 1), window, 1 - level)
    return np.maximum(np.searchsorted(chances, [ZONES["green"], ZONES["yellow"]]), 1)
