from collections import namedtuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import riskcore as rc
from riskcore.portfolio.checks import check_returns, check_weights
from riskcore.portfolio.optimise import check_bounds
from riskcore.portfolio.units import UnitsWarning

ASSETS = ["A", "B", "C"]
DATES = pd.bdate_range("2019-01-02", periods=300)
RETURNS = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (300, 3)), DATES, ASSETS)


@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.permutations(ASSETS))
def test_labelled_weights_go_to_their_assets_in_any_container(order):
    weights = pd.Series({"A": 0.5, "B": 0.3, "C": 0.2})[order]
    for given_as in (
        weights.to_frame("w"),
        weights.to_frame().T,
        weights.reset_index(),
        weights.to_dict().items(),
        namedtuple("Weights", order)(*weights),
        pa.table({"asset": order, "weight": weights.to_numpy()}),
        pa.table({name: [weight] for name, weight in weights.items()}),
    ):
        assert check_weights(given_as, ASSETS).tolist() == [0.5, 0.3, 0.2]


def test_numbers_are_labels_only_where_they_name_assets():
    weights = pd.Series([0.5, 0.3, 0.2])
    assert check_weights(weights, ["2", "1", "0"]).tolist() == [0.2, 0.3, 0.5]
    assert check_weights(weights, ASSETS).tolist() == [0.5, 0.3, 0.2]
    assert rc.ModelSpec(filters={7203: rc.FilterSpec()}).filters.keys() == {"7203"}
    with pytest.raises(rc.RiskcoreError, match="A twice"):
        check_weights(pd.Series([0.5, 0.5], ["A", "A"]), ASSETS)


def test_labelled_bounds_go_to_their_assets():
    table = pd.DataFrame({"max": [0.4, 0.9], "min": [0.1, 0.2]}, ["B", "A"])
    pairs = pd.Series({"B": (0.1, 0.4), "A": (0.2, 0.9)})
    for bounds in (table, table.T, table.reset_index(), table.to_dict("index"), pairs):
        assert np.array(check_bounds(bounds, ["A", "B"])).tolist() == [[0.2, 0.1], [0.9, 0.4]]
    assert check_bounds({1: (0, 0.3)}, ["1", "0"])[1].tolist() == [0.3, 1]


LAYOUTS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%b %d, %Y", "%d-%b-%y", "%Y%m%d"]
OTHER_DATES = [DATES.date, DATES.to_period("D"), DATES.strftime("%Y%m%d").astype(int), DATES.astype("int64")]


@pytest.mark.parametrize("dates", [*map(DATES.strftime, LAYOUTS), *OTHER_DATES, [DATES.year, DATES.day_of_year]])
def test_dates_of_any_type_must_be_in_order(dates):
    returns = RETURNS.set_axis(dates)
    assert check_returns(returns).equals(returns)
    with pytest.raises(rc.RiskcoreError, match="date order"):
        check_returns(returns.iloc[::-1])


def test_an_arrow_table_keeps_its_names_and_dates():
    found = check_returns(pa.table({"day": DATES.date, **RETURNS.to_dict("list")}))
    assert found.equals(RETURNS.set_axis(DATES.date))


@pytest.mark.parametrize("call", [rc.fit, rc.Scenarios, rc.minimize_es, rc.analyse])
def test_prices_are_refused_and_percentages_questioned(call):
    for first_price in (0.2, 100):
        with pytest.raises(rc.RiskcoreError, match="look like prices"):
            call(first_price * np.exp(RETURNS.cumsum()))
    with pytest.warns(UnitsWarning, match="percent"):
        call(100 * RETURNS)


def test_small_percentages_are_questioned_and_cash_is_not():
    with pytest.warns(UnitsWarning, match="percent"):
        check_returns(10 * RETURNS)
    assert check_returns(RETURNS.assign(cash=np.linspace(1e-4, 2e-4, 300))).shape == (300, 4)
