import pytest

from tests.data.reading.files import PRICES, assert_prices, read


@pytest.mark.parametrize(
    "names",
    [
        ["LOW", "OPEN"],
        ["NET", "DAY"],
        ["High Yield", "Low Vol"],
        ["7203", "6758"],
        ["NA", "ID"],
        ["Stock", "Index"],
        ["US", "US Value"],
    ],
)
def test_tickers_that_are_also_words_stay_assets(names):
    expected = PRICES.set_axis(names, axis=1)
    assert_prices(read(expected.to_csv()), expected)
