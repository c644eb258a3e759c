import numpy as np
import pandas as pd
import pytest

import riskcore as rc
from riskcore.data.prices import PriceData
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
