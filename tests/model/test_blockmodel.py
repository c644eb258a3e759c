from dataclasses import replace

import numpy as np
import pytest

from riskcore.model import blockmodel
from riskcore.tails.gev import GEV


def test_the_worked_example():
    model = blockmodel.WORKED_EXAMPLE
    levels = (0.95, 0.99, 0.995)
    expected = {
        "Industrial": [0.1365, 0.2163, 0.2526, 0.1867, 0.2705, 0.3088],
        "Financial": [0.1330, 0.2113, 0.2470, 0.1823, 0.2648, 0.3027],
    }
    for asset, law in model.margins.items():
        assert [*map(law.var, levels), *map(law.es, levels)] == pytest.approx(expected[asset], abs=6e-5)
    table = model.table(model.simulate(2**20), [0.5, 0.5])
    rows = [f"{measure} {level}" for measure in ("VaR", "ES") for level in ("95%", "99%", "99.5%")]
    np.testing.assert_allclose(
        table.loc[rows, "Portfolio (%)"], [13.09, 20.92, 24.49, 18.02, 26.27, 30.06], rtol=2.5e-3
    )
    assert table.loc["VaR 95%"].tolist()[2:] == pytest.approx([2.9, 51.4], abs=0.15)


def test_the_block_model_is_recovered_from_data_for_either_side():
    truth = blockmodel.WORKED_EXAMPLE
    maxima = -truth.simulate(4096).returns.sample(frac=1, random_state=0)
    gains = maxima.loc[maxima.index.repeat(2)].reset_index(drop=True)
    for side, returns in (("gain", gains), ("loss", -gains)):
        fit = blockmodel.fit_block_model(returns, 2, side)
        np.testing.assert_allclose(fit.parameters(), truth.parameters(), atol=0.003)
        assert fit.copula.theta == pytest.approx(2.452, abs=0.03)
    endless = replace(truth, margins={"A": GEV(0, 1, 1.2), "B": GEV(0, 1, 0)})
    assert endless.table(endless.simulate(1024), [0.5, 0.5]).index.str.startswith("VaR").all()
