import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskcore.data import describe
from tests.conftest import garch_returns


def test_descriptions_match_scipy_and_the_formulas(returns):
    x, y = returns.iloc[:, 0].to_numpy(), returns.iloc[:, 2].to_numpy()
    row = describe.moments(returns).iloc[0]
    assert (row["Skewness"], row["Excess kurtosis"]) == pytest.approx((stats.skew(x), stats.kurtosis(x)))
    for method, oracle in (("pearson", stats.pearsonr), ("spearman", stats.spearmanr), ("kendall", stats.kendalltau)):
        assert describe.correlations(returns, method).iloc[0, 2] == pytest.approx(oracle(x, y).statistic)
    n, c = len(x), x - x.mean()
    expected = n * (n + 2) * sum((c[k:] @ c[:-k] / (c @ c)) ** 2 / (n - k) for k in range(1, 11))
    assert describe.ljung_box(x).statistic == pytest.approx(expected)


def test_verdicts_tell_known_series_apart():
    noise = pd.Series(np.random.default_rng(1).normal(size=2000))
    assert [t.rejected for t in describe.series_tests(noise)] == [False, True, True, False, False, False]
    assert [t.rejected for t in describe.series_tests(noise.cumsum())[1:4]] == [False, False, True]
    assert [t.rejected for t in describe.series_tests(garch_returns(3000)["A"])[4:]] == [True, True]
    assert describe.series_tests(noise[:10])[0].verdict == "Too short to test"
