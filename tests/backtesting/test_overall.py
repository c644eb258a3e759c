import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskcore.backtesting import coverage, overall
from riskcore.backtesting.result import MODEL, Backtest
from tests.backtesting.forecasts import correct, marked

ROWS = st.sets(st.integers(0, 119), max_size=30).map(sorted)


def judged(forecasts, level=0.975):
    return Backtest({MODEL: forecasts}, level, 1000, 20, False, pd.DataFrame(), 0)


@given(ROWS)
@settings(max_examples=40, deadline=None, derandomize=True)
def test_the_p_values_of_many_histories_match_arch(rows):
    table = marked(120, rows)
    tests = (coverage.kupiec, coverage.independence, coverage.conditional_coverage)
    expected = np.nan_to_num([test(table, 0.95).p_value for test in tests], nan=1)
    found = overall.count_p_values(coverage.breaches(table)[None], 0.95)
    np.testing.assert_allclose(np.ravel(found), expected, rtol=1e-6)


@given(ROWS)
@settings(max_examples=40, deadline=None, derandomize=True)
def test_the_verdict_follows_the_last_row_which_never_says_more_than_the_others(rows):
    result = judged(marked(120, rows), 0.95)
    table = result.tests(overall=True)
    pd.testing.assert_frame_equal(table[:-1], result.tests())
    p_value, words = table.loc[overall.NAME, ["p-value", "Verdict"]]
    assert table["p-value"][:-1].min() <= p_value <= 1
    assert result.verdict.sound == (p_value >= 0.05)
    if not result.verdict.sound:
        assert words in result.verdict.text
        assert words in set(table["Verdict"][:-1])


@pytest.mark.slow
def test_exact_forecasts_fail_one_time_in_twenty():
    assert 0.02 <= np.mean([judged(correct(seed, 1000)).verdict.sound is False for seed in range(300)]) <= 0.075


def test_wrong_forecasts_fail_for_the_right_reason():
    runs = [start + day for start in range(50, 1000, 200) for day in range(5)]
    assert "Too many breaches" in judged(correct(0, factor=0.75)).verdict.text
    assert "Too few breaches" in judged(correct(0, factor=1.4)).verdict.text
    assert "Breaches come in runs" in judged(marked(1000, runs)).verdict.text
    assert "The ES is too small" in judged(correct(0).eval("es = 1.1 * `var`")).verdict.text


def test_a_failure_that_luck_explains_is_told_but_does_not_fail_the_model():
    result = judged(marked(1000, range(20, 1000, 60)).assign(es=0.035), 0.99)  # 17 breaches: Kupiec's p is 0.043
    assert result.verdict.sound
    assert "but exact forecasts do as badly" in result.verdict.text
    assert result.tests(overall=True)["Verdict"].iloc[-1] == "No more than luck would give"


@pytest.mark.parametrize("n", [1, 2, 19, 30])
@pytest.mark.parametrize("es", [0.03, -0.01])
def test_a_few_dates_are_too_short_to_tell(n, es):
    assert judged(marked(n, []).assign(es=es), 0.99).verdict.sound is None
