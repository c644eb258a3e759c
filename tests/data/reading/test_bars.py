import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import riskcore as rc
from tests.data.reading.files import PRICES, read, zipped

CLOSE = PRICES["A"]
BARS = pd.DataFrame({"Open": (CLOSE.shift(1).bfill() * 1.001).round(2), "Close": CLOSE})
BARS = BARS.assign(High=BARS.max(axis=1) + 1, Low=BARS.min(axis=1) - 1)
ADJUSTED = BARS.assign(**{"Adj Close": CLOSE * 0.9})


def assert_bars(data, names):
    for part in ("open", "high", "low"):
        assert list(data.bars[part]) == names
        for name in names:
            np.testing.assert_allclose(data.bars[part][name], BARS[part.title()] / CLOSE)


@settings(max_examples=12)
@given(st.permutations(list(BARS)), st.booleans(), st.sampled_from([False, list("wxyz")]))
def test_bars_are_told_by_their_values(order, newest_first, header):
    data = read(BARS[order].iloc[:: -1 if newest_first else 1].to_csv(header=header))
    np.testing.assert_allclose(data.table["Asset"], CLOSE)
    assert_bars(data, ["Asset"])


def test_an_adjusted_close_under_an_unknown_heading_is_preferred():
    np.testing.assert_allclose(read(ADJUSTED.to_csv(header=list("vwxyz"))).table["Asset"], CLOSE * 0.9)


def test_bars_and_quotes_are_kept_in_every_layout():
    both = {"X": ADJUSTED, "Y": ADJUSTED * 2}
    wide = pd.concat(both, axis=1)
    for content in (
        wide.to_csv().encode(),
        wide.set_axis([".".join(pair) for pair in wide], axis=1).to_csv().encode(),
        pd.concat(both, names=["Ticker"]).to_csv().encode(),
        zipped(X=both["X"].to_csv(), Y=both["Y"].to_csv()),
    ):
        data = rc.read_prices(content)
        assert_bars(data, ["X", "Y"])
        assert data.quotes == pytest.approx({"X": CLOSE.iloc[-1], "Y": 2 * CLOSE.iloc[-1]})


def test_like_notes_are_merged_and_an_asset_without_bars_has_none():
    data = rc.read_prices(zipped(X=BARS.to_csv(), Y=BARS.to_csv(), Z=BARS["Close"].to_csv()))
    assert_bars(data, ["X", "Y"])
    assert sum("column Close" in note for note in data.source_notes) == 1


def test_a_yahoo_rate_is_the_next_open_only_where_the_close_repeats_the_open():
    late = BARS.assign(Close=BARS["Open"] + 0.01)
    data = rc.read_prices(zipped(**{"GBPUSD=X": late.to_csv(), "EURUSD=X": BARS.to_csv()}))
    np.testing.assert_allclose(data.table["GBPUSD=X"], BARS["Open"].shift(-1))
    np.testing.assert_allclose(data.table["EURUSD=X"], CLOSE)
    assert not data.bars
    assert any("next day's open" in note for note in data.source_notes)


@pytest.mark.parametrize("unit", [1, 10**3, 10**9])
@pytest.mark.parametrize("start", ["1929-10-01", "1969-12-01", "1973-02-01", "2001-08-01"])
def test_unix_times_of_any_age(start, unit):
    days = pd.date_range(start, periods=len(CLOSE), unit="s")
    data = read(CLOSE.set_axis(days.astype("int64") * unit).to_csv(index_label="time"))
    assert list(data.table.index) == list(days)


@pytest.mark.parametrize(("name", "other"), [("Été", "E\u0301te\u0301"), ("ABC", "ａｂｃ"), ("Alder", "Ald\xffr")])
def test_two_spellings_are_one_asset(name, other):
    names = [name] * 5 + [other] + [name] * (len(CLOSE) - 6)
    assert list(read(BARS.assign(Ticker=names).to_csv()).table) == [name]


def test_names_in_two_cases_on_the_same_dates_are_two_assets():
    assert list(read(pd.concat({"Ab": BARS, "AB": BARS * 2}, names=["Ticker"]).to_csv()).table) == ["Ab", "AB"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("贵州茅台", "gbk"), ("平安银行", "gbk"), ("宁德时代", "gbk"), ("삼성전자", "cp949"), ("현대차", "cp949")],
)
def test_chinese_and_korean_names(name, encoding):
    assert list(rc.read_prices(BARS.assign(Ticker=name).to_csv().encode(encoding)).table) == [name]


def test_a_bare_id_gives_way_to_the_name_of_the_file():
    assert list(rc.read_prices(zipped(Coin=BARS.assign(name=2781).to_csv())).table) == ["Coin"]
