"""Exchange rates: from a series that the user loaded, from Yahoo, or offline from the European Central Bank."""

import re
from functools import cache
from importlib.resources import files

import pandas as pd

from riskcore.data.prices import PriceData
from riskcore.data.yahoo import fetch_prices
from riskcore.errors import RiskcoreError
from riskcore.text import listing


@cache
def ecb_rates() -> pd.DataFrame:
    """Units of each currency for one euro."""
    with files("riskcore.data").joinpath("ecb_reference_rates.csv.gz").open("rb") as file:
        return pd.read_csv(file, compression="gzip", index_col="Date", parse_dates=True)


def _loaded(data: PriceData, unit: str, base: str) -> tuple[pd.Series, str] | None:
    """A column named like EURUSD, EUR/USD or EURUSD=X, either way round."""
    for name, column in data.table.items():
        pair = re.sub(r"=X$|[^A-Z]", "", str(name).upper())
        if data.kind == "prices" and pair in (unit + base, base + unit):
            rates = column[column > 0]
            return (rates if pair == unit + base else 1 / rates), f"your series {name}"
    return None


def exchange_rate(data: PriceData, unit: str, base: str, fetch: bool) -> tuple[pd.Series, str]:
    """The value of one `unit` in `base` by date, and where it came from."""
    if (found := _loaded(data, unit, base)) is not None:
        return found
    failure = ""
    if fetch:
        try:
            start = data.table.index[0] - pd.Timedelta(days=7)
            return fetch_prices(f"{unit}{base}=X", start).table.iloc[:, 0], "Yahoo Finance"
        except RiskcoreError:
            failure = ", since Yahoo gave none"
    table = ecb_rates().assign(EUR=1.0)
    if unit not in table or base not in table:
        raise RiskcoreError(
            f"There is no rate from {unit} to {base}: offline, there are only {listing(table, 40)}. Fetch it from "
            f"Yahoo, or add a price file with a column named {unit}{base}."
        )
    return (table[base] / table[unit]).dropna(), f"the European Central Bank{failure}"
