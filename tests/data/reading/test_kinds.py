import numpy as np
import pytest

from tests.conftest import garch_returns
from tests.data.reading.files import read


@pytest.mark.parametrize("unit", [1, 100])
@pytest.mark.parametrize("log", [False, True])
def test_returns_in_any_form(unit, log):
    expected = garch_returns(80, 2)
    written = unit * (expected.add_suffix(" log return") if log else np.expm1(expected))
    np.testing.assert_allclose(read(written.to_csv()).returns, expected, atol=1e-12)
    np.testing.assert_allclose(
        read((unit * expected).to_csv(), log=True, percent=unit > 1).returns, expected, atol=1e-12
    )
