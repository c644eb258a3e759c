import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskcore as rc
from riskcore.data import describe
from riskcore.data.prices import PriceData
from riskcore.data.samples import SAMPLES
from tests.conftest import garch_prices, garch_returns

PRICES = garch_prices(300, 2)
DAY = pd.Timestamp("2023-06-15")
A = PRICES["A"]


def test_a_gap_is_spanned_not_filled():
    data = PriceData(PRICES.assign(B=PRICES["B"].drop(DAY)))
    assert DAY not in data.returns.index
    np.testing.assert_allclose(
        data.returns.loc["2023-06-16"], np.log(PRICES.loc["2023-06-16"] / PRICES.loc["2023-06-14"])
    )
    assert "1 date of 300" in data.notes[0]


@pytest.mark.parametrize(("frequency", "rule"), [("weekly", "W"), ("monthly", "ME")])
def test_coarser_returns_match_pandas(frequency, rule):
    expected = np.log(PRICES.resample(rule).last()).diff().dropna()
    np.testing.assert_allclose(PriceData(PRICES).select(frequency=frequency).returns, expected)
    simple = PriceData(PRICES.pct_change().fillna(0), "returns")
    np.testing.assert_allclose(simple.select(frequency=frequency).returns, expected)


def test_an_incomplete_month_is_left_out_and_reported():
    data = PriceData(PRICES).select(assets=["B"], start="2023-01-01", end=DAY, frequency="monthly")
    assert (list(data.returns), list(data.returns.index.month)) == (["B"], [2, 3, 4, 5])
    assert "incomplete" in data.notes[0]


@pytest.mark.parametrize(
    ("table", "words", "expected"),
    [
        (PRICES.assign(A=A.where(A.index < DAY, A / 4)), "A falls by a factor of about 4 at 2023-06-15", PRICES),
        (PRICES.assign(A=A.where(A.index < DAY, A / 100)), "pence and pounds", PRICES),
        (PRICES.assign(A=A.where(A.index != DAY, A * 10)), "comes straight back at 2023-06-15", PRICES.drop(DAY)),
        (PRICES.assign(A=A.where(A.index != DAY, -37.63)), "2023-06-15 (-37.63)", PRICES.drop(DAY)),
        (PRICES.assign(A=A.mask(A.index.month == 7).ffill()), "2023-07-03", PRICES[PRICES.index.month != 7]),
        (PRICES.asfreq("D").ffill(), "Weekend rows", PRICES),
        (PRICES.assign(C=7.0), "C is constant", PRICES),
        (PRICES.assign(C=(A * PRICES["B"]) ** 0.001), "C looks pegged", PRICES),
        (PRICES.assign(C=3 * A), "C moves exactly as A", PRICES),
        (PRICES.assign(C=(A * PRICES["B"])[DAY:]), "C runs only from 2023-06-15", PRICES),
    ],
    ids=range(10),
)
def test_each_finding_is_named_and_its_remedy_works(table, words, expected):
    data = PriceData(table)
    (finding,) = data.findings
    assert words in finding.text
    assert finding.text in data.notes
    mended = data.repaired(finding)
    np.testing.assert_allclose(mended.returns, np.log(expected).diff().dropna(), atol=1e-12)
    assert not mended.findings
    assert mended.prices is table


def test_returns_that_never_fall_are_questioned():
    (finding,) = PriceData(garch_returns(100, 2).assign(B=lambda r: r["B"].abs()), "returns").findings
    assert (finding.drop, finding.text[:13]) == ("B", "B never falls")


def test_a_price_below_zero_stops_the_returns():
    with pytest.raises(rc.RiskcoreError, match="A has a price of -1 at 2023-06-15"):
        _ = PriceData(PRICES.assign(A=A.where(A.index != DAY, -1))).returns


@pytest.mark.parametrize("name", [name for name in SAMPLES if "Synthetic" not in name])
def test_samples_are_long_and_credited(name):
    data = rc.load_sample(name)
    assert len(data.returns) > 5000
    assert "European Central Bank" in data.credit or "FRED" in data.credit


def test_the_franc_gains_when_its_floor_goes():
    assert rc.load_sample("Major currencies").returns.loc["2015-01-15", "CHF"] == pytest.approx(np.log(1.201 / 1.028))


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
