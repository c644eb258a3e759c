import numpy as np
import pytest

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
