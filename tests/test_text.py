import pandas as pd

from riskcore.text import to_csv


def test_csv_text_cannot_run_as_a_formula():
    table = pd.DataFrame({"=A1": [-1.5], "note": ["@x"]}, pd.Index(["+1"], name="Asset"))
    assert to_csv(table).decode("utf-8-sig").split() == ["Asset,'=A1,note", "'+1,-1.5,'@x"]
