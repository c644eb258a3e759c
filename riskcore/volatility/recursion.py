"""A fitted filter's equations, stepped forward one period at a time, for one path or for many."""

from dataclasses import dataclass
from typing import Any

import numpy as np

MEAN_ABS_NORMAL = float(np.sqrt(2 / np.pi))


@dataclass(frozen=True, eq=False)
class State:
    """All that the next period depends on. Each entry is a number, or an array with one value a path."""

    returns: tuple[Any, ...]  # the latest first
    shocks: tuple[Any, ...]
    variance: Any  # of the next period


@dataclass(frozen=True)
class Recursion:
    """μₜ = c + Σ φᵢ rₜ₋ᵢ + Σ θⱼ εₜ₋ⱼ, with shocks ε = r − μ, and one of two variance equations:

    σ²ₜ₊₁ = ω + (α + γ·[εₜ < 0]) ε²ₜ + β σ²ₜ             (GJR; it contains GARCH, EWMA and a constant)
    log σ²ₜ₊₁ = ω + α (|zₜ| − √(2/π)) + γ zₜ + β log σ²ₜ   (EGARCH)
    """

    constant: float
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    omega: float
    alpha: float
    gamma: float
    beta: float
    exponential: bool

    @property
    def persistence(self) -> float:
        """The share of a variance shock that is left one period later."""
        return self.beta if self.exponential else self.alpha + self.gamma / 2 + self.beta

    def mean(self, state: State) -> Any:
        terms = zip(self.ar + self.ma, state.returns + state.shocks, strict=True)
        return self.constant + sum(weight * past for weight, past in terms)

    def next_variance(self, variance: Any, shock: Any) -> Any:
        if not self.exponential:
            return self.omega + (self.alpha + self.gamma * (shock < 0)) * shock**2 + self.beta * variance
        z = shock / np.sqrt(variance)
        news = self.alpha * (np.abs(z) - MEAN_ABS_NORMAL) + self.gamma * z
        return np.exp(np.clip(self.omega + news + self.beta * np.log(variance), -200, 200))

    def state_after(self, returns: Any, shocks: Any, last_variance: float) -> State:
        latest = tuple(returns[::-1][: len(self.ar)]), tuple(shocks[::-1][: len(self.ma)])
        return State(*latest, self.next_variance(last_variance, shocks[-1]))

    def advance(self, state: State, outcome: Any, ceiling: float = np.inf) -> State:
        """The state after the return `outcome`, its variance held to at most `ceiling`."""
        shock = outcome - self.mean(state)
        return State(
            (outcome, *state.returns)[: len(self.ar)],
            (shock, *state.shocks)[: len(self.ma)],
            np.minimum(self.next_variance(state.variance, shock), ceiling),
        )
