"""Where a portfolio's risk comes from, and how it would change."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskcore.model.model import Model
from riskcore.numerics import Array, Progress, quiet, var_es, var_rank
from riskcore.portfolio.checks import Weights
from riskcore.portfolio.scenarios import Scenarios
from riskcore.portfolio.weights import CASH, rebalance, with_cash

HORIZONS = (1, 2, 5, 10, 20, 60, 120, 250)
TERM_SCENARIOS = 2**14


def marginal_risk(scenarios: Scenarios, weights: Weights, level: float) -> pd.DataFrame:
    """∂VaR/∂w and ∂ES/∂w. Times the weights they are the components, which add up to the VaR and the ES.

    The marginal VaR is each asset's mean loss when the portfolio loses exactly its VaR, read off a straight line
    through the scenarios nearest to that loss.
    """
    losses = scenarios.losses(weights)
    n, tail = len(losses), scenarios.tail(weights, level)
    rank, reach = var_rank(n, level), max(int(n * (1 - level) / 2), 2)
    low, high = max(rank - reach, 0), min(rank + reach, n - 1)
    near = np.argpartition(losses, [low, high])[low : high + 1]
    design = np.column_stack([np.ones(len(near)), losses[near] - tail.var])
    by_var = np.linalg.lstsq(design, -scenarios.values[near])[0][0]
    return pd.DataFrame({"var": by_var, "es": -(tail.shares @ scenarios.values[tail.rows])}, scenarios.returns.columns)


def components_table(scenarios: Scenarios, weights: Mapping[str, float], level: float) -> pd.DataFrame:
    marginal, w = marginal_risk(scenarios, weights, level), pd.Series(weights)
    columns = {
        "Component VaR (%)": 100 * w * marginal["var"],
        "Component ES (%)": 100 * w * marginal["es"],
        "Marginal VaR (%)": 100 * marginal["var"],
        "Marginal ES (%)": 100 * marginal["es"],
    }
    return pd.DataFrame(columns).loc[list(scenarios.assets)].rename_axis("Asset") + 0.0


def weight_curve(
    scenarios: Scenarios, weights: Mapping[str, float], asset: str, level: float, sign: int = 1, points: int = 41
) -> pd.DataFrame:
    """Risk as one weight runs from 0 to 1, the others keeping their proportions. Indexed by that weight."""
    rows, start = {}, with_cash(weights)
    if abs(start[CASH]) < 1e-9 and len(weights) > 1:
        del start[CASH]
    for target in np.union1d(np.linspace(0, 1, points), weights[asset]).tolist():
        moved = rebalance(start, asset, target, shorts=True)
        w = sign * np.array([moved[name] for name in scenarios.assets])
        if w.any():
            risk = scenarios.risk(w, level)
            rows[target] = (risk.var, risk.es, risk.var_diversification, risk.es_diversification)
    columns = ["VaR (%)", "ES (%)", "VaR benefit (%)", "ES benefit (%)"]
    return 100 * pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("Weight")


def term_scenarios(model: Model, seed: int, progress: Progress = quiet) -> dict[int, Scenarios]:
    return model.simulate_horizons(HORIZONS, TERM_SCENARIOS, seed, progress)


def term_structure(by_horizon: Mapping[int, Scenarios], weights: Weights, level: float) -> pd.DataFrame:
    figures: Array = 100 * np.array([var_es(scenarios.losses(weights), level) for scenarios in by_horizon.values()])
    rule = np.sqrt(list(by_horizon))[:, None] * figures[0]
    columns = ["VaR (%)", "ES (%)", "VaR by √time (%)", "ES by √time (%)"]
    return pd.DataFrame(np.hstack([figures, rule]), pd.Index(list(by_horizon), name="Horizon"), columns)
