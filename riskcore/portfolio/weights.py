"""Ways to set and change weights. Each returns a new mapping that adds up to one."""

from collections.abc import Collection, Iterable, Mapping

from riskcore.errors import RiskcoreError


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
        raise RiskcoreError(f"No other weight is free to change, so {asset} cannot move. Unlock another asset.")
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
