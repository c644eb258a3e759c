import numpy as np
import pytest

import riskcore as rc
from riskcore.data.samples import SAMPLES


@pytest.mark.parametrize("name", [name for name in SAMPLES if "Synthetic" not in name])
def test_samples_are_long_and_credited(name):
    data = rc.load_sample(name)
    assert len(data.returns) > 5000
    assert "European Central Bank" in data.credit or "FRED" in data.credit


def test_the_franc_gains_when_its_floor_goes():
    assert rc.load_sample("Major currencies").returns.loc["2015-01-15", "CHF"] == pytest.approx(np.log(1.201 / 1.028))
