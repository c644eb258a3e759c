"""Correlation matrices of the Gaussian and t copulas: their likelihood fit, and keeping them positive definite."""

import numpy as np
from scipy import linalg

from riskcore.numerics import Array

MIN_EIGENVALUE = 1e-8  # identical assets would otherwise make the matrix singular
ROWS_PER_ASSET = 2  # with fewer, the likelihood overfits the correlations and soon has no maximum


def unit_diagonal(matrix: Array) -> Array:
    spread = np.sqrt(np.diagonal(matrix, axis1=-2, axis2=-1))
    return matrix / (spread[..., :, None] * spread[..., None, :])


def positive_definite(matrix: Array) -> Array:
    """A correlation matrix like this one, with its smallest eigenvalues raised to the floor."""
    matrix = unit_diagonal((matrix + matrix.T) / 2)
    if linalg.lapack.dpotrf(matrix - MIN_EIGENVALUE * np.eye(len(matrix)))[1] == 0:  # far cheaper than eigenvalues
        return matrix
    values, vectors = np.linalg.eigh(matrix)
    return unit_diagonal((vectors * np.maximum(values, MIN_EIGENVALUE)) @ vectors.T)


def principal_factor(correlation: Array) -> Array:
    """A with AAᵀ = correlation, the largest principal component first: Sobol's first coordinates are its best."""
    values, vectors = np.linalg.eigh(correlation)
    lean = (vectors**3).sum(axis=0) + 1e-9 * np.sqrt(np.arange(len(values))) @ vectors
    vectors = vectors * np.where(lean < 0, -1, 1)  # signs that depend on neither the machine nor the assets' order
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]


def mahalanobis(x: Array, correlation: Array) -> tuple[Array, float]:
    """xᵀR⁻¹x for each row, and log det R."""
    lower = np.linalg.cholesky(correlation)
    white = x @ linalg.lapack.dtrtri(lower, lower=True)[0].T
    return np.einsum("ij,ij->i", white, white), float(log_determinant(lower))


def whitened(x: Array, lower: Array) -> Array:
    """L⁻¹x for each row, with one Cholesky factor L or one a row: forward substitution, on every row at once."""
    white = np.empty(x.shape)
    for i in range(x.shape[1]):
        white[:, i] = (x[:, i] - np.einsum("...j,...j->...", lower[..., i, :i], white[:, :i])) / lower[..., i, i]
    return white


def log_determinant(lower: Array) -> Array:
    """Of the matrices with these Cholesky factors."""
    return 2 * np.log(np.diagonal(lower, axis1=-2, axis2=-1)).sum(axis=-1)


def is_short(x: Array) -> bool:
    return len(x) < ROWS_PER_ASSET * x.shape[1]


def shrunk_correlation(scores: Array) -> Array:
    """For few rows: the sample correlations, drawn d/(n + d) of the way towards their average."""
    n, d = scores.shape
    sample = unit_diagonal(scores.T @ scores)
    target = np.full((d, d), max((sample.sum() - d) / (d * (d - 1)), 0))
    np.fill_diagonal(target, 1)
    return positive_definite((n * sample + d * target) / (n + d))


def fit_correlation(x: Array, nu: float, start: Array, counts: Array | None = None) -> Array:
    """The correlation matrix that maximises the likelihood of t scores x (normal scores if nu is infinite).

    Fisher scoring under a unit diagonal: R ← S + RΛR, where S is the scatter matrix with each row weighted by
    (ν + d)/(ν + xᵀR⁻¹x), and the diagonal Λ restores the ones. A step that does not improve is halved.
    `counts` says how much each row counts.
    """
    shares = np.ones(len(x)) if counts is None else counts
    n, d = shares.sum(), x.shape[1]

    def evaluate(matrix: Array) -> tuple[float, Array]:
        distance, logdet = mahalanobis(x, matrix)
        if np.isinf(nu):
            return -0.5 * (n * logdet + shares @ distance), shares
        return -0.5 * (n * logdet + (nu + d) * shares @ np.log1p(distance / nu)), shares * (nu + d) / (nu + distance)

    correlation = start
    height, weights = evaluate(correlation)
    for _ in range(200):
        scatter = (x.T * weights) @ x / n
        multipliers = np.linalg.solve(correlation**2 + 1e-12 * np.eye(d), 1 - np.diag(scatter))
        step = scatter + (correlation * multipliers) @ correlation - correlation
        for size in 0.5 ** np.arange(8):
            trial = positive_definite(correlation + size * step)
            trial_height, trial_weights = evaluate(trial)
            if trial_height > height:
                break
        else:
            break
        gain = trial_height - height
        correlation, height, weights = trial, trial_height, trial_weights
        if gain < 1e-7 * d * (d - 1):
            break
    return correlation
