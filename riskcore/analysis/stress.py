"""What the other assets and the portfolio do when one asset falls, and what history's worst stretches would do."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.errors import RiskcoreError, check_integer
from riskcore.model.model import Model, to_simple_returns
from riskcore.numerics import EDGE, Array, sobol_points
from riskcore.portfolio.checks import check_weights
from riskcore.portfolio.scenarios import Scenarios
from riskcore.tails.margins import EmpiricalMargin
from riskcore.text import when

STRESS_SCENARIOS = 2**14


@dataclass(frozen=True, eq=False)
class Stress:
    scenarios: Scenarios  # for one period, given the event
    chance: float  # of a fall at least as large

    def table(self, weights: Mapping[str, float]) -> pd.DataFrame:
        outcomes: Array = 100 * np.column_stack([-self.scenarios.losses(weights), self.scenarios.values])
        low, high = np.quantile(outcomes, [0.05, 0.95], axis=0)
        columns = {"Average return (%)": outcomes.mean(axis=0), "Bad case (%)": low, "Good case (%)": high}
        return pd.DataFrame(columns, pd.Index(["The portfolio", *self.scenarios.assets], name="Holding"))


def given_fall(model: Model, asset: str, fall: float, seed: int = 0) -> Stress:
    """The next period, given that `asset` loses exactly this fraction of its value."""
    if not 0 < fall < 1:
        raise RiskcoreError(f"A fall must be above 0% and below 100%, not {fall:.0%}.")
    fit, margin, column = model.filters[asset], model.margins[asset], model.assets.index(asset)
    z = (np.log1p(-fall) - fit.next_mean) / fit.next_volatility
    chance = float(margin.cdf(np.array([z]))[0])
    if not EDGE < chance < 1 - EDGE or (isinstance(margin, EmpiricalMargin) and z < margin.ordered[0]):
        raise RiskcoreError(
            f"A fall of {fall:.1%} in {asset} is {-z:.0f} standard deviations, beyond what its fitted margin allows, "
            "so the copula cannot say what the others would do. Try a smaller fall."
        )
    copula = model.copula.copula
    u = copula.sample_given(
        column, chance, sobol_points(STRESS_SCENARIOS, copula.sample_dim, np.random.default_rng(seed))
    )
    rows = zip(model.filters.items(), model.innovations(u), strict=True)
    simple = {name: to_simple_returns(own.next_mean + own.next_volatility * draws) for (name, own), draws in rows}
    return Stress(Scenarios(simple | {asset: np.full(STRESS_SCENARIOS, -fall)}, any_size=True), chance)


def given_bad_period(scenarios: Scenarios, asset: str, chance: float = 0.01) -> Stress:
    """The scenarios in which `asset` has one of its worst periods."""
    return Stress(
        Scenarios(scenarios.returns.nsmallest(max(round(chance * len(scenarios)), 1), asset), any_size=True), chance
    )


def worst_stretches(
    returns: pd.DataFrame,
    weights: Mapping[str, float],
    length: int,
    most: int = 5,
    beside: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """The worst runs of `length` periods that do not overlap, with the weights set at the start of each.

    `beside` adds the change against other weights over the same runs. Returns may be NaN before an asset starts, and
    the runs then go back as far as all the assets held do.
    """
    assets = list(returns)
    held = (check_weights(weights, assets) != 0) | (check_weights(beside or weights, assets) != 0)
    returns = returns[returns.loc[:, held].notna().all(axis=1)].fillna(0.0)  # what is filled has no weight
    check_integer("The length of a stretch", length, 1, len(returns))
    simple = np.expm1(returns.rolling(length).sum().iloc[length - 1 :])
    growth = simple * check_weights(weights, list(returns))
    totals = growth.sum(axis=1).to_numpy().copy()
    rows: list[dict[str, object]] = []
    while len(rows) < most and np.isfinite(totals).any():
        first = int(np.argmin(totals))
        dates = {"From": when(returns.index[first]), "To": when(returns.index[first + length - 1])}
        rows.append(dates | {"Return (%)": 100 * totals[first], "Hurt most by": growth.iloc[first].idxmin()})
        if beside:
            rows[-1]["Against pinned (points)"] = 100 * (
                totals[first] - simple.iloc[first] @ check_weights(beside, list(returns))
            )
        totals[max(first - length + 1, 0) : first + length] = np.inf
    return pd.DataFrame(rows)
