"""One asset's VaR and ES by several methods, on the log scale."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskcore.errors import RiskcoreError
from riskcore.numerics import normal_var_es, var_es
from riskcore.tails.blocks import block_maxima
from riskcore.tails.gpd import fit_gpd
from riskcore.tails.margins import threshold_for
from riskcore.tails.threshold import fit_hill
from riskcore.text import percent
from riskcore.volatility.result import FilterFit

LEVELS = (0.90, 0.95, 0.99, 0.995)
BLOCK_METHOD = "GEV, worst of a block"


@dataclass(frozen=True, eq=False)
class TailSeries:
    """Values whose upper tail is studied. A value x stands for a log loss (or gain) of shift + scale · x."""

    values: pd.Series
    shift: float
    scale: float
    unit: str


def tail_series(returns: pd.Series, fit: FilterFit | None, side: str) -> TailSeries:
    """The losses or the gains of raw returns, in percent, or of a filter's residuals, for the next period."""
    sign = -1 if side == "loss" else 1
    if fit is None:
        return TailSeries(100 * sign * returns, 0.0, 0.01, "%")
    return TailSeries(sign * fit.residuals, sign * fit.next_mean, fit.next_volatility, "standard deviations")


def risk_by_method(
    series: TailSeries, fraction: float, block: str | int, levels: tuple[float, ...] = LEVELS
) -> tuple[pd.DataFrame, list[str]]:
    """A row a method, in percent; and why any method is missing. All but BLOCK_METHOD are for one period."""
    x = series.values.to_numpy()
    threshold = threshold_for(x, fraction)

    def gev() -> dict[str, Any]:
        blocks = block_maxima(series.values, block)
        fit = blocks.fit()
        return {"GEV": fit.per_period(blocks.size), BLOCK_METHOD: fit}

    builders: dict[str, Callable[[], dict[str, Any]]] = {
        "GEV": gev,
        "GPD": lambda: {"GPD": fit_gpd(x, threshold)},
        "Hill": lambda: {"Hill": fit_hill(x, threshold)},
    }
    laws: dict[str, Any] = {}
    notes = []
    for method, build in builders.items():
        try:
            laws |= build()
        except RiskcoreError as error:
            notes.append(f"{series.values.name}, {method}: {error}")
    rows = {method: [*map(law.var, levels), *map(law.es, levels)] for method, law in laws.items()}
    rows["Normal"] = list(np.ravel([normal_var_es(x.mean(), x.std(ddof=1), level) for level in levels], "F"))
    rows["History"] = list(np.ravel([var_es(x, level) for level in levels], "F"))
    columns = [f"{measure} {percent(level)}" for measure in ("VaR", "ES") for level in levels]
    table = 100 * (series.shift + series.scale * pd.DataFrame.from_dict(rows, "index", columns=columns))
    endless = np.isinf(table)
    notes += [
        f"{series.values.name}, {method}: the shape is 1 or more, so ES does not exist."
        for method in table.index[endless.any(axis=1)]
    ]
    return table.mask(endless).rename_axis("Method"), notes
