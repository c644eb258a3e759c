"""A day's variance from its open, high, low and close."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

MIN_SHARE_WITH_BARS = 0.5
FLOOR = 0.01  # of the median, so that a day without a trade has a logarithm


def range_variances(closes: pd.DataFrame, bars: Mapping[str, pd.DataFrame]) -> dict[str, pd.Series]:
    """Garman and Klass's estimate plus the squared overnight gap, for the assets that mostly have sound bars.

    A day whose bar is missing or impossible has its squared return instead.
    """
    found = {}
    for asset, column in closes.items():
        if not all(asset in bars.get(part, ()) for part in ("open", "high", "low")):
            continue
        logs = np.log(column[column > 0])
        moves = logs.diff().iloc[1:]
        ratios = (bars[part][asset].reindex(moves.index) for part in ("open", "high", "low"))
        opening, high, low = (np.log(ratio.where(ratio > 0)) for ratio in ratios)
        sound = (high > low) & (high >= opening.clip(lower=0) - 1e-4) & (low <= opening.clip(upper=0) + 1e-4)
        if not sound.mean() >= MIN_SHARE_WITH_BARS:
            continue
        variances = (moves + opening) ** 2 + (high - low) ** 2 / 2 - (2 * np.log(2) - 1) * opening**2
        variances = variances.where(sound, moves**2)
        found[asset] = variances.clip(lower=FLOOR * variances[sound].median())
    return found
