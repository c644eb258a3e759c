"""A filter run again at other parameters, for estimators that treat it together with a copula."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.numerics import Array
from riskcore.volatility.fitting import LAW_STARTS, ON_BOUND, recursion_of
from riskcore.volatility.recursion import Recursion
from riskcore.volatility.result import FilterFit, Innovations

RANGES = {"nu": (2.05, 300.0), "lambda": (-0.99, 0.99), "xi": (0.1, 10.0), "beta": (0.0, 1.0)}


def loglik_terms(fit: FilterFit) -> Array:
    return fit.innovations.logpdf(fit.residuals.to_numpy()) - np.log(fit.volatility.to_numpy())


def refilter(fit: FilterFit, parameters: pd.Series) -> FilterFit:
    from scipy.signal import lfilter

    recursion, r = recursion_of(parameters, fit.spec), fit.history.to_numpy()
    level = recursion.constant / (1 - sum(recursion.ar))
    shocks = lfilter(np.r_[1, np.negative(recursion.ar)], np.r_[1, recursion.ma], r - level)[-len(fit.returns) :]
    variance = _variance(recursion, shocks, float(np.var(r)))
    moved = replace(
        fit,
        parameters=parameters,
        volatility=pd.Series(np.sqrt(variance), fit.returns.index, name=fit.returns.name),
        residuals=pd.Series(shocks / np.sqrt(variance), fit.returns.index, name=fit.returns.name),
        innovations=Innovations(
            fit.spec.innovations, tuple(parameters[name] for name in LAW_STARTS[fit.spec.innovations])
        ),
        recursion=recursion,
        state=recursion.state_after(r, shocks, variance[-1]),
    )
    return replace(moved, loglik=float(loglik_terms(moved).sum()))


def _variance(recursion: Recursion, shocks: Array, backcast: float) -> Array:
    from arch.univariate import EGARCH
    from scipy.signal import lfilter

    omega, alpha, gamma, beta = recursion.omega, recursion.alpha, recursion.gamma, recursion.beta
    if recursion.exponential:
        limits = np.tile([1e-12 * backcast, 1e12 * backcast], (len(shocks), 1))
        values, out = np.array([omega, alpha, gamma, beta]), np.empty(len(shocks))
        return EGARCH(1, 1, 1).compute_variance(values, shocks, out, float(np.log(backcast)), limits)
    news = np.r_[recursion.persistence * backcast, ((alpha + gamma * (shocks < 0)) * shocks**2)[:-1]]
    return np.maximum(lfilter([1], [1, -beta], omega + news), 1e-12 * backcast)


def admissible(fit: FilterFit, parameters: pd.Series) -> bool:
    """Whether the parameters keep every constraint of the filter."""
    recursion = recursion_of(parameters, fit.spec)
    gaps = [min(parameters[n] - low, high - parameters[n]) for n, (low, high) in RANGES.items() if n in parameters]
    if "beta" in parameters and not recursion.exponential:
        gaps += [recursion.alpha, recursion.alpha + recursion.gamma, 1 - recursion.persistence]
    return min(gaps, default=1) >= -ON_BOUND and (recursion.exponential or parameters.get("omega", 1) > 0)


def free_parameters(fit: FilterFit) -> tuple[Array, Array, Callable[[Array], pd.Series]]:
    """The values of the parameters not on a bound, a step for differences in each, and a way back to all."""
    p = fit.parameters
    steps = 1e-4 * np.maximum(p.abs(), 1)
    steps["constant"] = 1e-4 * fit.returns.std()
    if "omega" in p and not fit.recursion.exponential:
        steps["omega"] = 1e-3 * p["omega"]
    free = np.array(
        [all(admissible(fit, p + sign * 3 * steps * (p.index == name)) for sign in (-1, 1)) for name in p.index]
    )

    def expand(values: Array) -> pd.Series:
        full = p.to_numpy().copy()
        full[free] = values
        return pd.Series(full, p.index)

    return p.to_numpy()[free], steps.to_numpy()[free], expand
