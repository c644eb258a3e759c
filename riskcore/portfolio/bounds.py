"""The least and the most of each asset, in whatever form they were given."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from riskcore.errors import RiskcoreError
from riskcore.numerics import Array, finite_vector
from riskcore.portfolio.labels import in_pandas, named_values
from riskcore.text import listing, percent

Bounds: TypeAlias = tuple[float, float] | Mapping[str, tuple[float, float]] | pd.Series | pd.DataFrame
LOW_WORDS, HIGH_WORDS = ("lo", "min", "lb"), ("hi", "max", "up", "ub")  # how the label of each end may begin


def _ends(pair: Any) -> Any:
    """(low, high), whichever way round a labelled pair has them. Anything else as it is."""
    labelled = pair._asdict() if hasattr(pair, "_asdict") else pair
    if not isinstance(labelled, Mapping | pd.Series) or len(labelled) != 2:
        return pair
    items = list(labelled.items())
    low = [value for label, value in items if str(label).lower().startswith(LOW_WORDS) and np.isscalar(value)]
    high = [value for label, value in items if str(label).lower().startswith(HIGH_WORDS) and np.isscalar(value)]
    return (low[0], high[0]) if len(low) == len(high) == 1 else pair


def _bounds_by_asset(bounds: Any, assets: Sequence[str]) -> list[Any]:
    bounds = _ends(in_pandas(bounds))
    if isinstance(bounds, pd.DataFrame):
        if (bounds.shape[1] == 3 and len(bounds) != 2) or not pd.api.types.is_numeric_dtype(bounds.iloc[:, 0]):
            bounds = bounds.set_index(bounds.columns[0])
        across = all(str(name) in assets for name in bounds.columns) and not isinstance(bounds.columns, pd.RangeIndex)
        table = bounds.T if across or bounds.shape[1] != 2 else bounds
        bounds = pd.Series([_ends(row) for _, row in table.iterrows()], table.index, dtype=object)
    elif (
        isinstance(bounds, pd.Series)
        and pd.api.types.is_numeric_dtype(bounds)
        and bounds.index.equals(pd.RangeIndex(2))
    ):
        bounds = tuple(bounds)
    named = named_values(bounds, assets, "bounds")
    if named is None:
        return [bounds] * len(assets)
    return [_ends(named.get(asset, (0, 1))) for asset in assets]


def check_bounds(bounds: Bounds, assets: Sequence[str], net: float = 1.0) -> tuple[Array, Array]:
    """One (low, high) for every asset, or a mapping or table of them by name; assets not named get (0, 1)."""
    pairs = _bounds_by_asset(bounds, assets)
    if any(np.shape(pair) != (2,) or not all(map(np.isscalar, pair)) for pair in pairs):
        raise RiskcoreError("Give the bounds as (low, high), or as a mapping of those by asset.")
    low = finite_vector([low for low, _ in pairs], "bounds")
    high = finite_vector([high for _, high in pairs], "bounds")
    if (low > high).any():
        i = int(np.argmax(low > high))
        raise RiskcoreError(
            f"The minimum for {assets[i]}, {low[i]:.1%}, is above its maximum, {high[i]:.1%}. Change one."
        )
    if low.sum() > net + 1e-9:
        names = listing(asset for asset, least in zip(assets, low, strict=True) if least > 0)
        raise RiskcoreError(
            f"The minimum weights ({names}) add up to {low.sum():.1%}, over {percent(round(net, 4))}. Lower some."
        )
    if high.sum() < net - 1e-9:
        raise RiskcoreError(
            f"The maximum weights ({listing(assets)}) add up to {high.sum():.1%}, "
            f"under {percent(round(net, 4))}. Raise some."
        )
    return low, high
