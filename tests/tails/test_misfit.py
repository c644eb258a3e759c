import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from riskcore.tails import misfit
from riskcore.tails.gpd import fit_gpd


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(2, 30), st.floats(1e-8, 0.999), st.floats(0.01, 10))
def test_equal_weights_give_the_chi_squared_law(terms, p, weight):
    x = weight * stats.chi2.isf(p, terms)
    assert misfit.weighted_chi2_survival(x, np.full(terms, weight)) == pytest.approx(p, rel=0.05)


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.3])
def test_p_values_are_even_on_gpd_samples(shape):
    samples = stats.genpareto.rvs(shape, size=(150, 100), random_state=1)
    p_values = [misfit.gpd_p_value(fit_gpd(sample, 0)) for sample in samples]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_a_tail_of_two_lumps_is_rejected():
    rng = np.random.default_rng(0)
    assert misfit.gpd_p_value(fit_gpd(np.r_[rng.exponential(0.1, 60), rng.normal(3, 0.2, 40)], 0)) < 1e-4


def test_the_far_tail_test_has_its_size_and_catches_both_errors():
    rng = np.random.default_rng(0)
    p_values = np.array([misfit.far_tail_p_value(rng.random(500)) for _ in range(1000)])
    assert 0.03 < (p_values < 0.05).mean() < 0.07
    heavy = stats.t.rvs(5, size=2000, random_state=rng)
    assert misfit.far_tail_p_value(stats.norm.cdf(heavy / heavy.std())) < 1e-4
    assert misfit.far_tail_p_value(rng.uniform(0.02, 1, 1000)) == pytest.approx(2 * 0.99**1000)
