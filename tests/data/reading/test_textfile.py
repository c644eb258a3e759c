import pytest

import riskcore as rc
from tests.data.reading.files import PRICES


@pytest.mark.parametrize(
    ("name", "encoding"), [("Société Générale", "cp1252"), ("Газпром нефть", "cp1251"), ("トヨタ自動車", "cp932")]
)
def test_code_pages(name, encoding):
    data = rc.read_prices(PRICES.rename(columns={"A": name}).to_csv().encode(encoding))
    assert data.prices.columns[0] == name
    assert "not UTF-8" in data.notes[0]
