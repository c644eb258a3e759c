import numpy as np
import pytest
from scipy import stats

from riskcore.copulas import empirical
from tests.copulas.members import member, random_draws


def test_quantile_dependence_follows_the_true_curve():
    found = empirical.quantile_dependence(random_draws("clayton", 4000, 0))
    truth = empirical.fitted_quantile_dependence(member("clayton"), found.index.to_numpy())
    assert ((found["low"] <= truth) & (truth <= found["high"])).mean() > 0.8
    assert truth[0] == pytest.approx(member("clayton").tail_dependence.crash, abs=0.005)


def test_the_symmetry_test_has_size_and_power():
    assert np.mean([empirical.symmetry_test(random_draws("gaussian", 3000, s)).rejected for s in range(200)]) < 0.11
    assert empirical.symmetry_test(random_draws("clayton", 3000, 0)).verdict.startswith("Crashes")


def test_the_symmetry_test_keeps_its_size_when_the_corners_hold_few_rows():
    rng = np.random.default_rng(0)
    assert 0.03 <= np.mean([empirical.symmetry_test(rng.random((300, 2))).rejected for _ in range(1000)]) <= 0.08


def test_the_symmetry_statistic_matches_a_plain_jackknife():
    u = random_draws("clayton", 70, 0)  # so few rows that only the first level is tested
    normal, correlations, variance = stats.norm.ppf(stats.rankdata(u, axis=0) / 71), [], 0
    for corner in (normal[(normal < 0).all(axis=1)], normal[(normal > 0).all(axis=1)]):
        left_out = [np.corrcoef(np.delete(corner, row, axis=0).T)[0, 1] for row in range(len(corner))]
        correlations.append(np.corrcoef(corner.T)[0, 1])
        variance += len(corner) * np.var(left_out)
    assert empirical.symmetry_test(u).statistic == pytest.approx(np.ptp(correlations) ** 2 / variance)
