"""Tests of forecasts over several periods. Neighbouring stretches share dates, so their breaches come in runs."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from riskcore.backtesting import coverage
from riskcore.data.describe import Test

NAME = "All five together"
KUPIEC_SHARE = 0.6  # of the false alarms allowed; the other tests share the rest
ON_SEPARATE_STRETCHES = (
    coverage.independence,
    coverage.dynamic_quantile,
    coverage.mcneil_frey,
    coverage.acerbi_szekely,
)
MOST_OFFSETS = 10


@cache
def inflation(level: float, horizon: int) -> float:
    """How many times the variance of the number of breaches grows by overlap, if returns are a normal random walk."""
    shared = np.arange(1, horizon) / horizon  # the correlation of two stretches
    chance = 1 - level
    both = chance - 2 * special.owens_t(special.ndtri(level), np.sqrt((1 - shared) / (1 + shared)))
    return float(1 + 2 * np.sum(both - chance**2) / (chance * level))


def is_short(forecasts: pd.DataFrame, level: float, horizon: int) -> bool:
    return coverage.is_short(forecasts.iloc[: round(len(forecasts) / inflation(level, horizon))], level)


def kupiec(forecasts: pd.DataFrame, level: float, horizon: int) -> Test:
    """Kupiec's statistic, over the inflation."""
    plain = coverage.kupiec(forecasts, level)
    if horizon == 1:
        return plain
    statistic = plain.statistic / inflation(level, horizon)
    passed = coverage.TOO_SHORT if is_short(forecasts, level, horizon) else "The right number of breaches"
    return Test.of(plain.name, statistic, special.chdtrc(1, statistic), plain.verdict, passed)


def _on_separate_stretches(
    test: Callable[[pd.DataFrame, float], Test], forecasts: pd.DataFrame, level: float, horizon: int
) -> Test:
    """Diebold, Gunther and Tay's way: test every h-th forecast from several offsets, and allow for their number."""
    offsets = np.unique(np.linspace(0, min(horizon, len(forecasts)) - 1, MOST_OFFSETS).round().astype(int))
    found = [test(forecasts.iloc[offset::horizon], level) for offset in offsets]
    done = [own for own in found if np.isfinite(own.p_value)]
    if not done:
        return found[0]
    worst = min(done, key=lambda own: own.p_value)
    passed = (
        coverage.TOO_SHORT if coverage.is_short(forecasts.iloc[::horizon], level) else "No more than luck would give"
    )
    return Test.of(worst.name, worst.statistic, min(len(done) * worst.p_value, 1), worst.verdict, passed)


def overlapping_tests(forecasts: pd.DataFrame, level: float, horizon: int) -> list[Test]:
    others = [_on_separate_stretches(test, forecasts, level, horizon) for test in ON_SEPARATE_STRETCHES]
    return [kupiec(forecasts, level, horizon), *others]


def all_together(tests: list[Test]) -> Test:
    """Bonferroni's rule, with the most weight on Kupiec's test, which alone uses every forecast at once."""
    shares = [KUPIEC_SHARE, *[(1 - KUPIEC_SHARE) / (len(tests) - 1)] * (len(tests) - 1)]
    p_values = np.array([test.p_value for test in tests]) / shares
    worst = tests[int(np.nanargmin(p_values))]
    return Test.of(
        NAME, worst.p_value, min(float(np.nanmin(p_values)), 1), worst.verdict, "No more than luck would give"
    )
