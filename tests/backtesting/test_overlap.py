import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskcore as rc
from riskcore.backtesting import overlap
from tests.conftest import NORMAL, garch_returns


def exact_forecasts(seed, understated=1.0, n=2000, horizon=10):
    loss = np.convolve(np.random.default_rng(seed).normal(size=n + horizon - 1), np.ones(horizon), "valid")
    var, es = np.sqrt(horizon) * np.array([1.6449, 2.0627]) / understated
    return pd.DataFrame({"loss": loss, "var": var, "es": es})


def test_the_inflation_matches_simulation():
    counts = [(table["loss"] > table["var"]).sum() for table in map(exact_forecasts, range(1500))]
    assert np.var(counts) / (2000 * 0.05 * 0.95) == pytest.approx(overlap.inflation(0.95, 10), rel=0.1)


def test_kupiec_keeps_its_size_and_has_power():
    def rejected(understated):
        return np.mean([overlap.kupiec(exact_forecasts(seed, understated), 0.95, 10).rejected for seed in range(300)])

    assert 0.02 < rejected(1.0) < 0.09
    assert rejected(1.3) > 0.85


def test_a_stretch_starts_on_its_date_and_has_the_normal_law_s_var():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.001, (2030, 1)), columns=["A"])
    result = rc.backtest(returns, [1], 0.95, 2000, spec=NORMAL, horizon=10, workers=1)
    assert list(result.forecasts.index) == list(range(2000, 2021))
    assert result.forecasts["loss"].iloc[3] == pytest.approx(-np.expm1(returns["A"][2003:2013].sum()))
    window = returns["A"][:2000]
    var = stats.norm.ppf(0.95) * window.std() * np.sqrt(10) - 10 * window.mean()
    assert result.forecasts["var"][:20].mean() == pytest.approx(var, rel=0.02)
    assert "overlap" in result.description
    assert result.tests(overall=True).index[-1] == overlap.NAME
    assert result.verdict.sound is None


@pytest.mark.parametrize("horizon", [1, 5])
def test_no_forecast_looks_ahead_and_a_young_asset_delays_them(horizon):
    history = garch_returns(340, 2)
    history.iloc[:290, 1] = np.nan
    changed = history.copy()
    changed.iloc[325:] *= 3
    first, second = (
        rc.backtest(
            table, [0.5, 0.5], window=250, spec=rc.ModelSpec.adaptive(), horizon=horizon, scenarios=256, workers=1
        )
        for table in (history, changed)
    )
    assert first.forecasts.index[0] == history.index[310]
    for name, table in first.models.items():
        np.testing.assert_allclose(table["var"][:16], second.models[name]["var"][:16])
    assert second.forecasts["var"].iloc[-1] > 1.3 * first.forecasts["var"].iloc[-1]
