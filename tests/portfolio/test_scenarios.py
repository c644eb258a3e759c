import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskcore as rc

WEIGHTS = st.lists(st.floats(-1, 2).filter(lambda w: abs(w) > 1e-3), min_size=3, max_size=3)


def test_a_hand_counted_tail():
    table = rc.Scenarios(pd.DataFrame({"A": -np.arange(1, 101) / 100}))
    assert (table.risk([1], 0.95).var, table.risk([1], 0.95).es) == pytest.approx((0.95, 0.98))
    assert table.risk([1], 0.975).es == pytest.approx((1 + 0.99 + 0.98 / 2) / 2.5)
    assert table.risk([-1], 0.95).es == pytest.approx(-0.03)


def test_normal_closed_forms():
    covariance, w, n = np.array([[4, 1], [1, 2]]) * 1e-4, np.array([0.7, 0.3]), 400_000
    risk = rc.Scenarios(np.random.default_rng(0).multivariate_normal([0, 0], covariance, n)).risk(w)
    sigma, z = np.sqrt(w @ covariance @ w), stats.norm.ppf(0.99)
    assert risk.var == pytest.approx(sigma * z, abs=3 * risk.var_error)
    assert risk.es == pytest.approx(sigma * stats.norm.pdf(z) / 0.01, abs=3 * risk.es_error)
    assert risk.var_error == pytest.approx(sigma * np.sqrt(0.0099 / n) / stats.norm.pdf(z), rel=0.15)
    np.testing.assert_allclose(risk.es_contributions / risk.es, w * (covariance @ w) / sigma**2, atol=0.005)
    assert risk.es_diversification == pytest.approx(1 - sigma / (w @ np.sqrt(np.diag(covariance))), abs=0.005)


@given(WEIGHTS, st.floats(0.5, 0.999), st.integers(0, 99))
def test_es_is_coherent_even_with_ties(weights, level, seed):
    table = rc.Scenarios(np.random.default_rng(seed).integers(-5, 5, (137, 3)) / 100)
    risk = table.risk(weights, level)
    assert risk.es >= risk.var
    assert risk.es_contributions.sum() == pytest.approx(risk.es)
    assert risk.es <= risk.standalone_es.sum() + 1e-12
    assert table.risk(2 * np.array(weights), level).es == pytest.approx(2 * risk.es)


def test_assets_that_move_as_one_give_no_benefit():
    x = np.random.default_rng(0).normal(0, 0.01, 1000)
    risk = rc.Scenarios(pd.DataFrame({"A": x, "B": 2 * x})).risk([0.3, 0.7])
    assert (risk.var_diversification, risk.es_diversification) == pytest.approx((0, 0), abs=1e-12)


def test_the_var_benefit_can_be_negative():
    bonds = np.full((100, 2), -0.01)
    bonds[:4, 0] = bonds[4:8, 1] = -1
    assert rc.Scenarios(bonds).risk([0.5, 0.5], 0.95).var_diversification == pytest.approx(1 - 0.505 / 0.01)


def test_weights_by_name(scenarios):
    by_position = scenarios.risk([0.6, 0, 0.4]).es
    assert scenarios.risk({"WTI oil": 0.4, "S&P 500": 0.6}).es == by_position
    assert scenarios.risk(pd.Series({"WTI oil": 0.4, "S&P 500": 0.6})).es == by_position


@pytest.mark.parametrize(
    ("weights", "level", "words"),
    [
        ([0.5, 0.5], 0.99, "2 weights for 3 assets"),
        ({"Gold": 1}, 0.99, "no asset called Gold"),
        ([1, np.nan, 0], 0.99, "nan"),
        ([0, 0, 0], 0.99, "zero"),
        ([1, 0, 0], 99, "not 99"),
        ([1, 0, 0], 0.4, "not 0.4"),
        ([1, 0, 0], 1, "not 1"),
    ],
)
def test_bad_input(scenarios, weights, level, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        scenarios.risk(weights, level)
