import numpy as np
import pytest
from scipy import special, stats

from riskcore.numerics import gamma_quantile, maximize_scalar, sobol_points, student_cdf, student_from_scores

U = special.ndtr(np.random.default_rng(0).uniform(-6.5, 0, 2000))


@pytest.mark.parametrize("nu", [2, 3.3, 8, 200])
def test_tables_match_the_exact_functions(nu):
    x = stats.t.ppf(U, nu)
    np.testing.assert_allclose(student_from_scores(nu, special.ndtri(U)), x, rtol=1e-7, atol=1e-8)
    np.testing.assert_allclose(student_cdf(nu, x), U, rtol=1e-7)
    np.testing.assert_allclose(student_cdf(nu, -x), 1 - U, rtol=1e-7)
    for u in (U, 1 - U[U > 1e-6]):
        np.testing.assert_allclose(gamma_quantile(nu / 2, u), stats.gamma.ppf(u, nu / 2), rtol=1e-6)


def test_a_peak_at_an_end_is_returned_exactly():
    assert maximize_scalar(lambda x: x, 0, 3) == 3
    assert maximize_scalar(lambda x: -((x - 1) ** 2), 0, 3) == pytest.approx(1)


def test_sobol_points_fill_every_stratum():
    points = sobol_points(256, 3, np.random.default_rng(1))
    assert (np.arange(256) == np.sort((points * 256).astype(int), axis=0).T).all()
