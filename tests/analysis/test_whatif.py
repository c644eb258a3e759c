from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskcore as rc
from riskcore.analysis import breakdown, modelrisk, stress
from riskcore.analysis.analysis import Analysis
from riskcore.data.holdings import read_holdings
from riskcore.data.prices import PriceData
from riskcore.model import baselines, blockmodel
from riskcore.model.integral import pair_var
from riskcore.portfolio import weights
from riskcore.tails.gev import GEV
from tests.copulas.test_families import PAIRS, member
from tests.copulas.test_inference import NORMAL

COVARIANCE = np.array([[4, 1.2], [1.2, 1]]) * 1e-4
HALVES = {"A": 0.5, "B": 0.5}


@pytest.fixture(scope="module")
def normal():
    rows = np.random.default_rng(0).multivariate_normal([0, 0], COVARIANCE, 2000)
    return Analysis(PriceData(pd.DataFrame(np.expm1(rows), columns=["A", "B"]), "returns"), NORMAL).run()


@pytest.mark.parametrize("name", PAIRS)
def test_the_integral_and_the_simulation_agree(model, name):
    pair = model.variant(["NASDAQ", "WTI oil"])
    pair = replace(pair, copula=replace(pair.copula, copula=member(name)))
    scenarios = pair.simulate(2**16)
    for w in ([0.7, 0.3], [0.2, 0.8], [1.5, -0.5], [-0.5, -0.5], [1, 0]):
        risk = scenarios.risk(w)
        assert pair_var(pair, w) == pytest.approx(risk.var, abs=4 * risk.var_error + 1e-5)


@pytest.mark.parametrize("kind", ["empirical", "parametric"])
def test_the_integral_holds_for_the_other_margins_on_a_short_history(returns, kind):
    pair = rc.fit(returns.iloc[-110:, 1:], rc.ModelSpec(margin=rc.MarginSpec(kind=kind)))
    for w in ([0.5, 0.5], [1.5, -0.5], [0, 1]):
        risk = pair.simulate().risk(w)
        assert pair_var(pair, w) == pytest.approx(risk.var, abs=4 * risk.var_error + 1e-5)


def test_an_es_that_a_few_scenarios_drive_is_flagged(normal):
    franc = rc.load_sample("Major currencies").select(assets=["CHF"], start="2012-01-01", end="2015-01-16")
    assert "few extreme scenarios" in Analysis(franc, weights={"CHF": -1}, horizon=10).run().warnings[0]
    assert not normal.warnings


def test_the_worked_example():
    model = blockmodel.WORKED_EXAMPLE
    levels = (0.95, 0.99, 0.995)
    expected = {
        "Industrial": [0.1365, 0.2163, 0.2526, 0.1867, 0.2705, 0.3088],
        "Financial": [0.1330, 0.2113, 0.2470, 0.1823, 0.2648, 0.3027],
    }
    for asset, law in model.margins.items():
        assert [*map(law.var, levels), *map(law.es, levels)] == pytest.approx(expected[asset], abs=6e-5)
    table = model.table(model.simulate(2**20), [0.5, 0.5])
    rows = [f"{measure} {level}" for measure in ("VaR", "ES") for level in ("95%", "99%", "99.5%")]
    np.testing.assert_allclose(
        table.loc[rows, "Portfolio (%)"], [13.09, 20.92, 24.49, 18.02, 26.27, 30.06], rtol=2.5e-3
    )
    assert table.loc["VaR 95%"].tolist()[2:] == pytest.approx([2.9, 51.4], abs=0.15)


def test_the_block_model_is_recovered_from_data_for_either_side():
    truth = blockmodel.WORKED_EXAMPLE
    maxima = -truth.simulate(4096).returns.sample(frac=1, random_state=0)
    gains = maxima.loc[maxima.index.repeat(2)].reset_index(drop=True)
    for side, returns in (("gain", gains), ("loss", -gains)):
        fit = blockmodel.fit_block_model(returns, 2, side)
        np.testing.assert_allclose(fit.parameters(), truth.parameters(), atol=0.003)
        assert fit.copula.theta == pytest.approx(2.452, abs=0.03)
    endless = replace(truth, margins={"A": GEV(0, 1, 1.2), "B": GEV(0, 1, 0)})
    assert endless.table(endless.simulate(1024), [0.5, 0.5]).index.str.startswith("VaR").all()


def test_marginal_risk_is_the_slope_and_components_add_up(normal):
    scenarios, w = normal.scenarios, np.array([0.5, 0.5])
    marginal, risk = breakdown.marginal_risk(scenarios, w, 0.99), normal.risk
    assert (w @ marginal).tolist() == pytest.approx([risk.var, risk.es])
    up, down = (scenarios.risk(w + np.array([step, 0])) for step in (0.05, -0.05))
    assert marginal.loc["A"].tolist() == pytest.approx([(up.var - down.var) / 0.1, (up.es - down.es) / 0.1], rel=0.015)


def test_presets(scenarios):
    balanced = scenarios.risk(weights.equal_es_contributions(scenarios, 0.975), 0.975)
    np.testing.assert_allclose(balanced.es_contributions / balanced.es, 1 / 3, atol=0.002)
    assert np.ptp(pd.Series(weights.inverse_volatility(scenarios)) * scenarios.returns.std()) < 1e-12


def test_the_curve_runs_from_the_others_to_the_asset_alone(normal):
    curve = breakdown.weight_curve(normal.scenarios, {"A": 0.31, "B": 0.69}, "A", 0.99)["ES (%)"] / 100
    assert curve[[0, 0.31, 1]].tolist() == pytest.approx([normal.scenarios.risk([w, 1 - w]).es for w in (0, 0.31, 1)])


def test_horizons_follow_the_lognormal_law(normal):
    table = breakdown.term_structure(breakdown.term_scenarios(normal.model, 0), [1, 0], 0.99)
    fit, h = normal.model.filters["A"], table.index.to_numpy()
    np.testing.assert_allclose(
        table["VaR (%)"], -100 * np.expm1(h * fit.next_mean - 2.3263 * np.sqrt(h) * fit.next_volatility), rtol=0.03
    )
    np.testing.assert_allclose(table["VaR by √time (%)"], np.sqrt(h) * table["VaR (%)"].iloc[0])


@pytest.mark.parametrize("horizon", [1, 4])
def test_on_normal_data_every_baseline_agrees_with_the_closed_form(normal, horizon):
    table = baselines.baseline_risks(normal.model, np.array([0.5, 0.5]), 0.95, horizon)
    expected = 1.645 * np.sqrt(horizon * COVARIANCE.sum() / 4)
    np.testing.assert_allclose(table["var"].drop("EWMA"), expected, rtol=0.08)
    losses = np.expm1(normal.model.returns).mean(axis=1)
    assert table.loc["EWMA", "var"] == pytest.approx(
        stats.norm.ppf(0.95) * np.sqrt(horizon * (losses**2).ewm(alpha=0.06).mean().iloc[-1])
    )


def test_crash_dependence_raises_the_es(normal):
    es = modelrisk.compare_models(normal)["ES (%)"]
    assert es["Independence copula"] < es["Gumbel copula"] < es["Gaussian copula (in use)"] < es["Clayton copula"]


def test_the_estimation_error_matches_the_closed_form(normal):
    table = modelrisk.estimation_error(normal, replicates=60, workers=1).loc["VaR"]
    exact = 100 * np.sqrt(COVARIANCE.sum() / 4) * np.sqrt((1 + 2.326**2 / 2) / 2000)
    assert table["Estimation error (points)"] == pytest.approx(exact, rel=0.25)
    assert table["90% from (%)"] < table["Estimate (%)"] < table["90% to (%)"]


def test_stress_matches_the_conditional_normal(normal):
    a, b = normal.model.filters.values()
    rho, z = normal.model.copula.parameters["rho"], (np.log(0.95) - a.next_mean) / a.next_volatility
    found = stress.given_fall(normal.model, "A", 0.05)
    logs = np.log1p(found.scenarios.returns["B"])
    assert (logs.mean(), logs.std()) == pytest.approx(
        (b.next_mean + rho * z * b.next_volatility, b.next_volatility * np.sqrt(1 - rho**2)), rel=2e-3
    )
    assert found.chance == pytest.approx(stats.norm.cdf(z))
    bad = np.log1p(stress.given_bad_period(normal.scenarios, "A").scenarios.returns["B"]).mean()
    assert bad == pytest.approx(b.next_mean - 2.665 * rho * b.next_volatility, rel=0.03)
    with pytest.raises(rc.RiskcoreError, match="smaller fall"):
        stress.given_fall(normal.model, "A", 0.9)


def test_the_worst_stretches_do_not_overlap():
    prices = pd.DataFrame({"A": [100, 100, 50, 40, 80, 80, 60, 60], "B": 1.0})
    table = stress.worst_stretches(np.log(prices).diff().dropna(), HALVES, 2, most=2)
    assert table["Return (%)"].tolist() == pytest.approx([-30, -12.5])
    assert table["From"][0] == "row 2"


@pytest.mark.parametrize(
    ("text", "expected", "value"),
    [
        ("S&P 500, 60%\nOil, 40%", [0.6, 0.4], None),
        ("Asset;Weight\noil;0,25\ns&p 500;0,75", [0.75, 0.25], None),
        ('S&P 500\t$6,000\nOil,"-1,000"\nCash 5,000\nTotal 10,000', [0.6, -0.1], 10_000),
        ("Oil 33,333\nOil 16,667\nS&P 500 50,000", [0.5, 0.5], None),
    ],
)
def test_holdings(text, expected, value):
    held = read_holdings(text, ["S&P 500", "Oil"])
    assert (list(held.weights.values()), held.value) == (pytest.approx(expected), value)


@pytest.mark.parametrize(
    ("text", "words"),
    [("Gold, 5", "Line 1"), ("Oil 60%", "add up to 60"), ("", "No holdings"), ("Oil -5", "add up to -5")],
)
def test_bad_holdings(text, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        read_holdings(text, ["S&P 500", "Oil"])
