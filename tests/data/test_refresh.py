import pandas as pd
import pytest

import riskcore as rc
from riskcore.data.refresh import can_refresh, refreshed
from tests.canned_yahoo import CannedYahoo, market, walk

MONTH_AGO = pd.Timestamp.today() - pd.Timedelta(days=30)


def test_a_refresh_adds_the_later_dates_and_keeps_the_selection():
    yahoo = CannedYahoo({name: market(walk(name)) for name in ("OLDA", "OLDB")})
    old = rc.fetch_prices("OLDA, OLDB", end=MONTH_AGO, session=yahoo).select(assets="OLDB")
    assert can_refresh(old)
    assert not can_refresh(rc.load_sample())
    assert refreshed(old, yahoo).selected["OLDB"].tolist() == pytest.approx(walk("OLDB").tolist())


def test_a_ticker_that_fails_stops_the_refresh():
    markets = {name: market(walk(name)) for name in ("STAYS", "GOES")}
    old = rc.fetch_prices(list(markets), end=MONTH_AGO, session=CannedYahoo(markets))
    with pytest.raises(rc.RiskcoreError, match=r"not refreshed.*GOES"):
        refreshed(old, CannedYahoo({"STAYS": markets["STAYS"]}))
