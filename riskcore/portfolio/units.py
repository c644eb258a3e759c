"""Tells returns as decimals from prices and percentages: what cannot be one is refused, and a doubt is a warning."""

import warnings

import numpy as np
import pandas as pd

from riskcore.errors import RiskcoreError
from riskcore.numerics import Array

# The median size of a return above which it is doubted as a decimal, and above which it is refused.
DAILY_SIZES, LONGER_SIZES, SCENARIO_SIZES = (0.05, 0.1), (0.15, 0.35), (0.25, 1.0)
MIN_ROWS = 30  # fewer say little about their units
MAX_ROWS = 2000  # enough to judge by
HIGHEST_INTEREST = 0.03  # a period; the return on cash is positive and smooth, as a price is


def check_units(frame: pd.DataFrame, sizes: tuple[float, float], remedy: str, *, simple: bool = False) -> None:
    """`remedy` says what to pass in place of prices. `simple` returns cannot be below −100%."""
    values = frame.to_numpy()[-MAX_ROWS:]
    lowest, size = values.min(axis=0), np.median(np.abs(values), axis=0)
    enough = len(values) >= MIN_ROWS
    positive = np.flatnonzero((lowest > 0) & (lowest < values.max(axis=0)))
    smooth = [i for i in positive if enough and _is_smooth(values[:, i])]
    for i in positive:
        if lowest[i] > 0.5 or (i in smooth and size[i] > HIGHEST_INTEREST):
            raise RiskcoreError(
                f"The values of {frame.columns[i]} stay at or above {lowest[i]:.4g}, so these look like prices, not "
                f"returns. {remedy}"
            )
    if not enough:
        return
    size = np.where(lowest < values.max(axis=0), size, 0)
    too_large = size > sizes[1]
    if simple:
        too_large |= (values < -1).mean(axis=0) > 0.01
    if too_large.any():
        i = int(np.argmax(too_large))
        raise RiskcoreError(
            f"A typical move of {frame.columns[i]} would be {size[i]:.0%}, so these look like percentages. "
            "Returns are decimals, not percent: divide them by 100."
        )
    if size.max() > sizes[0]:
        name = frame.columns[size.argmax()]
        warnings.warn(f"The returns of {name} are very large. If they are in percent, divide by 100.", stacklevel=4)
    elif len(smooth) == len(size):
        warnings.warn(f"These returns never fall and move smoothly. Are they prices? {remedy}", stacklevel=4)


def _is_smooth(values: Array) -> bool:
    """A price is close to the one before it. Independent returns would give a ratio of 1.4 here."""
    return bool(np.diff(values).std() < 0.5 * values.std())
