import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskcore as rc
from riskcore.data.prices import PriceData
from tests.conftest import garch_prices

PRICES = garch_prices(200, 4)


@given(st.lists(st.integers(0, 150), min_size=4, max_size=4), st.integers(0, 99))
def test_each_asset_s_returns_add_up_to_its_whole_move(starts, seed):
    gaps = np.random.default_rng(seed).random(PRICES.shape) < 0.03
    gaps[-1] = False
    data = PriceData(PRICES.mask(gaps | (np.arange(200)[:, None] < starts)))
    assert data.history.dropna().equals(data.returns)
    assert data.history.index.is_monotonic_increasing and data.history.index.is_unique
    for asset, start in zip(PRICES, starts, strict=True):
        own = data.history[asset]
        assert own.loc[own.first_valid_index() :].notna().all()
        moves = np.log(PRICES[asset].iloc[-1] / PRICES[asset].iloc[start : start + 6])
        assert np.isclose(own.sum(), moves).any()


@pytest.mark.parametrize("frequency", [None, "weekly"])
def test_the_oldest_asset_keeps_all_its_returns(frequency):
    table = PRICES.copy()
    table.iloc[:102, 1] = np.nan
    data = PriceData(table).select(frequency=frequency)
    pd.testing.assert_series_equal(data.history["A"], data.select(assets="A").returns["A"], check_freq=False)


def test_bars_recover_the_variance_and_run_a_har_filter():
    days, steps = 600, 400
    path = np.random.default_rng(0).normal(0, 0.01 / np.sqrt(steps), days * steps).cumsum().reshape(days, steps)
    session, dates = path[:, 80:], pd.bdate_range(end="2023-12-29", periods=days)
    parts = {"open": session[:, 0], "high": session.max(axis=1), "low": session.min(axis=1)}
    bars = {name: pd.DataFrame({"A": np.exp(logs - path[:, -1])}, dates) for name, logs in parts.items()}
    bars["high"].iloc[5] = 0.5  # below the close, which cannot be
    data = PriceData(pd.DataFrame({"A": np.exp(path[:, -1])}, dates), bars=bars)
    assert data.realized["A"].mean() == pytest.approx(1e-4, rel=0.1)
    assert data.realized.loc[dates[5], "A"] == pytest.approx(data.returns.loc[dates[5], "A"] ** 2)
    model = rc.fit(data.returns, rc.ModelSpec(filter=rc.FilterSpec(variance="har")), realized=data.realized)
    assert model.filters["A"].next_volatility == pytest.approx(0.01, rel=0.15)
