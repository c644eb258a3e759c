import numpy as np
import pandas as pd

from tests.data.reading.files import PRICES, assert_prices, read


def test_monthly_dates_settle_their_own_order():
    months = PRICES.set_axis(pd.date_range("2015-01-01", periods=60, freq="MS"))
    for spelling in ("%d/%m/%Y", "%m/%d/%Y"):
        assert_prices(read(months.to_csv(date_format=spelling)), months)


def test_intraday_bars_keep_their_times():
    stamps = pd.DatetimeIndex([f"2024-03-{4 + i // 10:02} {9 + i % 10}:30" for i in range(60)])
    table = PRICES.assign(Date=stamps.strftime("%Y.%m.%d"), Time=stamps.strftime("%H:%M"))[["Date", "Time", "A", "B"]]
    data = read(table.to_csv(index=False))
    assert_prices(data, PRICES.set_axis(stamps))
    np.testing.assert_allclose(data.returns, np.log(PRICES.iloc[9::10]).diff().dropna())
