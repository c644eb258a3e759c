"""The real yfinance code, on canned HTTP replies."""

import json

import pandas as pd
import pytest
import requests
import yfinance

import riskcore as rc

DAYS = pd.bdate_range("2024-03-04", "2024-03-29")
MARKETS = {  # time zone, the hour of the opening, currency, first price
    "ZORB": ("America/New_York", 9.5, "USD", 100),
    "QUIL.AX": ("Australia/Sydney", 10, "AUD", 50),
    "VEXA.L": ("Europe/London", 8, "GBp", 800),
    "GBPUSD=X": ("Europe/London", 0, "USD", 2),
}


class CannedYahoo(requests.Session):
    def __init__(self):
        super().__init__()
        self.charts = 0

    def request(self, method, url, params=None, **_):
        ticker, reply = url.rsplit("/", 1)[-1], requests.Response()
        reply.status_code, reply._content, reply.url = 200, b"crumb", url
        if ticker == "OFFLINE":
            raise requests.ConnectionError("no route")
        if ticker == "BUSY":
            reply.status_code, reply._content = 429, b"Too Many Requests"
        elif ticker == "GARBLED":
            reply._content = b"<html>"
        elif ticker in MARKETS:
            self.charts += 1
            reply._content = json.dumps(chart(ticker, params)).encode()
        elif "/chart/" in url or "quote" in url:
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            reply.status_code, reply._content = 404, json.dumps({"chart": {"result": None, "error": error}}).encode()
        return reply


def chart(ticker, params):
    zone, hour, currency, first = MARKETS[ticker]
    stamps = [int((day + pd.Timedelta(hours=hour)).tz_localize(zone).timestamp()) for day in DAYS]
    bars = [(t, first + i) for i, t in enumerate(stamps) if params.get("period1", 0) <= t < params.get("period2", 2e9)]
    closes = [price for _, price in bars]
    hours = {"timezone": zone, "start": stamps[-1], "end": stamps[-1] + 23400, "gmtoffset": 0}
    meta = {"currency": currency, "symbol": ticker, "exchangeTimezoneName": zone, "instrumentType": "EQUITY"}
    meta |= {
        "priceHint": 2,
        "validRanges": ["1d"],
        "currentTradingPeriod": dict.fromkeys(["pre", "regular", "post"], hours),
    }
    quote = {key: [2 * price for price in closes] for key in ("open", "high", "low", "close", "volume")} if bars else {}
    indicators = {"quote": [quote], "adjclose": [{"adjclose": closes}]}
    return {
        "chart": {
            "result": [{"meta": meta, "timestamp": [t for t, _ in bars], "indicators": indicators}],
            "error": None,
        }
    }


@pytest.fixture(scope="module", autouse=True)
def private_cache(tmp_path_factory):
    yfinance.set_tz_cache_location(str(tmp_path_factory.mktemp("yfinance")))


def fetch(tickers, session=None, **options):
    return rc.fetch_prices(tickers, "2024-03-05", "2024-03-22", session=session or CannedYahoo(), **options)


def test_exchanges_join_on_local_dates_with_the_end_included():
    data = fetch("zorb, quil.ax")
    assert list(data.prices.index) == list(DAYS[1:15])
    assert list(data.prices.iloc[0].items()) == [("ZORB", 101), ("QUIL.AX", 51)]
    assert data.currencies == {"ZORB": "USD", "QUIL.AX": "AUD"}
    assert any("mixed" in note for note in data.notes)


def test_conversion_knows_pence_from_pounds():
    data = fetch("ZORB VEXA.L QUIL.AX", currency="USD")
    assert data.prices.iloc[0].to_dict() == pytest.approx({"ZORB": 101, "VEXA.L": 8.01 * 3})
    assert "no rate from AUD to USD" in data.notes[0]


def test_weekly_returns_end_on_fridays():
    assert list(fetch("ZORB", interval="weekly").returns.index.day) == [15, 22]


@pytest.mark.parametrize(
    ("ticker", "words"),
    [
        ("NOPE", "does not know the ticker NOPE"),
        ("BUSY", "limiting"),
        ("OFFLINE", "not be reached"),
        ("GARBLED", "not be read"),
    ],
)
def test_each_failure_has_its_message_and_the_rest_is_kept(ticker, words):
    data = fetch(["ZORB", ticker])
    assert list(data.prices) == ["ZORB"]
    assert words in data.notes[0]
    with pytest.raises(rc.RiskcoreError, match=words):
        fetch(ticker)


def test_a_second_fetch_comes_from_the_cache():
    fetch("ZORB", session := CannedYahoo())
    session.charts = 0
    yfinance.data.YfData.cache_get.cache_clear()
    assert len(fetch("ZORB", session).prices) == 14
    assert session.charts == 0


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (("",), {}, "from 1 to 200"),
        (("../x",), {}, "cannot be a ticker"),
        (("ZORB", "2024-03-05", "2024-03-01"), {}, "after the end"),
        (("ZORB", "2020-01-01", "2020-02-01"), {}, "no prices for ZORB"),
        (("ZORB", "2020-01-01"), {"interval": "5m"}, "5m bars only from"),
    ],
)
def test_bad_requests(arguments, options, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.fetch_prices(*arguments, session=CannedYahoo(), **options)
