import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from riskcore.copulas.families.elliptical import Elliptical, equicorrelation
from riskcore.copulas.families.student import Student
from riskcore.copulas.families.student_pair import HIGH, LOW, pair_density, scores_by_inverse
from riskcore.copulas.search import climb_scores
from riskcore.numerics import jacobian
from tests.copulas.families.test_families import CORNERS
from tests.copulas.members import POINTS


@given(st.floats(LOW, HIGH))
def test_the_series_gives_the_t_quantiles(inverse):
    corners = np.minimum(CORNERS, 1 - 1e-10)  # 1 − 1e-12 rounds to just beyond the end of the tables
    for u, tolerance in ((POINTS, 1e-7), (corners, 1e-6)):
        np.testing.assert_allclose(scores_by_inverse(u)(inverse)[0], stats.t.ppf(u, 1 / inverse), tolerance, 1e-8)


@given(st.floats(-2, 2), st.floats(0.01, 0.49))
def test_the_pair_s_density_is_the_general_one_and_has_that_gradient(z, inverse):
    def general(at):
        return Elliptical.logpdf(Student(equicorrelation(np.tanh(at[0])), 1 / at[1]), POINTS)

    at = np.array([z, inverse])
    logs, gradient = pair_density(*scores_by_inverse(POINTS)(inverse), np.tanh(z), 1 / inverse)
    np.testing.assert_allclose(logs, general(at), atol=1e-6)
    np.testing.assert_allclose(gradient.T, jacobian(general, at, np.full(2, 1e-5)), rtol=1e-4, atol=1e-4)


@given(st.floats(-9, 9), st.floats(-5, 5))
def test_a_search_ends_on_the_peak_or_the_bound_before_it(peak, start):
    sample = peak + np.linspace(-2, 2, 200)

    def density(x):
        return -np.log(np.cosh(sample - x)), np.tanh(sample - x)[None]

    found = climb_scores(density, np.array([start]), np.array([[-5.0, 5.0]]), "test")
    assert found[0] == pytest.approx(np.clip(peak, -5, 5), abs=1e-6)


@given(st.floats(-3, 3), st.floats(-3, 3))
def test_a_search_in_two_coordinates_matches_bounded_least_squares(first, second):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(200, 2)) @ [[1, 0.8], [0, 0.6]]
    y = x @ [first, second] + rng.normal(size=200)

    def density(slopes):
        return -((y - x @ slopes) ** 2) / 2, x.T * (y - x @ slopes)

    found = climb_scores(density, np.zeros(2), np.array([[-1.0, 1.0], [-1.0, 1.0]]), "test")
    np.testing.assert_allclose(found, optimize.lsq_linear(x, y, (-1, 1), "bvls").x, atol=1e-5)
