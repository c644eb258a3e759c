"""Prices from Yahoo Finance, through yfinance."""

from riskcore.data.yahoo.client import CACHE_SECONDS, Unreachable
from riskcore.data.yahoo.fetch import fetch_prices
from riskcore.data.yahoo.history import MINOR_UNITS, History
from riskcore.data.yahoo.request import DEFAULT_YEARS, INTERVALS, INTRADAY_DAYS, MAX_TICKERS

__all__ = [
    "CACHE_SECONDS",
    "DEFAULT_YEARS",
    "INTERVALS",
    "INTRADAY_DAYS",
    "MAX_TICKERS",
    "MINOR_UNITS",
    "History",
    "Unreachable",
    "fetch_prices",
]
