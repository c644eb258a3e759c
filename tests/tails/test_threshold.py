import numpy as np
import pytest
from scipy import stats

from riskcore.tails import threshold


def test_threshold_curves_on_a_pareto_tail():
    curves = threshold.threshold_curves(stats.pareto.rvs(4, size=20_000, random_state=0))
    for column, truth in (("hill", 0.25), ("shape", 0.25), ("modified scale", 0), ("mean excess", curves.index / 3)):
        assert ((curves[column] - truth).abs() < 3.5 * curves[f"{column} error"]).all()


def test_the_suggestion_finds_where_the_gpd_begins():
    rng = np.random.default_rng(0)
    x = np.r_[rng.uniform(0, 1, 3600), 1 + stats.genpareto.rvs(0.1, scale=0.5, size=400, random_state=rng)]
    assert 0.05 <= threshold.suggest_fraction(x) <= 0.10


@pytest.mark.parametrize("theta", [0.3, 0.7, 1])
def test_the_extremal_index_of_a_max_autoregression(theta):
    x = stats.invweibull.rvs(1, size=60_000, random_state=0)
    for t in range(1, len(x)):
        x[t] = max((1 - theta) * x[t - 1], theta * x[t])
    assert threshold.extremal_index(x, np.quantile(x, 0.98)) == pytest.approx(theta, abs=0.06)
