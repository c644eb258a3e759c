import riskcore as rc
from tests.data.reading.files import PRICES, assert_prices, excel


def test_a_sheet_can_be_chosen():
    book = excel(First=PRICES, Second=PRICES * 2)
    assert "and not Second" in rc.read_prices(book).notes[0]
    assert_prices(rc.read_prices(book, sheet="Second"), PRICES * 2)
