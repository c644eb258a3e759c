"""A fitted filter's equations, stepped forward one period at a time, for one path or for many."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskcore.numerics import Array, Numbers
from riskcore.volatility.spec import EWMA_DECAY, FilterSpec

MEAN_ABS_NORMAL = float(np.sqrt(2 / np.pi))


@dataclass(frozen=True, eq=False)
class State:
    """All that the next period depends on. Each entry is a number, or an array with one value a path."""

    returns: tuple[Numbers, ...]  # the latest first
    shocks: tuple[Numbers, ...]
    variance: Numbers  # of the next period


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
    square: float = 1.0  # E[z²] of the innovations that drive it
    downside: float = 0.5  # E[z²; z < 0]

    @property
    def persistence(self) -> float:
        """The share of a variance shock that is left one period later."""
        if self.exponential:
            return self.beta
        return self.alpha * self.square + self.gamma * self.downside + self.beta

    def mean(self, state: State) -> Numbers:
        terms = zip(self.ar + self.ma, state.returns + state.shocks, strict=True)
        return self.constant + sum(weight * past for weight, past in terms)

    def _news(self, shock: Numbers) -> Numbers:
        """The optimiser may leave a coefficient a hair below its bound of 0, which must not lower the variance."""
        rise, fall = max(self.alpha, 0), max(self.alpha + self.gamma, 0)
        return (rise + (fall - rise) * (shock < 0)) * shock**2

    def next_variance(self, variance: Numbers, shock: Numbers) -> Numbers:
        if not self.exponential:
            return self.omega + self._news(shock) + self.beta * variance
        z = shock / np.sqrt(variance)
        news = self.alpha * (np.abs(z) - MEAN_ABS_NORMAL) + self.gamma * z
        return np.exp(np.clip(self.omega + news + self.beta * np.log(variance), -200, 200))

    def variances(self, shocks: Array, backcast: float) -> Array:
        """The variance on the date of each shock, with the recursion started at `backcast`."""
        from arch.univariate import EGARCH
        from scipy.signal import lfilter

        if self.exponential:
            limits = np.tile([1e-12 * backcast, 1e12 * backcast], (len(shocks), 1))
            values, out = np.array([self.omega, self.alpha, self.gamma, self.beta]), np.empty(len(shocks))
            return EGARCH(1, 1, 1).compute_variance(values, shocks, out, float(np.log(backcast)), limits)
        news = np.asarray(self._news(shocks))
        pushes = self.omega + np.r_[(self.alpha + self.gamma / 2 + self.beta) * backcast, news[:-1]]
        return np.maximum(lfilter([1], [1, -self.beta], pushes), 1e-12 * backcast)

    def state_after(self, returns: Array, shocks: Array, last_variance: float) -> State:
        latest = tuple(returns[::-1][: len(self.ar)]), tuple(shocks[::-1][: len(self.ma)])
        return State(*latest, self.next_variance(last_variance, shocks[-1]))

    def advance(self, state: State, outcome: Numbers, ceiling: float = np.inf) -> State:
        """The state after the return `outcome`, its variance held to at most `ceiling`."""
        shock = outcome - self.mean(state)
        return State(
            (outcome, *state.returns)[: len(self.ar)],
            (shock, *state.shocks)[: len(self.ma)],
            np.minimum(self.next_variance(state.variance, shock), ceiling),
        )


def recursion_of(parameters: pd.Series, spec: FilterSpec) -> Recursion:
    p = {"omega": 0.0, "alpha": 0.0, "gamma": 0.0, "beta": 0.0} | parameters.to_dict()
    if spec.variance == "ewma":
        p |= {"alpha": 1 - EWMA_DECAY, "beta": EWMA_DECAY}
    ar = tuple(p[f"ar{i + 1}"] for i in range(spec.ar))
    ma = tuple(p[f"ma{i + 1}"] for i in range(spec.ma))
    return Recursion(p["constant"], ar, ma, p["omega"], p["alpha"], p["gamma"], p["beta"], spec.variance == "egarch")


def shocks_of(recursion: Recursion, returns: Array) -> Array:
    """Each return less its mean, with the returns before the first at their long-run level."""
    from scipy.signal import lfilter

    level = recursion.constant / (1 - sum(recursion.ar))
    if not (recursion.ar or recursion.ma):
        return returns - level
    return lfilter(np.r_[1, np.negative(recursion.ar)], np.r_[1, recursion.ma], returns - level)
