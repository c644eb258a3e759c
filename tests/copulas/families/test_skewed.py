import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from riskcore.copulas.base import stack
from riskcore.copulas.families.elliptical import equicorrelation
from riskcore.copulas.families.noncentral import NoncentralT, tilted_chi
from riskcore.copulas.families.skewed import SkewedPair, SkewedStudent
from riskcore.copulas.families.student import Student
from riskcore.numerics import sobol_points

MATRIX = np.array([[1, 0.6, -0.3], [0.6, 1, 0.1], [-0.3, 0.1, 1]])
COPULA = SkewedStudent(MATRIX, 6.0, np.array([-1.1, -0.7, 0.4]))
POINTS = np.array([[0.001, 0.004, 0.9], [0.3, 0.8, 0.5], [0.99, 0.9, 0.02], [0.5, 0.5, 0.5]])


@pytest.fixture(scope="module")
def plain_draws():
    """Straight from the definition, with ranks for margins."""
    rng, n = np.random.default_rng(0), 400_000
    x = (rng.multivariate_normal(np.zeros(3), MATRIX, n) + COPULA.shifts) * np.sqrt(6 / rng.chisquare(6, (n, 1)))
    return stats.rankdata(x, axis=0) / (n + 1)


@pytest.mark.parametrize("nu", [2.5, 4, 8.5, 40, 1e4])
@pytest.mark.parametrize("shift", [-2, -0.6, 0, 1.3])
def test_the_margin_is_scipy_s_noncentral_t(nu, shift):
    u = np.array([1e-8, 1e-4, 0.01, 0.3, 0.5, 0.9, 0.9999])
    x, law = stats.nct.ppf(u, nu, shift), NoncentralT(nu, shift)
    np.testing.assert_allclose(special.ndtri(law.cdf(x)), special.ndtri(u), atol=2e-5)
    np.testing.assert_allclose(law.quantile(u), x, rtol=1e-4, atol=2e-5)


@given(st.floats(3, 250), st.floats(-4, 4))
def test_the_rule_gives_the_moments_of_a_tilted_chi(degrees, tilt):
    def weighted(r):
        return np.exp(tilt * (r - degrees**0.5) + stats.chi.logpdf(r, degrees))

    r = np.linspace(1e-9, degrees**0.5 + 12, 20_001)
    total, rule = integrate.simpson(weighted(r), x=r), tilted_chi(degrees, tilt)
    assert rule.log_moment == pytest.approx(np.log(total) + tilt * degrees**0.5, abs=1e-3)
    assert rule.chances @ rule.values == pytest.approx(integrate.simpson(r * weighted(r), x=r) / total, rel=1e-3)


def test_the_density_is_that_of_a_mixture_of_normals():
    def joint(x):
        def at(r):
            size = np.sqrt(6) / r
            return stats.multivariate_normal(size * COPULA.shifts, size**2 * MATRIX).pdf(x) * stats.chi.pdf(r, 6)

        return integrate.quad(at, 0.01, 10, epsabs=0, epsrel=1e-8)[0]

    x = stats.nct.ppf(POINTS, 6, COPULA.shifts)
    exact = np.log([joint(row) for row in x]) - stats.nct.logpdf(x, 6, COPULA.shifts).sum(axis=1)
    np.testing.assert_allclose(COPULA.logpdf(POINTS), exact, atol=1e-4)


def test_without_shifts_it_is_the_t_copula():
    ours, plain = SkewedStudent(MATRIX, 6.0, np.zeros(3)), Student(MATRIX, 6.0)
    points = sobol_points(64, 4, np.random.default_rng(0))
    np.testing.assert_allclose(ours.logpdf(POINTS), plain.logpdf(POINTS), atol=1e-5)
    np.testing.assert_allclose(ours.sample(points), plain.sample(points), atol=1e-6)
    np.testing.assert_allclose(ours.conditional(*POINTS.T[:2]), plain.conditional(*POINTS.T[:2]), atol=1e-6)
    assert ours.tail_dependence == pytest.approx(plain.tail_dependence, abs=1e-6)
    assert (ours.tau, ours.spearman) == pytest.approx((plain.tau, plain.spearman), abs=5e-4)


def test_draws_and_measures_agree_with_the_definition(plain_draws):
    corners = np.array([[0.02, 0.02, 1], [0.5, 0.3, 0.6], [0.98, 0.98, 1], [0.05, 1, 0.9]])
    seen = np.array([(plain_draws <= corner).all(axis=1).mean() for corner in corners])
    np.testing.assert_allclose(COPULA.cdf(corners), seen, atol=0.002, rtol=0)
    assert COPULA.cdf(corners[:1])[0] == pytest.approx(seen[0], rel=0.05)
    for i, j in ((0, 1), (2, 0)):
        pair, columns = COPULA.pair(i, j), (plain_draws[:, i], plain_draws[:, j])
        assert pair.tau == pytest.approx(stats.kendalltau(*columns).statistic, abs=0.003)
        assert pair.spearman == pytest.approx(np.corrcoef(*columns)[0, 1], abs=0.004)


def test_the_conditional_is_the_integral_of_the_density():
    pair = COPULA.pair(0, 1)
    for u, v in POINTS[:, :2]:
        z = np.linspace(-6.5, special.ndtri(v), 2001)
        density = np.exp(pair.logpdf(stack(u, special.ndtr(z)))) * stats.norm.pdf(z)
        found = pair.conditional(np.array([u]), np.array([v]))
        assert found == pytest.approx(integrate.simpson(density, x=z), abs=1e-5)
        assert pair.conditional_inverse(np.array([u]), found) == pytest.approx(v, rel=1e-4)


def test_tail_dependence_is_the_limit_and_greater_in_crashes():
    pair, swapped = COPULA.pair(0, 1), COPULA.pair(1, 0)
    low, high = np.array([1e-11]), np.array([1 - 1e-11])
    crash = pair.conditional(low, low) + swapped.conditional(low, low)
    boom = 2 - pair.conditional(high, high) - swapped.conditional(high, high)
    assert pair.tail_dependence == pytest.approx((crash[0], boom[0]), abs=0.002)
    assert pair.tail_dependence.crash > 1.5 * pair.tail_dependence.boom


@pytest.mark.parametrize("held", [[0], [2], [1, 0]])
def test_draws_given_some_assets_are_the_plain_draws_near_those_values(held, plain_draws):
    values = np.array([0.1, 0.2])[: len(held)]
    near = plain_draws[(np.abs(plain_draws[:, held] - values) < 0.015 * len(held)).all(axis=1)]
    draws = COPULA.sample_given_several(held, values, sobol_points(4096, 4, np.random.default_rng(0)))
    assert (draws[:, held] == values).all()
    for free in {0, 1, 2} - set(held):
        assert stats.ks_2samp(draws[:, free], near[:, free]).pvalue > 0.01


def test_a_far_fall_gives_draws_that_follow_the_conditional():
    pair = COPULA.pair(0, 1)
    v = pair.sample_given(0, 1e-5, sobol_points(4096, 3, np.random.default_rng(0)))[:, 1]
    assert stats.kstest(pair.conditional(np.full(4096, 1e-5), v), "uniform").statistic < 0.005


def test_a_pair_may_have_a_correlation_for_each_point():
    rho, u = np.array([-0.5, 0.1, 0.7, 0.99]), POINTS[:, :2]
    path = SkewedPair(rho, 6.0, COPULA.shifts[:2])
    for t, own in enumerate(rho):
        one, row = SkewedStudent(equicorrelation(own), 6.0, COPULA.shifts[:2]), u[t : t + 1]
        assert path.logpdf(u)[t] == pytest.approx(one.logpdf(row)[0])
        assert path.conditional(*u.T)[t] == pytest.approx(one.conditional(*row.T)[0])
        assert path.tail_dependence.crash[t] == pytest.approx(one.tail_dependence.crash)


@given(st.floats(-1, 1), st.sampled_from([4.0, 7.0, 40.0]), st.floats(-2, 2), st.floats(-2, 2))
def test_any_member_has_even_margins_and_finite_figures(rho, nu, first, second):
    copula = SkewedStudent(equicorrelation(rho), nu, np.array([first, second]))
    u = copula.draw(2048)
    assert np.abs(np.sort(u, axis=0) - (np.arange(2048)[:, None] + 0.5) / 2048).max() < 0.02
    assert np.isfinite(copula.logpdf(np.array([[1e-12, 1 - 1e-12], [0.5, 0.5], [1e-12, 1e-12]]))).all()
    assert all(0 <= tail <= 1 + 1e-9 for tail in copula.tail_dependence)
    assert -1 <= copula.tau <= 1
