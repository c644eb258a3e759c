import numpy as np
import pandas as pd
import pytest

from riskcore.copulas import empirical
from riskcore.copulas.breaks import find_breaks
from tests.copulas.members import random_draws


def test_breaks_are_found_where_they_are_and_nowhere_else():
    u = np.vstack([random_draws("clayton", n, n, tau) for n, tau in ((500, 0.2), (300, 0.6), (400, 0.2))])
    assert find_breaks(u, "clayton") == pytest.approx([500, 800], abs=25)
    assert find_breaks(random_draws("clayton", 1200, 0), "clayton") == []
    rolling = empirical.rolling_tau(pd.DataFrame(u), 250)
    assert (rolling.loc[:499].mean(), rolling.loc[750:799].mean()) == pytest.approx((0.2, 0.6), abs=0.08)
