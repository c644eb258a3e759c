import numpy as np
import pytest
from scipy import optimize, stats

import riskcore as rc
from riskcore.copulas.families.elliptical import equicorrelation
from riskcore.copulas.families.student import Student
from riskcore.numerics import sobol_points

R = np.array([[1, 0.7, -0.3], [0.7, 1, 0.1], [-0.3, 0.1, 1]])


@pytest.mark.parametrize(("rho", "nu", "tail"), [(0.334497, 29.2376, 0.000521), (0.931303, 4.394339, 0.678348)])
def test_published_t_tail_dependence(rho, nu, tail):
    assert Student(equicorrelation(rho), nu).tail_dependence == pytest.approx((tail, tail), abs=1e-6)


def test_the_density_matches_scipy():
    u = np.random.default_rng(0).random((50, 3))
    x = stats.t.ppf(u, 4.5)
    expected = stats.multivariate_t(shape=R, df=4.5).logpdf(x) - stats.t.logpdf(x, 4.5).sum(axis=1)
    np.testing.assert_allclose(Student(R, 4.5).logpdf(u), expected, atol=1e-6)


def test_the_sampler_matches_scipys_cdf():
    u = Student(R, 4).sample(sobol_points(2**17, 4, np.random.default_rng(0)))
    for corner in ([0.05, 0.05, 1 - 1e-9], [0.3, 0.6, 0.2], [0.9, 0.1, 0.5]):
        expected = stats.multivariate_t(shape=R, df=4).cdf(stats.t.ppf(corner, 4), maxpts=10**5, random_state=0)
        assert (u <= corner).all(axis=1).mean() == pytest.approx(expected, abs=6e-4)


def test_the_fit_recovers_the_truth_and_no_optimiser_improves_it():
    u = stats.t.cdf(stats.multivariate_t(shape=R, df=5).rvs(4000, random_state=0), 5)
    fit = rc.fit_copula(u, "student")
    np.testing.assert_allclose(fit.copula.correlation, R, atol=0.04)
    assert fit.copula.nu == pytest.approx(5, abs=0.7)

    def cost(p):
        return -Student(np.array([[1, p[0], p[1]], [p[0], 1, p[2]], [p[1], p[2], 1]]), p[3]).logpdf(u).sum()

    assert -optimize.minimize(cost, list(fit.parameters.values()), method="Nelder-Mead").fun < fit.loglik + 1e-4


@pytest.mark.parametrize("family", ["gaussian", "student"])
def test_copies_and_short_samples_stay_positive_definite_and_say_so(family):
    rng = np.random.default_rng(0)
    for u, words in ((rng.random((300, 2))[:, [0, 0, 1]], "move as one"), (rng.random((40, 60)), "shrunk")):
        fit = rc.fit_copula(u, family)
        assert np.linalg.eigvalsh(fit.copula.correlation)[0] > 0
        assert np.isfinite(fit.loglik)
        assert words in fit.notes[0]
