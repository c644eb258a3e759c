"""Ways to set and change weights. Each returns a new mapping that adds up to one."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np
from scipy import optimize

from riskcore.errors import RiskcoreError
from riskcore.numerics import Array
from riskcore.portfolio.measures import measure_tail
from riskcore.portfolio.scenarios import Scenarios

CASH = ""  # the name of cash among the weights, which no asset can have


def with_cash(weights: Mapping[str, float]) -> dict[str, float]:
    return {**weights, CASH: 1 - sum(weights.values())}


def equal_weights(assets: Iterable[str]) -> dict[str, float]:
    names = list(assets)
    return dict.fromkeys(names, 1 / len(names))


def rebalance(
    weights: Mapping[str, float], asset: str, target: float, locked: Collection[str] = (), *, shorts: bool = False
) -> dict[str, float]:
    """Move one weight, and let the unlocked others absorb the change in proportion to their size.

    Without `shorts` the move stops where those others reach zero.
    """
    free = [name for name in weights if name != asset and name not in locked]
    if not free:
        raise RiskcoreError(
            f"No other weight is free to change, so {asset or 'cash'} cannot move. Unlock another asset."
        )
    room = 1 - sum(weight for name, weight in weights.items() if name != asset and name not in free)
    target = target if shorts else min(max(target, 0.0), room)
    change = room - target - sum(weights[name] for name in free)
    size = sum(abs(weights[name]) for name in free)
    moved = {
        name: weights[name] + change * (abs(weights[name]) / size if size > 1e-12 else 1 / len(free)) for name in free
    }
    return {
        name: weight if abs(weight) > 1e-12 else 0.0 for name, weight in {**weights, **moved, asset: target}.items()
    }


def inverse_volatility(scenarios: Scenarios) -> dict[str, float]:
    inverse = 1 / scenarios.returns.std()
    return (inverse / inverse.sum()).to_dict()


def equal_es_contributions(scenarios: Scenarios, level: float) -> dict[str, float]:
    """Minimise ES(x) − mean log x. At the minimum every xᵢ ∂ES/∂xᵢ, which is its contribution, is the same."""
    d = len(scenarios.assets)
    alone = np.array([scenarios.unit_risk(i, 1, level)[1] for i in range(d)])
    refusal = RiskcoreError("Some long portfolio of these assets risks no loss, so ES cannot be shared equally.")
    if (alone <= 0).any():
        raise refusal

    def cost(logs: Array) -> tuple[float, Array]:
        x = np.exp(logs) / alone / d
        tail = measure_tail(scenarios.values @ -x, level)
        return tail.es - logs.mean(), -x * (tail.shares @ scenarios.values[tail.rows]) - 1 / d

    found = optimize.minimize(
        cost, np.zeros(d), jac=True, method="L-BFGS-B", bounds=[(-9, 9)] * d, options={"gtol": 1e-4 / d}
    )
    if found.x.max() > 8.9:
        raise refusal
    x = np.exp(found.x) / alone
    return dict(zip(scenarios.assets, (x / x.sum()).tolist(), strict=True))
