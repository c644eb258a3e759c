import gzip

import pytest

import riskcore as rc
from riskcore.data.reading import sources
from tests.data.reading.files import PRICES, excel


def test_limits(monkeypatch):
    with pytest.raises(rc.RiskcoreError, match="5 million"):
        rc.read_prices(b"1\n" * 5_000_002)
    with pytest.raises(rc.RiskcoreError, match="100 MB"):
        rc.read_prices(gzip.compress(bytes(101 * 2**20), 1))
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(rc.RiskcoreError, match="500 MB"):
        rc.read_prices(excel(P=PRICES))
