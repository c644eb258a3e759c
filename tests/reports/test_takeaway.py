import io
import json
import pickle
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import riskcore as rc
from riskcore.analysis.analysis import Analysis
from riskcore.cli import main
from riskcore.data.selection import Repair
from riskcore.reports.saved import SAVED_NAME, SETTINGS, save_analysis
from riskcore.reports.script import as_python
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


@pytest.mark.parametrize("source", ["file", "sample", "repaired"])
def test_the_script_gives_the_numbers_on_screen(analysis, source, capsys):
    if source == "sample":
        analysis = analysis.with_data(rc.load_sample().select(frequency="monthly", assets=["NASDAQ", "WTI oil"]))[0]
    if source == "repaired":
        analysis = replace(analysis, data=analysis.data.select(repairs=(Repair("blank", NAMES[0], "2023-06-15"),)))
        Path(SAVED_NAME).write_bytes(save_analysis(analysis))
    exec(as_python(analysis), names := {})
    risk = analysis.run().risk
    assert (names["risk"].var, names["risk"].es) == (risk.var, risk.es)
    assert f"VaR {risk.var:.2%}" in capsys.readouterr().out


def test_a_saved_analysis_comes_back_whole(analysis):
    again = rc.load_analysis(save_analysis(analysis))
    assert [getattr(again, name) for name in (*SETTINGS, "spec")] == [
        getattr(analysis, name) for name in (*SETTINGS, "spec")
    ]
    assert again.data.prices.equals(analysis.data.prices)
    assert (again.data.notes, again.run().risk.es) == (analysis.data.notes, analysis.run().risk.es)


def edited(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, json.dumps(change(json.loads(old.read(name)))) if name.endswith("json") else old.read(name)
            )
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda good: good[:-200], "damaged"),
        (lambda good: good[:3000] + b"x" + good[3001:], "damaged"),
        (lambda good: pickle.dumps({}), "not a saved analysis"),
        (lambda good: edited(good, lambda m: m | {"version": 2}), "newer riskcore"),
        (lambda good: edited(good, lambda m: m | {"settings": m["settings"] | {"level": "high"}}), "confidence level"),
        (lambda good: edited(good, lambda m: m | {"model": []}), "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(analysis, spoil, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.load_analysis(spoil(save_analysis(analysis)))


def test_the_command_line_writes_everything_and_names_stay_text(analysis, capsys):
    Path("in.riskcore").write_bytes(save_analysis(analysis))
    assert (
        main(
            [
                "report",
                "in.riskcore",
                "--json",
                "--html",
                "r.html",
                "--xlsx",
                "r.xlsx",
                "--csv",
                "s.csv",
                "--save",
                "out",
            ]
        )
        == 0
    )
    risk = analysis.run().risk
    assert json.loads(capsys.readouterr().out)["es"] == rc.load_analysis("out").run().risk.es == risk.es
    page = Path("r.html").read_text("utf-8").split("</head><body>")[-1]
    assert "<img" not in page
    assert all(words in page for words in ("&lt;/script&gt;&lt;img src=x&gt;", f"{risk.var:.2%}", "Caveats"))
    book = openpyxl.load_workbook("r.xlsx")
    assert [cell.value for cell in book["Positions"]["A"][1:]] == NAMES
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert book["Summary"]["B2"].value == pytest.approx(100 * risk.var)
    lines = Path("s.csv").read_text("utf-8-sig").splitlines()
    assert (len(lines), lines[0][:2]) == (4097, "'=")
    assert main(["report", "odd.csv", "--csv", "odd.csv"]) == 1
