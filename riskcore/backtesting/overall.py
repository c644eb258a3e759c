"""One test made of the six, so that exact forecasts fail it 5% of the time, and not 5% for each of them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from riskcore.backtesting import coverage, luck
from riskcore.data.describe import Test
from riskcore.numerics import Array
from riskcore.text import SIGNIFICANCE

NAME = "All six together"


def _log_likelihood(hits: Array, dates: Array | int) -> Array:
    """Of so many breaches in so many dates, at the rate that fits them best."""
    rate = hits / np.maximum(dates, 1)
    return special.xlogy(hits, rate) + special.xlogy(dates - hits, 1 - rate)


def count_p_values(histories: Array, level: float) -> list[Array]:
    """Kupiec's p-value and Christoffersen's two for every row at once; arch takes one history at a time."""
    n, hits = histories.shape[1], histories.sum(axis=1)
    number = 2 * (_log_likelihood(hits, n) - hits * np.log(1 - level) - (n - hits) * np.log(level))
    before, after = histories[:, :-1].sum(axis=1), histories[:, 1:].sum(axis=1)
    repeats = (histories[:, :-1] & histories[:, 1:]).sum(axis=1)
    markov = _log_likelihood(repeats, before) + _log_likelihood(after - repeats, n - 1 - before)
    runs = 2 * (markov - _log_likelihood(after, n - 1))
    number, runs = np.maximum(number, 0), np.maximum(runs, 0)
    return [special.chdtrc(1, number), np.where(hits < 2, 1, special.chdtrc(1, runs)), special.chdtrc(2, number + runs)]


def _own_p_values(statistics: Array) -> Array:
    """For each simulated statistic, the share that are at least as large."""
    return 1 - np.searchsorted(np.sort(statistics), statistics - 1e-9) / len(statistics)


@lru_cache(maxsize=luck.KEPT_SIMULATIONS)
def _smallest_p_values(var: tuple[float, ...], es: tuple[float, ...], level: float) -> Array:
    """The smallest of the six p-values in each history where these forecasts are right."""
    draws, rng = coverage.DRAWS, np.random.default_rng(1)
    histories = luck.random_breaches(len(var), level, draws)
    p_values = count_p_values(histories, level)
    if len(var) >= coverage.DQ_LEAST:
        p_values.append(_own_p_values(luck.dynamic_quantiles(var, level, draws)))
    if min(es) > 0:
        ratios = np.divide(var, es)
        p_values.append(_own_p_values(np.array([luck.tail_sum(ratios[hits], rng) for hits in histories])))
    # McNeil-Frey looks at the size of breaches, not their number or timing, so its p-value is drawn on its own.
    testable = histories.sum(axis=1) >= coverage.ENOUGH_BREACHES
    p_values.append(np.where(testable, rng.random(draws), 1))
    return np.min(p_values, axis=0)


def overall_test(forecasts: pd.DataFrame, level: float, tests: Sequence[Test]) -> Test:
    """Westfall and Young's method: how often do exact forecasts give as small a p-value in any of the six `tests`?"""
    done = [test for test in tests if np.isfinite(test.p_value)]
    if not done:
        return Test.undone(NAME, coverage.TOO_SHORT)
    worst = min(done, key=lambda test: test.p_value)
    by_luck = _smallest_p_values(tuple(forecasts["var"]), tuple(forecasts["es"]), level)
    p_value = max(luck.simulated_p(-worst.p_value, -by_luck), worst.p_value)
    if coverage.is_short(forecasts, level):
        otherwise = coverage.TOO_SHORT
    else:
        otherwise = "No more than luck would give" if worst.rejected else "No test rejects"
    return Test.of(NAME, worst.p_value, p_value, _plainest_failure(done, by_luck, worst).verdict, otherwise)


def _plainest_failure(tests: Sequence[Test], by_luck: Array, worst: Test) -> Test:
    """The tests run from the plainest to the most subtle. This is the first whose failure luck cannot explain."""
    for test in tests:
        if test.rejected and luck.simulated_p(-test.p_value, -by_luck) < SIGNIFICANCE:
            return test
    return worst
