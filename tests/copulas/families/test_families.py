"""One suite for every family in the registry."""

import numpy as np
import pytest
import pyvinecopulib as pv
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskcore as rc
from riskcore.copulas.base import share_below, stack
from riskcore.copulas.families.elliptical import equicorrelation
from riskcore.copulas.fitting import pseudo_observations
from riskcore.copulas.registry import family_named
from riskcore.numerics import inside_unit, sobol_points
from tests.copulas.members import MANY, PAIRS, POINTS, member

CORNERS = np.array([(u, v) for u in (1e-12, 1e-10, 0.5, 1 - 1e-10, 1 - 1e-12) for v in (1e-12, 1e-10, 0.3, 1 - 1e-10)])


def oracle_name(name):
    return family_named(name).parts[0].kind.name.replace("independence", "indep")


@pytest.mark.parametrize(
    "name", [name for name in PAIRS if "+" not in name and hasattr(pv.families, oracle_name(name))]
)
def test_matches_pyvinecopulib(name):
    ours, part = member(name), family_named(name).parts[0]
    values = np.array(list(ours.parameters.values())).reshape(-1, 1) if ours.parameters else np.empty((0, 0))
    theirs = pv.Bicop.from_family(getattr(pv.families, oracle_name(name)), part.degrees, values)
    u = np.asfortranarray(POINTS)
    np.testing.assert_allclose(np.exp(ours.logpdf(u)), theirs.pdf(u), rtol=1e-6)
    np.testing.assert_allclose(ours.cdf(u), theirs.cdf(u), atol=1e-7)
    np.testing.assert_allclose(ours.conditional(*u.T), theirs.hfunc1(u), atol=1e-7)
    np.testing.assert_allclose(ours.pair(1, 0).conditional(*u.T[::-1]), theirs.hfunc2(u), atol=1e-7)
    np.testing.assert_allclose(ours.conditional_inverse(*u.T), theirs.hinv1(u), atol=1e-6)
    assert ours.tau == pytest.approx(theirs.tau, abs=1e-5)


@pytest.mark.parametrize("name", PAIRS)
def test_derivatives_sampler_and_measures_agree(name):
    copula, (u, v), h = member(name), POINTS.T, 1e-5
    slope = (copula.cdf(stack(u + h, v)) - copula.cdf(stack(u - h, v))) / (2 * h)
    np.testing.assert_allclose(copula.conditional(u, v), slope, atol=2e-5)
    density = (copula.conditional(u, v + h) - copula.conditional(u, v - h)) / (2 * h)
    np.testing.assert_allclose(np.exp(copula.logpdf(POINTS)), density, rtol=1e-4, atol=1e-6)
    np.testing.assert_allclose(copula.conditional(u, copula.conditional_inverse(u, v)), v, atol=1e-7)
    draws = copula.draw(2**14)
    np.testing.assert_allclose(share_below(draws, POINTS), copula.cdf(POINTS), atol=0.003)
    assert copula.tau == pytest.approx(stats.kendalltau(*draws.T).statistic, abs=0.003)
    assert copula.spearman == pytest.approx(stats.spearmanr(*draws.T).statistic, abs=0.003)
    q = 1e-9
    crash = copula.conditional(np.array([q]), np.array([q])) + copula.pair(1, 0).conditional(
        np.array([q]), np.array([q])
    )
    boom = 2 - sum(c.conditional(np.array([1 - q]), np.array([1 - q])) for c in (copula, copula.pair(1, 0)))
    assert copula.tail_dependence == pytest.approx((crash[0], boom[0]), abs=0.02)


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize("tau", [0.0, 0.001, 0.96, 0.989])
def test_corners_and_extreme_dependence_stay_finite(name, tau):
    copula = member(name, tau)
    assert np.isfinite(copula.logpdf(CORNERS)).all()
    for values in (copula.cdf(CORNERS), copula.conditional(*CORNERS.T), copula.conditional_inverse(*CORNERS.T)):
        assert ((values >= 0) & (values <= 1 + 1e-12)).all()
    u, p = POINTS.T
    np.testing.assert_allclose(copula.conditional(u, copula.conditional_inverse(u, p)), p, atol=1e-5)


@pytest.mark.parametrize(("name", "dim"), [(name, 2) for name in PAIRS] + [(name, 4) for name in MANY])
def test_the_fit_reaches_the_truths_likelihood_and_no_more(name, dim):
    truth = member(name, dim=dim)
    u = truth.draw(2048)
    fit = rc.fit_copula(u, name)
    assert -0.05 <= fit.loglik - truth.logpdf(u).sum() < 3 + len(truth.parameters)
    assert fit.copula.tau == pytest.approx(truth.tau, abs=0.01)


@pytest.mark.parametrize("name", MANY)
def test_many_assets(name):
    copula = member(name, 0.3, 4)
    draws, points = copula.draw(2**15), sobol_points(2**15, 4, np.random.default_rng(1))
    np.testing.assert_allclose(share_below(draws[:, [1, 3]], POINTS), copula.pair(1, 3).cdf(POINTS), atol=0.005)
    box = ((draws > 0.1) & (draws < 0.7)).all(axis=1).mean()
    assert np.exp(copula.logpdf(0.1 + 0.6 * points)).mean() * 0.6**4 == pytest.approx(box, abs=0.004)
    np.testing.assert_allclose(copula.cdf(points[:20]), share_below(draws, points[:20]), atol=0.006)
    assert np.isfinite(member(name, 0.95, 200).logpdf(member(name, 0.95, 200).draw(64))).all()


@pytest.mark.parametrize(("name", "dim"), [(name, 2) for name in PAIRS] + [(name, 4) for name in MANY])
def test_conditional_draws_follow_the_conditional_cdf(name, dim):
    copula, v = member(name, dim=dim), np.array([0.0005, 0.01, 0.1, 0.5, 0.9])
    draws = copula.sample_given(1, 0.001, sobol_points(2**13, copula.sample_dim, np.random.default_rng(0)))
    np.testing.assert_allclose(draws[:, 1], 0.001, rtol=1e-5)
    np.testing.assert_allclose(
        (draws[:, :1] <= v).mean(axis=0), copula.pair(1, 0).conditional(np.full(5, 0.001), v), atol=0.015
    )


@given(st.sampled_from(PAIRS), st.sampled_from([-0.999999, -0.6, 0, 0.7, 0.999999]), st.booleans(), st.integers(0, 99))
def test_thirty_points_with_ties_and_corners_in_any_order(name, rho, ties, seed):
    rng = np.random.default_rng(seed)
    x = rng.multivariate_normal([0, 0], equicorrelation(rho), 30)
    u = pseudo_observations(x.round() if ties else x)
    u[0] = inside_unit([1e-10, 1e-10 if rho > 0 else 1 - 1e-10])
    fit = rc.fit_copula(u, name)
    assert np.isfinite([fit.loglik, fit.copula.tau, *fit.copula.tail_dependence]).all()
    if "+" not in name:
        assert rc.fit_copula(rng.permutation(u), name).loglik == pytest.approx(fit.loglik, abs=1e-3)
