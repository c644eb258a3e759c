"""Prices from Yahoo Finance, through yfinance, one ticker at a time so that each failure has its own cause."""

import re
import time
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import pandas as pd

from riskcore.data.calendar import FREQUENCIES
from riskcore.data.prices import PriceData
from riskcore.data.selection import Selection
from riskcore.errors import RiskcoreError, check_choice
from riskcore.numerics import Progress, quiet
from riskcore.text import listing

INTRADAY_DAYS = {"1h": 729, "15m": 59, "5m": 59, "1m": 7}  # how far back Yahoo serves each bar size
INTERVALS = (*FREQUENCIES, *INTRADAY_DAYS)
MINOR_UNITS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS"}  # quoted in hundredths
DEFAULT_YEARS = 10
MAX_TICKERS = 200
CACHE_SECONDS = 3600


class Unreachable(RiskcoreError):
    """Yahoo cannot be asked now, so the remaining tickers are not tried."""


@dataclass(frozen=True, eq=False)
class History:
    closes: pd.Series  # adjusted for splits and dividends, on the exchange's own clock
    currency: str


def fetch_prices(
    tickers: str | Iterable[str],
    start: str | date | None = None,
    end: str | date | None = None,
    *,
    interval: str = "daily",
    currency: str | None = None,
    session: object = None,
    progress: Progress = quiet,
) -> PriceData:
    """Adjusted closes from `start` to `end`, both included; by default the last ten years.

    Tickers that fail are named in the notes, and the others are kept. `currency` converts every price at Yahoo's
    rate of the same date. `session` is passed to yfinance.
    """
    names = _tickers(tickers)
    check_choice("interval", interval, INTERVALS)
    first, last = _dates(start, end, interval)
    if currency is not None and not re.fullmatch("[A-Za-z]{3}", currency):
        raise RiskcoreError(f"'{currency}' is not a currency. Use a three-letter code such as EUR.")
    # Yahoo dates a weekly or monthly bar by its first day, so those are built here from daily closes.
    bar = interval if interval in INTRADAY_DAYS else "1d"
    hour = int(time.time() // CACHE_SECONDS)

    histories, failures = {}, []
    for i, name in enumerate(names):
        progress(i / len(names), f"Fetching {name}")
        try:
            history = _history(name, first, last, bar, session, hour)
            if currency is not None:
                history = _converted(name, history, currency.upper(), (first, last, "1d", session, hour))
            histories[name] = history
        except Unreachable as error:
            failures.append(f"{error} Not loaded: {listing(names[i:], 20)}.")
            break
        except RiskcoreError as error:
            failures.append(str(error))
    if not histories:
        raise RiskcoreError(" ".join(failures))

    currencies = {name: history.currency for name, history in histories.items()}
    notes = [f"Currencies: {listing((f'{name} in {unit}' for name, unit in currencies.items()), MAX_TICKERS)}."]
    if currency is not None:
        notes = [f"All prices are in {currency.upper()}, converted where needed at Yahoo's rate of each date."]
    elif len({MINOR_UNITS.get(unit, unit) for unit in currencies.values()}) > 1:
        notes.append("The currencies are mixed, so exchange-rate risk is left out. Convert to one base currency.")
    return PriceData(
        pd.concat({name: history.closes for name, history in histories.items()}, axis=1, sort=True).rename_axis("Date"),
        name="Yahoo Finance",
        credit="Closing prices from Yahoo Finance, adjusted for splits and dividends. Yahoo's terms of use apply.",
        source_notes=(*failures, *notes),
        selection=Selection(frequency=interval if interval in ("weekly", "monthly") else None),
        currencies=currencies,
        failures=tuple(failures),
    )


def _tickers(tickers: str | Iterable[str]) -> list[str]:
    words = re.split(r"[\s,;]+", tickers) if isinstance(tickers, str) else tickers
    names = list(dict.fromkeys(word.strip().upper() for word in words if word.strip()))
    if not 1 <= len(names) <= MAX_TICKERS:
        raise RiskcoreError(f"Give from 1 to {MAX_TICKERS} tickers, such as AAPL, ^GSPC or EURUSD=X, not {len(names)}.")
    if odd := [name for name in names if not re.fullmatch(r"[\w^][\w.^=&-]{0,24}", name, re.ASCII)]:
        raise RiskcoreError(f"{listing(odd)} cannot be a ticker. Write them as Yahoo does: BRK-B, VOD.L, ^GSPC.")
    return names


def _dates(start: str | date | None, end: str | date | None, interval: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    today = pd.Timestamp(date.today())
    earliest = today - pd.Timedelta(days=INTRADAY_DAYS[interval]) if interval in INTRADAY_DAYS else None
    try:
        last = pd.Timestamp(end or today).tz_localize(None).normalize()
        if not start:
            first = earliest or last - pd.DateOffset(years=DEFAULT_YEARS)
        else:
            first = pd.Timestamp(start).tz_localize(None).normalize()
    except (TypeError, ValueError):
        raise RiskcoreError(f"'{start}' to '{end}' is not a range of dates. Write each as 2024-03-21.") from None
    if first > last:
        raise RiskcoreError(f"The start, {first:%Y-%m-%d}, is after the end, {last:%Y-%m-%d}. Swap them.")
    if earliest is not None and first < earliest:
        raise RiskcoreError(f"Yahoo serves {interval} bars only from {earliest:%Y-%m-%d} on. Start then or later.")
    return first, last


@lru_cache(maxsize=512)
def _history(ticker: str, first: pd.Timestamp, last: pd.Timestamp, bar: str, session: object, hour: int) -> History:
    """`hour` only ages the cache. Failures are not kept."""
    import yfinance
    from yfinance import exceptions

    yfinance.config.debug.hide_exceptions = False  # or every failure comes back as an empty table
    stop = last + pd.Timedelta(days=1)
    nothing = RiskcoreError(
        f"Yahoo has no prices for {ticker} from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Try other dates."
    )
    unknown = RiskcoreError(f"Yahoo does not know the ticker {ticker}. Check its spelling and suffix, as in VOD.L.")
    try:
        source = yfinance.Ticker(ticker, session=session)
        bars = source.history(start=f"{first:%Y-%m-%d}", end=f"{stop:%Y-%m-%d}", interval=bar, actions=False)
        currency = source.get_history_metadata().get("currency") or "an unknown currency"
    except exceptions.YFRateLimitError:
        raise Unreachable(
            "Yahoo is limiting requests from this address. Wait a few minutes, then fetch again."
        ) from None
    except exceptions.YFPricesMissingError:
        raise nothing from None
    except exceptions.YFTickerMissingError:
        raise unknown from None
    except (exceptions.YFException, ValueError, KeyError, TypeError, IndexError):
        raise RiskcoreError(f"Yahoo's reply for {ticker} could not be read. Try again later.") from None
    except OSError as error:
        status = getattr(getattr(error, "response", None), "status_code", 0)
        if status == 404:
            raise unknown from None
        if status:
            raise RiskcoreError(f"Yahoo refused the request for {ticker} (HTTP {status}). Try again later.") from None
        raise Unreachable("Yahoo could not be reached. Check the network connection, or upload a file.") from None
    closes = bars["Close"].dropna().tz_localize(None)
    closes = closes.set_axis(closes.index.normalize()) if bar == "1d" else closes
    closes = closes[~closes.index.duplicated(keep="last") & (closes.index >= first) & (closes.index < stop)]
    if closes.empty:
        raise nothing
    return History(closes, currency)


def _converted(ticker: str, history: History, base: str, request: tuple[object, ...]) -> History:
    unit = MINOR_UNITS.get(history.currency, history.currency)
    closes = history.closes / (100 if history.currency in MINOR_UNITS else 1)
    if unit != base:
        try:
            rates = _history(f"{unit}{base}=X", *request).closes
        except Unreachable:
            raise
        except RiskcoreError:
            raise RiskcoreError(f"{ticker} was left out: Yahoo has no rate from {unit} to {base}.") from None
        closes = closes * rates.reindex(closes.index.normalize()).to_numpy()
    return History(closes, base)
