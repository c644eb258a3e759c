"""Elementary functions that keep their digits when their argument or result is tiny or huge."""

import numpy as np

from riskcore.numerics import Array, Numbers

TINY = -35.0  # below this log, log(1 + x), eˣ − 1 and x agree to the last digit


def log1m_exp(x: Numbers) -> Array:
    """log(1 − eˣ), for x < 0."""
    x = np.minimum(x, -1e-300)
    return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(np.minimum(x, -0.7))))


def log_expm1(x: Numbers) -> Array:
    """log(eˣ − 1), for x > 0."""
    return x + np.log(-np.expm1(-np.maximum(x, 1e-300)))


def log1p_exp(x: Numbers) -> Array:
    """log(1 + eˣ)."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log_neg_log1m_exp(x: Numbers) -> Array:
    """log(−log(1 − eˣ)), for x < 0."""
    return np.where(x < TINY, x, np.log(-log1m_exp(np.maximum(x, TINY))))


def log_sum_exp_less_one(x: Array) -> Array:
    """log(eᵃ + eᵇ − 1), for the two rows a, b ≥ 0."""
    low, high = np.minimum(*x), np.maximum(*x)
    return high + np.log1p(-np.exp(low - high) * np.expm1(-low))


def log_sum_exp(x: Array) -> Array:
    """log Σ eˣ over the first axis."""
    top = x.max(axis=0)
    return top + np.log(np.exp(x - top).sum(axis=0))
