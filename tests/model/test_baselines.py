import numpy as np
import pytest
from scipy import stats

from riskcore.model import baselines
from tests.conftest import COVARIANCE


@pytest.mark.parametrize("horizon", [1, 4])
def test_on_normal_data_every_baseline_agrees_with_the_closed_form(normal, horizon):
    table = baselines.baseline_risks(normal.model, np.array([0.5, 0.5]), 0.95, horizon)
    expected = 1.645 * np.sqrt(horizon * COVARIANCE.sum() / 4)
    np.testing.assert_allclose(table["var"].drop("EWMA"), expected, rtol=0.08)
    losses = np.expm1(normal.model.returns).mean(axis=1)
    assert table.loc["EWMA", "var"] == pytest.approx(
        stats.norm.ppf(0.95) * np.sqrt(horizon * (losses**2).ewm(alpha=0.06).mean().iloc[-1])
    )
