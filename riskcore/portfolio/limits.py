"""Limits on the weights, as the rows of a linear program; and which of them cannot hold together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import optimize

from riskcore.errors import RiskcoreError
from riskcore.numerics import Array, finite_vector
from riskcore.text import listing

Groups: TypeAlias = Mapping[str, tuple[Sequence[str], float, float]]  # the members, and their least and most in all


class Rows(NamedTuple):
    """matrix · x ≥ least."""

    matrix: Array
    least: Array


@dataclass(frozen=True, eq=False)
class Limits:
    """x is the weights, and then for each limit on a sum of sizes, one variable an asset that is at least its size."""

    assets: tuple[str, ...]
    low: Array
    high: Array
    net: float = 1.0  # what the weights add up to
    groups: Groups = field(default_factory=dict)
    current: Array | None = None
    max_turnover: float | None = None
    max_gross: float | None = None
    floor: tuple[Array, float] | None = None  # each asset's expected return, and the least for the portfolio

    def __post_init__(self) -> None:
        if self.max_turnover is not None and self.current is None:
            raise RiskcoreError("A limit on turnover needs the weights held now. Give them as current=.")
        for name, most in (("turnover", self.max_turnover), ("gross exposure", self.max_gross)):
            if most is not None and finite_vector(most, f"limits on {name}")[0] < 0:
                raise RiskcoreError(f"The limit on {name} must be 0 or more, not {most}.")
        object.__setattr__(self, "groups", {name: self._checked(name, own) for name, own in self.groups.items()})

    def _checked(self, name: str, group: tuple[Sequence[str], float, float]) -> tuple[list[str], float, float]:
        if not isinstance(group, Sequence) or isinstance(group, str) or len(group) != 3:
            raise RiskcoreError(f"Give the group {name} as (assets, least, most), such as (['A', 'B'], 0, 0.3).")
        members = [group[0]] if isinstance(group[0], str) else [str(asset) for asset in group[0]]
        if unknown := [asset for asset in members if asset not in self.assets]:
            raise RiskcoreError(
                f"The group {name} names {listing(unknown)}, but the assets are {listing(self.assets, 12)}."
            )
        low, high = finite_vector(group[1:], f"limits of the group {name}").tolist()
        return members, low, high

    @property
    def _sizes(self) -> dict[str, tuple[Array, float]]:
        """Each limit on Σ|w − centre|, by its name: the centre, and the most."""
        sizes = {}
        if self.max_turnover is not None and self.current is not None:
            sizes[f"turnover of at most {self.max_turnover:.1%}"] = (self.current, self.max_turnover)
        if self.max_gross is not None:
            sizes[f"gross exposure of at most {self.max_gross:.1%}"] = (np.zeros(len(self.assets)), self.max_gross)
        return sizes

    @property
    def width(self) -> int:
        return len(self.assets) * (1 + len(self._sizes))

    def padded(self, on_weights: Array) -> Array:
        """Coefficients of the weights, with zeros for the other variables."""
        return np.pad(np.atleast_2d(on_weights), ((0, 0), (0, self.width - len(self.assets))))

    def named_rows(self) -> dict[str, Rows]:
        """Every limit but the sum of the weights, by its name in words."""
        d = len(self.assets)
        weights = self.padded(np.eye(d))
        rows = {"the bounds on each asset": Rows(np.vstack([weights, -weights]), np.r_[self.low, -self.high])}
        for name, (members, low, high) in self.groups.items():
            total = self.padded(np.isin(self.assets, members).astype(float))
            rows[f"{name} from {low:.1%} to {high:.1%}"] = Rows(np.vstack([total, -total]), np.array([low, -high]))
        for i, (name, (centre, most)) in enumerate(self._sizes.items(), 1):
            sizes = np.eye(d, self.width, i * d)
            matrix = np.vstack([sizes - weights, sizes + weights, -sizes.sum(axis=0)])
            rows[name] = Rows(matrix, np.r_[-centre, centre, -most])
        if self.floor is not None:
            means, least = self.floor
            unit = np.abs(means).max() or 1.0
            rows[f"an expected return of {least:.4%}"] = Rows(
                self.padded(means / unit), np.array([least / unit - 1e-10])
            )
        return rows

    def rows(self) -> Rows:
        return _stacked(list(self.named_rows().values()))

    def _best(self, gains: Array, rows: Rows) -> Array | None:
        """The x with the highest gains · w, or None if there is none."""
        budget = self.padded(np.ones(len(self.assets)))
        found = optimize.linprog(-self.padded(gains)[0], -rows.matrix, -rows.least, budget, [self.net], (None, None))
        return found.x if found.success else None

    def _can_hold(self, rows: Mapping[str, Rows]) -> bool:
        return not rows or self._best(np.zeros(len(self.assets)), _stacked(list(rows.values()))) is not None

    def check(self) -> None:
        """Name limits that cannot all hold, and of which none can be spared."""
        conflict = self.named_rows()
        if self._can_hold(conflict):
            return
        for name in list(conflict):
            without = {other: rows for other, rows in conflict.items() if other != name}
            if not self._can_hold(without):
                conflict = without
        raise RiskcoreError(
            f"These limits cannot all hold with weights that add up to {self.net:.1%}: "
            f"{listing(conflict, 20)}. Loosen one."
        )

    def highest_return(self, means: Array) -> float:
        best = self._best(means / (np.abs(means).max() or 1.0), replace(self, floor=None).rows())
        return np.nan if best is None else float(means @ best[: len(means)])


def _stacked(parts: Sequence[Rows]) -> Rows:
    return Rows(np.vstack([part.matrix for part in parts]), np.concatenate([part.least for part in parts]))
