import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskcore as rc
from riskcore.copulas.asymmetry import MAX_SKEW, PRIOR_MEAN, common_loadings, fit_skew
from riskcore.copulas.families.elliptical import equicorrelation
from riskcore.copulas.families.skewed import SkewedStudent

MATRIX = equicorrelation(0.45, 8)


def history(skew, n, nu=8.5, seed=0):
    return SkewedStudent(MATRIX, nu, skew * common_loadings(MATRIX)).series(n, np.random.default_rng(seed))


def test_equal_correlations_give_their_root_and_none_give_nothing():
    np.testing.assert_allclose(common_loadings(MATRIX), 0.45**0.5)
    np.testing.assert_allclose(common_loadings(np.eye(3)), 0)
    assert fit_skew(np.random.default_rng(0).random((500, 3)), np.eye(3), 7) == 0


@pytest.mark.parametrize("nu", [5, 8.5, 14])
@pytest.mark.parametrize("skew", [-1.2, 0, 0.6])
def test_a_known_skew_is_recovered(skew, nu):
    assert fit_skew(history(skew, 60_000, nu), MATRIX, nu) == pytest.approx(skew, abs=0.15)


def test_a_short_history_leans_on_the_prior():
    assert fit_skew(history(0.6, 20), MATRIX, 8.5) == pytest.approx(PRIOR_MEAN * 10.5 / 3, abs=0.2)


def test_a_young_asset_does_not_hide_what_the_older_ones_show():
    u = history(0.8, 20_000)
    older = fit_skew(np.delete(u, 3, axis=1), MATRIX[1:, 1:], 8.5)
    u[:-20, 3] = np.nan
    assert fit_skew(u, MATRIX, 8.5) == pytest.approx(older, abs=0.02)


def test_an_inverse_fund_leans_the_other_way_and_a_loner_hardly_at_all():
    u = history(-1, 3000)
    table = np.column_stack([u, 1 - u[:, 0], np.random.default_rng(1).random(3000)])
    shifts = rc.fit_copula(table, "cdcc-student").copula.shifts
    assert (shifts[:8] < -0.25).all()
    assert shifts[8] == pytest.approx(-shifts[0], abs=1e-5)
    assert abs(shifts[9]) < 0.05


@given(st.permutations(range(8)), st.lists(st.integers(0, 290), min_size=7, max_size=7))
def test_the_order_of_the_assets_does_not_matter(order, starts):
    u = history(-1, 300)
    u[np.arange(300)[:, None] < [0, *starts]] = np.nan
    found = fit_skew(u, MATRIX, 7)
    assert abs(found) <= MAX_SKEW
    assert fit_skew(u[:, order], MATRIX, 7) == pytest.approx(found)
