import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from riskcore.backtesting import scores
from tests.backtesting.forecasts import correct


def test_scores_by_hand_and_the_truth_scores_best():
    table = pd.DataFrame({"loss": [0.05, 0.0], "var": 0.02, "es": 0.04})
    expected = [[2.7, 7.5 + 0.5 + np.log(4) - 1, 10, 1.5], [0.2, 0.5 + np.log(4) - 1, 0, 0]]
    np.testing.assert_allclose(scores.scores(table, 0.9), expected)
    rivals = {factor: correct(0, 20_000, factor) for factor in (0.7, 1.0, 1.4)}
    for by in scores.RANKING_SCORES:
        assert scores.league(rivals, 0.975, by)["Confidence set"].to_dict() == {1.0: "In", 0.7: "Out", 1.4: "Out"}


def test_diebold_mariano_matches_statsmodels():
    d = pd.Series(np.random.default_rng(0).normal(0.05, 1, 900)).rolling(3).mean().dropna()
    expected = sm.OLS(d, np.ones(len(d))).fit(cov_type="HAC", cov_kwds={"maxlags": 9}).pvalues.item()
    assert scores.diebold_mariano(d) == pytest.approx(expected)


@pytest.mark.slow
def test_equal_models_are_seldom_called_worse():
    rng, alarms = np.random.default_rng(0), []
    for seed in range(50):
        exact = correct(seed, 600)
        errors = np.exp(rng.normal(0, 0.15, (6, 600)))
        league = scores.league({str(i): exact.assign(var=exact["var"] * row) for i, row in enumerate(errors)}, 0.975)
        worse = league["Standing"] == "Worse than the leader"
        assert (league["Confidence set"][worse] == "Out").all()
        alarms.append(worse.any())
    assert np.mean(alarms) <= 0.1


def test_a_short_league_needs_breaches_to_call_a_model_worse():
    calm = correct(0, 150).eval("loss = loss / 10")
    league = scores.league({"low": calm, "twin": calm, "high": calm * [1, 1.2, 1.2]}, 0.99)
    assert list(league["Standing"]) == ["The leader", "The same as the leader", "Too short to tell"]
    assert set(league["Confidence set"]) == {"In"}
    league = scores.league({"right": correct(0, 400), "far too low": correct(0, 400, 0.2)}, 0.99)
    assert league.loc["far too low", "Standing"] == "Worse than the leader"
