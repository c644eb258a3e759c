from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskcore as rc
from riskcore.copulas import empirical, selection
from riskcore.copulas.breaks import find_breaks
from riskcore.copulas.fitting import pseudo_observations
from riskcore.copulas.goodness import distance, goodness_of_fit
from riskcore.copulas.uncertainty import godambe_errors
from riskcore.model import dependence
from riskcore.volatility.fitting import fit_filter
from riskcore.volatility.likelihood import refilter
from riskcore.volatility.spec import VARIANCES
from tests.copulas.test_families import member

NORMAL = rc.ModelSpec(
    copula="gaussian",
    filter=rc.FilterSpec(ar=0, variance="none", innovations="normal"),
    margin=rc.MarginSpec(kind="parametric"),
)


def random_draws(name, n, seed, tau=0.45):
    copula = member(name, tau)
    return copula.sample(np.random.default_rng(seed).random((n, copula.sample_dim)))


def test_the_ranking_picks_the_reference_winner(dax_cac):
    ranking = selection.rank_families(dax_cac, selection.candidates(dax_cac, mixtures=False))
    assert ranking.best.family == "survival-bb1"
    assert ranking.table.loc["BB1", "Log-likelihood"] == pytest.approx(707.42, abs=0.01)
    assert "crashes coincide more than booms" in ranking.explanation


def test_all_pairs_find_each_family():
    a = random_draws("clayton", 1500, 0)
    third = member("gumbel-90").conditional_inverse(a[:, 0], np.random.default_rng(1).random(1500))
    pairs = selection.all_pairs(pd.DataFrame({"A": a[:, 0], "B": a[:, 1], "C": third}))
    assert selection.as_matrix(pairs, "Copula", list("ABC"))["A"].tolist()[1:] == ["Clayton", "Gumbel 90°"]


@pytest.mark.parametrize("name", ["gaussian", "student", "clayton", "survival-gumbel", "frank", "joe"])
def test_inverting_tau_matches_the_samples_tau(dax_cac, name):
    assert rc.fit_copula(dax_cac, name, method="tau").copula.tau == pytest.approx(
        stats.kendalltau(*dax_cac.T).statistic
    )


def test_the_distance_matches_its_definition(dax_cac):
    u, copula = pseudo_observations(dax_cac[:200]), member("frank")
    assert distance(copula, u) == pytest.approx(
        sum(((u <= p).all(axis=1).mean() - copula.cdf(p[None])[0]) ** 2 for p in u)
    )


@pytest.mark.parametrize("digits", [9, 1])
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


@pytest.mark.parametrize(("name", "method"), [("clayton", "likelihood"), ("gumbel", "tau")])
def test_godambe_errors_match_the_spread_of_estimates_from_ranks(name, method):
    samples = [pseudo_observations(random_draws(name, 500, seed)) for seed in range(200)]
    fits = [rc.fit_copula(u, name, method=method) for u in samples]
    stated = np.mean([godambe_errors(fit, u)["theta"] for fit, u in zip(fits[:20], samples, strict=False)])
    assert stated == pytest.approx(np.std([fit.parameters["theta"] for fit in fits]), rel=0.12)


@pytest.mark.parametrize("estimation", ["ifm", "ranks", "full"])
def test_errors_match_the_closed_form_for_a_normal_pair(estimation):
    """(1 − ρ²)/√n. Ignoring the first step would give 0.78 of that here."""
    returns = pd.DataFrame(0.01 * stats.norm.ppf(member("gaussian", 0.59).draw(4096)))
    model = rc.fit(returns.sample(frac=1, random_state=0), replace(NORMAL, estimation=estimation))
    exact = (1 - model.copula.parameters["rho"] ** 2) / 64
    assert dependence.sandwich_errors(model)["rho"] == pytest.approx(exact, rel=0.04)
    if estimation == "ifm":
        assert dependence.jackknife_errors(model, workers=1)["rho"] == pytest.approx(exact, rel=0.3)


@pytest.mark.parametrize(
    "spec", [*(rc.FilterSpec(ar=1, variance=name) for name in VARIANCES), rc.FilterSpec(ar=1, ma=1)], ids=str
)
def test_refiltering_at_the_same_parameters_changes_nothing(returns, spec):
    fit = fit_filter(returns["WTI oil"], spec)
    again = refilter(fit, fit.parameters)
    np.testing.assert_allclose(again.volatility, fit.volatility)
    assert (again.loglik, again.next_mean) == pytest.approx((fit.loglik, fit.next_mean))


def test_one_step_beats_two_steps(returns):
    spec = rc.ModelSpec(margin=rc.MarginSpec(kind="parametric"))
    two, one = (rc.fit(returns.iloc[:, :2], replace(spec, estimation=how)) for how in ("ifm", "full"))
    totals = [m.copula.loglik + sum(fit.loglik for fit in m.filters.values()) for m in (two, one)]
    assert totals[1] > totals[0] + 1
    with pytest.raises(rc.RiskcoreError, match="exactly two assets"):
        rc.fit(returns, replace(spec, estimation="full"))


def test_quantile_dependence_follows_the_true_curve():
    found = empirical.quantile_dependence(random_draws("clayton", 4000, 0))
    truth = empirical.fitted_quantile_dependence(member("clayton"), found.index.to_numpy())
    assert ((found["low"] <= truth) & (truth <= found["high"])).mean() > 0.8
    assert truth[0] == pytest.approx(member("clayton").tail_dependence.crash, abs=0.005)


def test_the_symmetry_test_has_size_and_power():
    assert np.mean([empirical.symmetry_test(random_draws("gaussian", 3000, s)).rejected for s in range(200)]) < 0.11
    assert empirical.symmetry_test(random_draws("clayton", 3000, 0)).verdict.startswith("Crashes")


def test_breaks_are_found_where_they_are_and_nowhere_else():
    u = np.vstack([random_draws("clayton", n, n, tau) for n, tau in ((500, 0.2), (300, 0.6), (400, 0.2))])
    assert find_breaks(u, "clayton") == pytest.approx([500, 800], abs=25)
    assert find_breaks(random_draws("clayton", 1200, 0), "clayton") == []
    rolling = empirical.rolling_tau(pd.DataFrame(u), 250)
    assert (rolling.loc[:499].mean(), rolling.loc[750:799].mean()) == pytest.approx((0.2, 0.6), abs=0.08)


def test_periods_recover_their_own_dependence():
    u = np.vstack([random_draws("gaussian", 2000, 0, 0.1), random_draws("gaussian", 2000, 1, 0.7)])
    model = rc.fit(pd.DataFrame(0.01 * stats.norm.ppf(u), columns=["A", "B"]), NORMAL)
    table = dependence.compare_periods(model, {"calm": (0, 1999), "crisis": (2000, 3999)}, {"A": 0.5, "B": 0.5}, 0.99)
    np.testing.assert_allclose(table["Tau"], [0.1, 0.7], atol=0.03)
    expected = 2.326 * np.sqrt((1 + np.sin(np.pi / 2 * np.array([0.1, 0.7]))) / 2)
    np.testing.assert_allclose(table[["VaR (%)", "VaR by the integral (%)"]].T, [expected] * 2, rtol=0.04)
