"""What is asked of Yahoo, checked before anything is sent."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from numbers import Number

import pandas as pd

from riskcore.data.calendar import FREQUENCIES
from riskcore.errors import RiskcoreError
from riskcore.text import listing

# Yahoo's 730 and 60 days count back from this moment, and a day in Asia begins before the same day in UTC.
INTRADAY_DAYS = {"1h": 728, "15m": 58, "5m": 58, "1m": 7}
INTERVALS = (*FREQUENCIES, *INTRADAY_DAYS)
DEFAULT_YEARS = 10
MAX_TICKERS = 200

Day = str | int | date | None


@dataclass(frozen=True)
class Request:
    first: pd.Timestamp
    last: pd.Timestamp
    bar: str  # "1d", or a key of INTRADAY_DAYS
    repair: bool
    session: object


def is_ticker(name: str) -> bool:
    return bool(re.fullmatch(r"[\w^][\w.^=&-]{0,24}", name, re.ASCII))


def ticker_names(tickers: str | Iterable[str]) -> list[str]:
    words = re.split(r"[\s,;]+", tickers) if isinstance(tickers, str) else tickers
    names = list(dict.fromkeys(word.strip().upper() for word in words if word.strip()))
    if not 1 <= len(names) <= MAX_TICKERS:
        raise RiskcoreError(f"Give from 1 to {MAX_TICKERS} tickers, such as AAPL, ^GSPC or EURUSD=X, not {len(names)}.")
    if odd := [name for name in names if not is_ticker(name)]:
        raise RiskcoreError(f"{listing(odd)} cannot be a ticker. Write them as Yahoo does: BRK-B, VOD.L, ^GSPC.")
    return names


def date_range(start: Day, end: Day, interval: str) -> tuple[pd.Timestamp, pd.Timestamp, list[str]]:
    """The first and last day to ask for, and a note if the first had to move."""
    today = pd.Timestamp(date.today())
    earliest = today - pd.Timedelta(days=INTRADAY_DAYS[interval]) if interval in INTRADAY_DAYS else None
    try:
        last = _day(end or today, "12-31")
        first = _day(start, "01-01") if start else earliest or last - pd.DateOffset(years=DEFAULT_YEARS)
    except (TypeError, ValueError):
        raise RiskcoreError(f"'{start}' to '{end}' is not a range of dates. Write each as 2024-03-21.") from None
    if first > last:
        raise RiskcoreError(f"The start, {first:%Y-%m-%d}, is after the end, {last:%Y-%m-%d}. Swap them.")
    if earliest is None or first >= earliest:
        return first, last, []
    limit = f"Yahoo serves {interval} bars only from {earliest:%Y-%m-%d} on"
    if (earliest - first).days > 1 or last < earliest:
        raise RiskcoreError(f"{limit}. Start then or later.")
    return earliest, last, [f"{limit}, so the prices start then."]


def _day(given: str | int | date, day_of_year: str) -> pd.Timestamp:
    """A bare year stands for its `day_of_year`. Any other number must be a date written as 20240321."""
    text = str(given).strip().removesuffix(".0")
    if re.fullmatch(r"\d{4}", text):
        return pd.Timestamp(f"{text}-{day_of_year}")
    if isinstance(given, Number) and not re.fullmatch(r"\d{8}", text):
        raise ValueError(text)
    day = pd.Timestamp(text if isinstance(given, Number) else given)
    if pd.isna(day):
        raise ValueError(text)
    return day.tz_localize(None).normalize()
