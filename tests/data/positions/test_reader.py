import io
import json
from pathlib import Path

import numpy as np
import pytest

import riskcore as rc
from riskcore.data.positions.reader import example_holdings, is_holdings, parse_holdings, read_holdings
from riskcore.data.reading.sources import load

FILES = Path(__file__).parents[1] / "holdings-files"
EXPECTED = json.loads((FILES / "expected.json").read_text("utf-8"))
PRICE_FILES = sorted(path for path in (FILES.parent / "price-files").iterdir() if path.suffix != ".json")


def approx(expected):
    return pytest.approx(expected, abs=0.006, nan_ok=True)


@pytest.mark.parametrize("name", EXPECTED)
def test_brokers_files(name):
    held, expected = read_holdings(FILES / name), EXPECTED[name]
    for column in ("quantity", "value"):
        wanted = {
            symbol: np.nan if row[column] is None else row[column] for symbol, row in expected["positions"].items()
        }
        assert held.positions[column].to_dict() == approx(wanted)
    assert (held.cash, held.currency) == (approx(expected["cash"]), expected["currency"])
    assert not [note for note in held.notes if "Check" in note]
    assert is_holdings(load(FILES / name))


@pytest.mark.parametrize("path", PRICE_FILES, ids=lambda path: path.name)
def test_prices_are_not_holdings(path):
    assert not is_holdings(load(path))


def test_the_example_works_on_the_default_sample():
    held = read_holdings(io.BytesIO(example_holdings()))
    result = rc.analyse(rc.load_sample(), held, spec=rc.ModelSpec(copula="gaussian"), scenarios=1024)
    assert result.value == pytest.approx(1e6, rel=0.01)
    assert list(result.unmodelled) == [9700]
    assert parse_holdings(example_holdings().decode()).cash == held.cash
