import json

import pytest

import riskcore as rc
from riskcore.cli import main
from tests.conftest import garch_prices


@pytest.fixture(scope="module")
def file_scenarios():
    """What the API simulates from the prices in `price_file`."""
    return rc.fit(rc.read_prices(garch_prices().to_csv().encode()).returns).simulate()


@pytest.mark.parametrize("weights", [["0.5", "0.3", "0.2"], ["50,30,20"], ["C=20%", "A=50%", "B=30%"]])
def test_the_report_matches_the_api(price_file, file_scenarios, capsys, weights):
    assert main(["report", str(price_file), "--weights", *weights, "--level", "0.975", "--json"]) == 0
    risk = file_scenarios.risk([0.5, 0.3, 0.2], 0.975)
    printed = json.loads(capsys.readouterr().out)
    assert (printed["var"], printed["es"]) == pytest.approx((risk.var, risk.es))


def test_overrides_reach_the_reader(tmp_path, capsys):
    garch_prices(700).to_csv(path := tmp_path / "p.csv", sep=";", decimal=",", date_format="%d/%m/%Y")
    assert main(["report", str(path), "--columns", "B", "--dayfirst", "--decimal", ",", "--frequency", "weekly"]) == 0
    assert "1 asset, 139 returns" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--weights", "1"], "1 weight for 3 assets"),
        (["--weights", "X=1"], "no asset called X"),
        (["--weights", "1", "1", "1"], "add up to 3"),
        (["--weights", "40", "20", "10", "--cash"], "70 times"),
        (["--level", "99"], "not 99"),
        (["--columns", "Z"], "No column is headed Z"),
    ],
)
def test_errors_are_one_line(price_file, capsys, options, words):
    assert main(["report", str(price_file), *options]) == 1
    printed = capsys.readouterr()
    assert words in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
