"""What the user takes from the loaded data: assets, dates, a frequency, and repairs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import TypedDict

import numpy as np
import pandas as pd

from riskcore.data.calendar import FREQUENCIES
from riskcore.data.intraday import DEFAULT_MINUTES
from riskcore.data.yields import LONGEST_MATURITY, bond_values
from riskcore.errors import RiskcoreError, check_choice, check_integer
from riskcore.numerics import Array
from riskcore.text import listing

STALE_RUN = 5  # this many repeats of a price in a row are taken for a feed that stopped
REPAIRS = {
    "rescale": "{asset}: prices before {at} were multiplied by {factor:g}.",
    "blank": "{asset}: the value at {at} counts as missing.",
    "blank-nonpositive": "{asset}: prices at or below zero count as missing.",
    "blank-stale": "{asset}: runs of a repeated price count as missing.",
    "drop-weekends": "Saturdays and Sundays were left out.",
    "bond": "{asset}: yields in percent became the value of a {factor:.3g}-year par bond, with its interest.",
    "bond-decimal": "{asset}: yields in decimals became the value of a {factor:.3g}-year par bond, with its interest.",
}
YIELD_UNITS = {"bond": 0.01, "bond-decimal": 1.0}


def stale_rows(prices: Array) -> Array:
    """Whether each price is a repeat within a run of at least STALE_RUN repeats."""
    repeat = np.r_[False, np.diff(prices) == 0]
    run = np.cumsum(~repeat)
    return repeat & (np.bincount(run)[run] > STALE_RUN)


@dataclass(frozen=True)
class Repair:
    action: str
    asset: str = ""
    at: str = ""  # a date, or a row number
    factor: float = 1.0  # for a bond, its maturity in years

    def __post_init__(self) -> None:
        check_choice("repair", self.action, REPAIRS)
        if self.action in YIELD_UNITS and not 0 < self.factor <= LONGEST_MATURITY:
            raise RiskcoreError(f"A bond's maturity must be above 0 and at most {LONGEST_MATURITY:g} years.")

    def __str__(self) -> str:
        return REPAIRS[self.action].format(asset=self.asset, at=self.at.removesuffix(" 00:00:00"), factor=self.factor)

    def apply(self, table: pd.DataFrame) -> pd.DataFrame:
        if self.action == "drop-weekends":
            return table[table.index.day_of_week < 5]
        table, series = table.copy(), table[self.asset].dropna()
        if self.action == "rescale":
            table.loc[table.index < _label(table.index, self.at), self.asset] *= self.factor
        elif self.action in YIELD_UNITS:
            table[self.asset] = bond_values(series * YIELD_UNITS[self.action], self.factor)
        elif self.action == "blank":
            table.loc[table.index == _label(table.index, self.at), self.asset] = np.nan
        else:
            wrong = stale_rows(series.to_numpy()) if self.action == "blank-stale" else series <= 0
            table.loc[series.index[wrong], self.asset] = np.nan
        return table


class SelectionChanges(TypedDict, total=False):
    """The fields of a Selection as keyword arguments, in every form that it accepts."""

    assets: str | Iterable[str]
    start: str | date | int | None
    end: str | date | int | None
    frequency: str | None
    repairs: tuple[Repair, ...]
    realized: Mapping[str, str] | Iterable[tuple[str, str]]
    minutes: int


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Empty fields keep everything. Both ends of the date range are included."""

    assets: tuple[str, ...] = ()
    start: str | None = None
    end: str | None = None
    frequency: str | None = None
    repairs: tuple[Repair, ...] = ()
    realized: tuple[tuple[str, str], ...] = ()  # (asset, the column that holds its realized variance)
    minutes: int = DEFAULT_MINUTES  # how often intraday prices are sampled for realized variance

    def __post_init__(self) -> None:
        assets = [self.assets] if isinstance(self.assets, str) else self.assets
        object.__setattr__(self, "assets", tuple(dict.fromkeys(assets)))
        object.__setattr__(self, "realized", tuple(dict(self.realized).items()))
        check_integer("The sampling interval", self.minutes, 1, 1440)
        for name in ("start", "end"):
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, str(value))
        if self.frequency is not None:
            check_choice("frequency", self.frequency, FREQUENCIES)

    def apply(self, table: pd.DataFrame) -> pd.DataFrame:
        if unknown := [name for name in (*self.assets, *chain(*self.realized)) if name not in table]:
            raise RiskcoreError(f"There is no asset called {listing(unknown)}. The assets are {listing(table, 12)}.")
        for repair in self.repairs:
            table = repair.apply(table)
        variances = dict(self.realized).values()
        table = table[[name for name in self.assets or table.columns if name not in variances]]
        if self.start is not None:
            table = table[table.index >= _label(table.index, self.start)]
        if self.end is not None:
            days = table.index.normalize() if isinstance(table.index, pd.DatetimeIndex) else table.index
            table = table[days <= _label(table.index, self.end)]
        return table.dropna(how="all")


def _label(index: pd.Index, text: str) -> pd.Timestamp | int:
    dated = isinstance(index, pd.DatetimeIndex)
    try:
        return pd.Timestamp(text).tz_localize(None) if dated else int(text)
    except ValueError:
        wanted = "a date. Write it as 2024-03-21" if dated else "a row number, and these data have no dates"
        raise RiskcoreError(f"'{text}' is not {wanted}.") from None
