import io
import json
import pickle
import zipfile

import pytest

import riskcore as rc
from riskcore.reports.saved import SETTINGS, save_analysis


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
        (lambda good: edited(good, lambda m: m | {"version": 3}), "newer riskcore"),
        (lambda good: edited(good, lambda m: m | {"settings": m["settings"] | {"level": "high"}}), "confidence level"),
        (lambda good: edited(good, lambda m: m | {"model": []}), "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(analysis, spoil, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.load_analysis(spoil(save_analysis(analysis)))
