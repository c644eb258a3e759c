import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.univariate import traffic_light
from scipy.stats import chi2_contingency

from riskcore.backtesting import coverage, scores
from tests.backtesting.forecasts import VAR, correct, marked


@pytest.mark.parametrize(
    ("hits", "level", "value"), [(32, 0.95, 1.757644), (37, 0.95, 5.064949), (3, 0.99, 0.983739), (2, 0.99, 2.413605)]
)
def test_kupiec_matches_published_values(hits, level, value):
    assert coverage.kupiec(marked(505, range(hits)), level).statistic == pytest.approx(value, abs=1e-6)


def test_independence_is_the_g_test_of_the_transition_table():
    table = marked(300, [5, 6, 50, 51, 52, 120, 200])
    hits = coverage.breaches(table)
    expected = chi2_contingency(pd.crosstab(hits[:-1], hits[1:]), correction=False, lambda_="log-likelihood")
    assert coverage.independence(table, 0.99).statistic == pytest.approx(expected.statistic)


def test_the_dynamic_quantile_statistic_is_a_regressions_explained_sum():
    table = correct(0)
    hits = pd.Series(coverage.breaches(table) - 0.025)
    design = sm.add_constant(pd.concat([table["var"], *(hits.shift(lag) for lag in range(1, 5))], axis=1))[4:]
    fitted = sm.OLS(hits[4:], design).fit().fittedvalues
    assert coverage.dynamic_quantile(table, 0.975).statistic == pytest.approx((fitted**2).sum() / (0.025 * 0.975))


@pytest.mark.parametrize("test", coverage.TESTS)
@pytest.mark.slow
def test_size(test):
    simulated = {"draws": 99} if "draws" in test.__annotations__ else {}
    assert 0.01 <= np.mean([test(correct(seed), 0.975, **simulated).rejected for seed in range(400)]) <= 0.08


def test_power():
    low, stale = correct(0, factor=0.75), correct(0, 6000).assign(var=0.012 * VAR)
    assert all(
        test(low, 0.975).rejected for test in (coverage.kupiec, coverage.conditional_coverage, coverage.acerbi_szekely)
    )
    assert coverage.dynamic_quantile(stale, 0.975).rejected
    assert coverage.mcneil_frey(correct(0).eval("es = 1.1 * `var`"), 0.975).rejected


@pytest.mark.parametrize("n", [1, 30, 600])
@pytest.mark.parametrize("rows", [[], [0], [3, 9, 20]])
def test_few_breaches_and_short_samples(n, rows):
    table = marked(n, rows)
    for result in (test(table, 0.99) for test in coverage.TESTS):
        assert "to tell" in result.verdict if np.isnan(result.p_value) else 0 <= result.p_value <= 1
        assert result.rejected or n == 600 or "to tell" in result.verdict
    assert len(coverage.traffic_light(table, 0.99)) == max(n - 249, 1)
    assert len(scores.league({"a": table, "b": table, "c": table * [1, 2, 2]}, 0.99)) == 3


@pytest.mark.parametrize("hits", [0, 4, 5, 9, 10])
def test_the_traffic_light_matches_arch(hits):
    table = marked(250, range(hits))
    assert coverage.traffic_light(table, 0.99)["zone"].item() == traffic_light(-table["loss"], table["var"]).zone
