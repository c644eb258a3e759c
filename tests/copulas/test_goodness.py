import numpy as np
import pytest

from riskcore.copulas.fitting import pseudo_observations
from riskcore.copulas.goodness import distance, goodness_of_fit
from tests.copulas.members import member, random_draws


def test_the_distance_matches_its_definition(dax_cac):
    u, copula = pseudo_observations(dax_cac[:200]), member("frank")
    assert distance(copula, u) == pytest.approx(
        sum(((u <= p).all(axis=1).mean() - copula.cdf(p[None])[0]) ** 2 for p in u)
    )


@pytest.mark.parametrize("digits", [9, 1])
@pytest.mark.slow
def test_the_goodness_test_holds_its_size_on_a_bound_and_with_ties(digits):
    samples = [random_draws("gumbel", 60, seed, tau=0.08).round(digits) for seed in range(40)]
    p_values = [goodness_of_fit(u, "gumbel", replicates=9, seed=i, workers=1).p_value for i, u in enumerate(samples)]
    assert np.mean(p_values) == pytest.approx(0.55, abs=0.13)


def test_the_goodness_test_has_power_and_ignores_the_number_of_workers():
    u = random_draws("clayton", 300, 0)
    assert goodness_of_fit(u, "gumbel", replicates=39, workers=1).rejected
    assert goodness_of_fit(u, "clayton", replicates=20, workers=2) == goodness_of_fit(
        u, "clayton", replicates=20, workers=1
    )
