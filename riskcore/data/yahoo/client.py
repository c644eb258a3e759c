"""Asking Yahoo through yfinance: a few tickers at a time, each failure with its own cause."""

import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from riskcore.data.yahoo.request import Request
from riskcore.errors import RiskcoreError
from riskcore.numerics import Progress
from riskcore.text import listing

AT_ONCE = 4
PAUSES = (1, 3, 9)  # seconds before each new try, while Yahoo limits requests
CACHE_SECONDS = 3600
RATE_MARGIN = pd.Timedelta(days=7)  # a day's exchange rate may come from a bar before or after it

_yfinance_in_use = threading.Lock()


class Unreachable(RiskcoreError):
    """Yahoo did not answer."""


class Faulty(RiskcoreError):
    """Yahoo answered with an error that may pass."""


class Limited(Unreachable):
    """Yahoo asked for fewer requests."""


@dataclass(frozen=True, eq=False)
class Reply:
    bars: pd.DataFrame  # yfinance's columns, in the exchange's time zone
    meta: Mapping[str, Any]
    received: pd.Timestamp


Answer = Reply | RiskcoreError


def download(tickers: list[str], request: Request, progress: Progress) -> dict[str, Answer]:
    """An answer for every ticker. Asking stops once Yahoo keeps limiting requests, or a whole batch goes unanswered."""
    answers: dict[str, Answer] = {}
    for done in range(0, len(tickers), AT_ONCE):
        batch, fraction = tickers[done : done + AT_ONCE], done / len(tickers)
        progress(fraction, f"Fetching {listing(batch)}")
        answers |= _ask(batch, request, AT_ONCE)
        answers |= _ask([name for name in batch if type(answers[name]) is Unreachable], request, AT_ONCE)
        for pause in PAUSES:
            if limited := [name for name in batch if isinstance(answers[name], Limited)]:
                progress(fraction, f"Yahoo is limiting requests. Waiting {pause} s")
                time.sleep(pause)
                answers |= _ask(limited, request, 1)
        unanswered = [answer for name in batch if isinstance(answer := answers[name], Unreachable)]
        if len(unanswered) == len(batch) or any(isinstance(answer, Limited) for answer in unanswered):
            return answers | dict.fromkeys(tickers[done + AT_ONCE :], unanswered[-1])
    return answers


def _ask(tickers: list[str], request: Request, workers: int) -> dict[str, Answer]:
    if not tickers:
        return {}
    with borrowed_yfinance(), ThreadPoolExecutor(workers) as pool:
        return dict(zip(tickers, pool.map(partial(_answer, request=request), tickers), strict=True))


@contextmanager
def borrowed_yfinance() -> Iterator[None]:
    """yfinance has one set of settings and one session for the whole process. Both are put back after use."""
    import yfinance
    from yfinance.data import YfData

    with _yfinance_in_use:
        hidden, session = yfinance.config.debug.hide_exceptions, YfData()._session
        yfinance.config.debug.hide_exceptions = False  # or every failure comes back as an empty table
        try:
            yield
        finally:
            yfinance.config.debug.hide_exceptions = hidden
            YfData(session=session)
            YfData.cache_get.cache_clear()  # it keeps failed replies too, and for ever


def _answer(ticker: str, request: Request) -> Answer:
    from yfinance import exceptions

    unknown = RiskcoreError(f"Yahoo does not know the ticker {ticker}. Check its spelling and suffix, as in VOD.L.")
    try:
        return _reply(ticker, request, int(time.time() // CACHE_SECONDS))
    except exceptions.YFRateLimitError:
        return Limited("Yahoo is limiting requests from this address. Wait a few minutes, then fetch again.")
    except exceptions.YFPricesMissingError:
        return no_prices(ticker, request)
    except exceptions.YFTickerMissingError:
        return unknown
    except ImportError as error:
        return RiskcoreError(f"{ticker} was not loaded. {error}")
    except (exceptions.YFException, ValueError, KeyError, TypeError, IndexError, AttributeError):
        return Faulty(f"Yahoo's reply for {ticker} could not be read. Try again later.")
    except OSError as error:
        status = getattr(getattr(error, "response", None), "status_code", 0)
        if status == 404:
            return unknown
        if status:
            return Faulty(f"Yahoo refused the request for {ticker} (HTTP {status}). Try again later.")
        return Unreachable("Yahoo could not be reached. Check the network connection, or upload a file.")


def no_prices(ticker: str, request: Request) -> RiskcoreError:
    span = f"from {request.first:%Y-%m-%d} to {request.last:%Y-%m-%d}"
    return RiskcoreError(f"Yahoo has no prices for {ticker} {span}. Try other dates.")


@lru_cache(maxsize=512)
def _reply(ticker: str, request: Request, hour: int) -> Reply:
    """`hour` only ages the cache. Failures are raised, so they are not kept."""
    import yfinance

    first, stop = request.first, request.last + pd.Timedelta(days=1)
    if ticker.endswith("=X") and request.bar == "1d":
        first, stop = first - RATE_MARGIN, stop + RATE_MARGIN
    source = yfinance.Ticker(ticker, session=request.session)
    bars = source.history(
        start=f"{first:%Y-%m-%d}",
        end=f"{stop:%Y-%m-%d}",
        interval=request.bar,
        auto_adjust=False,
        repair=request.repair,
    )
    if not bars["Adj Close"].count():
        raise yfinance.exceptions.YFPricesMissingError(ticker, "")
    meta = source.get_history_metadata()
    wanted = ("currency", "currentTradingPeriod", "regularMarketPrice", "regularMarketTime")
    return Reply(bars, {key: meta.get(key) for key in wanted}, pd.Timestamp.now("UTC"))
