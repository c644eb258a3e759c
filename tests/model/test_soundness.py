"""Figures that an analyst would believe, on holdings unlike the textbook's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skfolio.datasets import load_sp500_dataset, load_sp500_index

import riskcore as rc
from tests.conftest import garch_returns
from tests.model import awkward


def risk_of(model, horizon=1, weight=1):
    return model.simulate(2**13, horizon).risk([weight])


def historical_var(returns):
    return -np.expm1(returns.iloc[:, 0].quantile(0.01))


@pytest.mark.parametrize("seed", range(3))
def test_a_bill_fund_risks_about_one_payout(seed):
    model = rc.fit(awkward.bill_fund(seed))
    assert 0.002 < risk_of(model).es < 0.01
    assert risk_of(model, 21).var < 0.02


@settings(max_examples=8)
@given(st.integers(0, 1000), st.floats(0.25, 0.7))
def test_a_thinly_traded_share_stays_near_its_history(seed, traded):
    returns = awkward.thin_share(seed, traded)
    assert 0.4 < risk_of(rc.fit(returns)).var / historical_var(returns) < 2


def test_a_still_spell_is_not_taken_for_calm():
    returns = np.log(load_sp500_dataset()[["RRC"]]).diff().loc[:"1991-10-22"].iloc[-120:]
    model = rc.fit(returns)
    assert model.filters["RRC"].next_volatility == pytest.approx(returns["RRC"].std(), rel=0.25)
    assert any("stood still" in note for note in model.notes)


@pytest.mark.parametrize("floating", [30, 100])
def test_after_a_peg_the_risk_is_that_of_the_float(floating):
    model = rc.fit(awkward.ended_peg(floating))
    assert risk_of(model).var == pytest.approx(3.747 * 0.008, rel=0.5)  # the quantile of t(4)
    assert any("peg" in note for note in model.notes)


def test_smoothed_prices_give_the_closed_form_risk_over_a_month():
    model = rc.fit(awkward.smoothed_fund(0.55, 0.0015))
    true = 2.326 * 0.0015 * np.sqrt((((1 - 0.55 ** np.arange(1, 22)) / 0.45) ** 2).sum())
    assert risk_of(model, 21).var == pytest.approx(true, rel=0.2)
    assert any("AR(1)" in note for note in model.notes)


def test_an_index_over_a_year_long_and_short():
    returns = np.log(load_sp500_index()).diff().iloc[-1000:]
    scenarios = rc.fit(returns).simulate(2**13, 260)
    assert 0.3 < scenarios.risk([1]).var < 0.65  # its worst year since 1990 lost 49%
    assert 0.3 < scenarios.risk([-1]).es < 1.2  # and its best gained 75%


def test_the_stated_persistence_is_that_of_the_simulated_shocks(model):
    for asset, fit in model.filters.items():
        z = model.margins[asset].quantile((np.arange(200_000) + 0.5) / 200_000)
        left = fit.recursion.next_variance(1.0, z).mean() - fit.recursion.omega
        assert fit.recursion.persistence == pytest.approx(left, abs=1e-3)
        assert fit.recursion.persistence < 1


def test_a_failed_egarch_is_refused_or_sound():
    returns = np.log(load_sp500_dataset()[["RRC"]]).diff().iloc[251:1001]
    try:
        model = rc.fit(returns, rc.ModelSpec(filter=rc.FilterSpec(variance="egarch")))
    except rc.RiskcoreError as error:
        assert "GJR-GARCH" in str(error)
    else:
        assert risk_of(model).var < 2.5 * historical_var(returns)


def test_ordinary_returns_keep_the_likelihood_fit_and_get_no_such_note():
    model = rc.fit(garch_returns(1500, 2))
    assert not any(word in note for note in model.notes for word in ("quasi", "peg", "AR(1)", "led back"))


def test_a_level_beyond_the_scenarios_has_an_unknown_error():
    scenarios = rc.Scenarios(np.random.default_rng(0).normal(0, 0.01, (250, 1)))
    beyond, within = scenarios.risk([1], 0.999), scenarios.risk([1], 0.99)
    assert np.isnan([beyond.var_error, beyond.es_error]).all()
    assert within.var_error > 0 and within.es_error > 0


def test_volatility_does_not_die_away_after_one_huge_jump():
    model = rc.fit(rc.load_sample("Major currencies").returns[["CHF"]].loc[:"2016-01-12"].iloc[-1000:])
    assert risk_of(model, 250).var > 1.5 * risk_of(model, 10).var


def test_a_very_reactive_filter_does_not_explode_within_ten_days():
    model = rc.fit(np.log(load_sp500_index()).diff().loc[:"2016-01-14"].iloc[-500:])
    assert risk_of(model, 10).es < 1.6 * np.sqrt(10) * risk_of(model).es
