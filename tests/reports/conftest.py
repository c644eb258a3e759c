import pytest

import riskcore as rc
from riskcore.analysis.analysis import Analysis
from tests.conftest import garch_prices

NAMES = ["=HYPERLINK(1)", "</script><img src=x>", "{=1+1} 'q\""]


@pytest.fixture
def analysis(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    garch_prices().set_axis(NAMES, axis=1).to_csv("odd.csv")
    spec = rc.ModelSpec(
        copula="clayton+gumbel",
        filters={NAMES[0]: rc.FilterSpec(ar=0)},
        margins={NAMES[1]: rc.MarginSpec(loss_tail=0.15)},
    )
    data = rc.read_prices("odd.csv", decimal=".").select(start="2022-01-01")
    weights = dict(zip(NAMES, [0.9, -0.3, 0.2], strict=True))
    return Analysis(data, spec, weights, 0.975, 5e4, 3, 4096, 7, "gain", locked=NAMES[:1], pinned={NAMES[2]: 1})
