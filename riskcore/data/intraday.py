"""Each day's variance, measured from prices within the day."""

import numpy as np
import pandas as pd
from scipy import special

from riskcore.data.calendar import usual_step
from riskcore.errors import RiskcoreError
from riskcore.text import when

DEFAULT_MINUTES = 5  # finer prices mostly add the bounce between bid and ask
SIGNATURE_MINUTES = (1, 2, 3, 5, 10, 15, 20, 30, 60, 120)
JUMP_SIGNIFICANCE = 0.001
MIN_MOVES_FOR_JUMPS = 6
_MEAN_POWER = 2 ** (2 / 3) * special.gamma(7 / 6) / special.gamma(1 / 2)  # E|Z|^(4/3)


def realized_measures(prices: pd.Series, minutes: int = DEFAULT_MINUTES) -> pd.DataFrame:
    """By day, from the last price in every `minutes` after the day's first:

    realized: Σ r². bipower: (π/2) Σ |rᵢ||rᵢ₋₁|, which a jump hardly moves. jump: their difference on days when
    Barndorff-Nielsen and Shephard's ratio test finds one. overnight: the squared move since the previous close.
    total: realized plus overnight, the variance that matches a close-to-close return.
    """
    prices = prices.dropna()
    if (prices <= 0).any():
        raise RiskcoreError(
            f"{prices.name} has a price of {prices.min():g} at {when(prices.idxmin())}. Treat it as missing."
        )
    stamps, days = prices.index.to_series(), prices.index.normalize()
    slot = np.ceil((stamps - stamps.groupby(days).transform("first")) / pd.Timedelta(minutes=minutes)).to_numpy()
    ends_slot = np.append((np.diff(slot) != 0) | (days[1:] != days[:-1]), True)
    logs = np.log(prices[ends_slot])
    day = logs.index.normalize()
    size = logs.groupby(day).diff().abs()
    before, earlier = size.groupby(day).shift(1), size.groupby(day).shift(2)
    terms = pd.DataFrame(
        {"n": size.notna(), "square": size**2, "pair": size * before, "triple": (size * before * earlier) ** (4 / 3)}
    )
    sums = terms.groupby(day).sum()
    n, realized, pairs, triples = sums["n"], sums["square"], sums["pair"], sums["triple"]
    bipower = np.pi / 2 * pairs * n / (n - 1).where(n > 1)
    quarticity = n * triples / _MEAN_POWER**3 * n / (n - 2).where(n >= MIN_MOVES_FOR_JUMPS)
    ratio = (1 - bipower / realized) / np.sqrt((np.pi**2 / 4 + np.pi - 5) / n * np.maximum(1, quarticity / bipower**2))
    overnight = ((logs.groupby(day).first() - logs.groupby(day).last().shift()) ** 2).fillna(0)
    jump = (realized - bipower).where(ratio > -special.ndtri(JUMP_SIGNIFICANCE), 0.0)
    return pd.DataFrame(
        {"realized": realized, "bipower": bipower, "jump": jump, "overnight": overnight, "total": realized + overnight}
    )


def sampling_choices(index: pd.Index) -> list[int]:
    bar = round(1440 * usual_step(index))
    return [minutes for minutes in SIGNATURE_MINUTES if minutes >= bar] or [bar]


def signature(prices: pd.Series) -> pd.Series:
    """The mean realized variance at each sampling interval. Noise makes it rise towards the finest."""
    return pd.Series(
        {m: realized_measures(prices, m)["realized"].mean() for m in sampling_choices(prices.dropna().index)}
    )
