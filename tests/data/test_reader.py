import gzip
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

import riskcore as rc
from riskcore.data.reading import sources
from riskcore.errors import AmbiguousFileError
from tests.conftest import garch_prices, garch_returns

FILES = Path(__file__).parent / "price-files"
PRICES = (garch_prices(60, 2) * [10, 0.5]).round(2)


def read(text, **options):
    return rc.read_prices(text.encode(), **options)


def assert_prices(data, expected=PRICES):
    pd.testing.assert_frame_equal(data.prices, expected, check_freq=False, check_index_type=False, check_names=False)


@pytest.mark.parametrize(("name", "expected"), json.loads((FILES / "expected.json").read_text()).items())
def test_exports(name, expected):
    data = rc.read_prices(FILES / name)
    table = data.prices if expected["kind"] == "prices" else np.expm1(data.returns)
    assert (data.prices is None) == (expected["kind"] == "returns")
    assert table.shape == (expected["rows"], expected["assets"])
    assert list(table.index[[0, -1]]) == [pd.Timestamp(expected[key]) for key in ("first_date", "last_date")]
    first = table.iloc[:, 0].dropna()
    assert (first.iloc[0], first.iloc[-1]) == pytest.approx((expected["first_value"], expected["last_value"]))


DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%Y%m%d", "%d%m%Y", "%b %d, %Y", "%d-%b-%y", "%A, %d %B %Y"]
DATES += [
    "%Y-%m-%dT23:30:00-08:00",
    "%m/%d/%Y 4:00:00 PM",
    "%Y年%m月%d日",
    "%d%b%Y",
    "%a %b %d 00:00:00 CET %Y",
    "%y/%m/%d",
]
NUMBERS = [
    "{:.2f}".format,
    "${:,.2f}".format,
    "{:.6e}".format,
    lambda x: f"{x:.2f}".replace(".", ","),
    lambda x: f"{x:,.2f} €".translate(str.maketrans(",.", ".,")),
    lambda x: f"{x:,.2f}".translate(str.maketrans(",.", " ,")),
    lambda x: f"CHF {x:,.2f}".replace(",", "'"),
]


@pytest.mark.parametrize("dates", DATES)
@given(
    st.sampled_from(NUMBERS),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8-sig", "utf-16", "utf-16-le"]),
    st.booleans(),
)
def test_any_spelling_gives_the_same_prices(dates, numbers, separator, encoding, newest_first):
    table = PRICES.map(numbers).set_axis(PRICES.index.strftime(dates)).iloc[:: -1 if newest_first else 1]
    text = "Closing prices\n\n" + table.to_csv(sep=separator, lineterminator="\r\n") + "\nSource: invented\n"
    assert_prices(rc.read_prices(text.encode(encoding)))


def excel(**sheets):
    with pd.ExcelWriter(buffer := io.BytesIO(), engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name)
    return buffer.getvalue()


def old_excel():
    sheet = (book := xlwt.Workbook()).add_sheet("Prices")
    for i, row in enumerate([("Date", "A", "B"), *PRICES.itertuples()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str="YYYY-MM-DD") if j == 0 else xlwt.Style.default_style)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"folder/{name}.csv", content)
    return buffer.getvalue()


LONG = PRICES.rename_axis(columns="Ticker").stack().rename("Close")
LAYOUTS = {
    "xlsx": lambda: excel(About=pd.DataFrame({"note": ["see next sheet"]}), Prices=PRICES),
    "xls": old_excel,
    "parquet": PRICES.to_parquet,
    "parquet with an offset": PRICES.tz_localize("Asia/Tokyo").to_parquet,
    "parquet with two header rows": pd.concat({"Close": PRICES, "Volume": PRICES * 7}, axis=1).to_parquet,
    "merged headings": lambda: excel(P=pd.concat({"Open": PRICES + 1, "Close": PRICES}, axis=1)),
    "gzip": lambda: gzip.compress(PRICES.to_csv().encode()),
    "zip of one file an asset": lambda: zipped(**{a: s.rename("Close").to_csv() for a, s in PRICES.items()}),
    "zip with a read-me": lambda: zipped(prices=PRICES.to_csv(), readme="Closing prices.\nAll rights reserved."),
    "two periods": lambda: [PRICES[:40].to_csv().encode(), PRICES[30:].to_csv().encode()],
    "text object": lambda: io.StringIO(PRICES.to_csv()),
    "long": lambda: LONG.to_csv().encode(),
    "long with unknown headings": lambda: LONG.to_csv(header=["x"], index_label=["t", "who"]).encode(),
    "long with other numbers": lambda: (
        LONG.rename("OBS_VALUE").to_frame().assign(DECIMALS=2, UNIT_MULT=0).to_csv().encode()
    ),
    "numbered headings": lambda: zipped(
        **{a: pd.DataFrame({"1. open": s + 1, "4. close": s}).to_csv() for a, s in PRICES.items()}
    ),
    "fund reports": lambda: zipped(
        **{
            a: pd.DataFrame({"NAV": s, "Shares Outstanding": 9 * s, "Total Net Assets": s * s}).to_csv()
            for a, s in PRICES.items()
        }
    ),
    "numbered rows": lambda: PRICES.reset_index().to_csv().encode(),
    "date last": lambda: PRICES.reset_index()[["A", "B", "Date"]].to_csv(index=False).encode(),
    "dates across": lambda: PRICES.T.to_csv().encode(),
    "spaces": lambda: PRICES.reset_index().to_string(index=False).encode(),
    "R row names": lambda: PRICES.to_csv(index_label=False, sep=" ").encode(),
    "fields after names": lambda: PRICES.add_suffix("_Close").join((PRICES + 1).add_suffix("_Open")).to_csv().encode(),
    "day numbers": lambda: PRICES.set_axis((PRICES.index - pd.Timestamp("1899-12-30")).days).to_csv().encode(),
    "unix time": lambda: PRICES.set_axis(PRICES.index.as_unit("ms").astype("int64")).to_csv().encode(),
    "year, month and day": lambda: (
        PRICES.assign(Year=PRICES.index.year, Month=PRICES.index.month, Day=PRICES.index.day)
        .to_csv(index=False)
        .encode()
    ),
    "repeated headings": lambda: (PRICES[:30].to_csv() + PRICES[29:].to_csv()).encode(),
    "later section": lambda: (PRICES.to_csv() + "\nVolumes\n" + (PRICES * 9).to_csv()).encode(),
    "units row": lambda: PRICES.to_csv().replace("\n", "\n,USD,EUR\n", 1).encode(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_same_prices(layout):
    assert_prices(rc.read_prices(LAYOUTS[layout]()))


def test_tables_side_by_side_keep_their_own_dates():
    parts = [PRICES["A"].reset_index(), PRICES["B"].iloc[::2].reset_index()]
    assert_prices(read(pd.concat(parts, axis=1).to_csv(index=False)), PRICES.assign(B=PRICES["B"].iloc[::2]))


@pytest.mark.parametrize(
    "names",
    [
        ["LOW", "OPEN"],
        ["NET", "DAY"],
        ["High Yield", "Low Vol"],
        ["7203", "6758"],
        ["NA", "ID"],
        ["Stock", "Index"],
        ["US", "US Value"],
    ],
)
def test_tickers_that_are_also_words_stay_assets(names):
    expected = PRICES.set_axis(names, axis=1)
    assert_prices(read(expected.to_csv()), expected)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Société Générale", "cp1252"), ("Газпром нефть", "cp1251"), ("トヨタ自動車", "cp932")]
)
def test_code_pages(name, encoding):
    data = rc.read_prices(PRICES.rename(columns={"A": name}).to_csv().encode(encoding))
    assert data.prices.columns[0] == name
    assert "not UTF-8" in data.notes[0]


@pytest.mark.parametrize(
    "text", [PRICES.to_csv(index=False), PRICES.reset_index(drop=True).to_csv(sep=";", decimal=",")]
)
def test_a_table_without_dates(text):
    data = read(text)
    np.testing.assert_array_equal(data.prices, PRICES)
    assert "oldest first" in data.notes[0]


@pytest.mark.parametrize("unit", [1, 100])
@pytest.mark.parametrize("log", [False, True])
def test_returns_in_any_form(unit, log):
    expected = garch_returns(80, 2)
    written = unit * (expected.add_suffix(" log return") if log else np.expm1(expected))
    np.testing.assert_allclose(read(written.to_csv()).returns, expected, atol=1e-12)
    np.testing.assert_allclose(
        read((unit * expected).to_csv(), log=True, percent=unit > 1).returns, expected, atol=1e-12
    )


def test_monthly_dates_settle_their_own_order():
    months = PRICES.set_axis(pd.date_range("2015-01-01", periods=60, freq="MS"))
    for spelling in ("%d/%m/%Y", "%m/%d/%Y"):
        assert_prices(read(months.to_csv(date_format=spelling)), months)


def test_a_thousands_mark_is_told_by_continuity():
    assert read("Date;A\n2024-01-02;998\n2024-01-03;1.002\n2024-01-04;1.010\n").prices["A"].tolist() == [
        998,
        1002,
        1010,
    ]


BARS = pd.DataFrame({"w": PRICES["A"].shift(1).bfill(), "z": PRICES["A"]})
BARS = BARS.assign(x=BARS.max(axis=1) + 1, y=BARS.min(axis=1) - 1)[list("wxyz")]


@pytest.mark.parametrize(
    ("text", "option", "answer", "last"),
    [
        ("Date,A\n01/02/2024,1\n02/02/2024,2\n05/02/2024,3\n", "dayfirst", True, 3),
        ("Date;A\n2024-01-02;1,234\n2024-01-03;1,240\n2024-01-04;1,250\n", "decimal", ",", 1.25),
        ("Date,A\n2024-01-02,5\n2024-01-03,closed\n2024-01-04,6\n", "missing", ("closed",), 6),
        ("Date,Open,High,Low\n2024-01-02,5,6,4\n2024-01-03,7,8,6\n", "columns", ("Open",), 7),
        ((PRICES["A"] / 1000).rename("Total Return").to_csv(), "kind", "prices", PRICES["A"].iloc[-1] / 1000),
        (BARS.to_csv(), "columns", ("z",), PRICES["A"].iloc[-1]),
        (PRICES.assign(B=PRICES["A"].pct_change()).to_csv(), "columns", ("A",), PRICES["A"].iloc[-1]),
    ],
    ids=range(7),
)
def test_an_ambiguous_file_asks_and_takes_the_answer(text, option, answer, last):
    with pytest.raises(AmbiguousFileError) as caught:
        read(text)
    assert caught.value.option == option
    assert answer in caught.value.choices.values()
    assert read(text, **{option: answer}).prices.iloc[-1].tolist() == [last]


def test_a_sheet_can_be_chosen():
    book = excel(First=PRICES, Second=PRICES * 2)
    assert "and not Second" in rc.read_prices(book).notes[0]
    assert_prices(rc.read_prices(book, sheet="Second"), PRICES * 2)


def test_duplicate_dates_are_reported():
    data = read(PRICES.to_csv() + "2023-12-29,7,\n")
    assert data.prices.iloc[-1].tolist() == [7, PRICES["B"].iloc[-1]]
    assert "A on 2023-12-29" in data.notes[0]


def test_intraday_bars_keep_their_times():
    stamps = pd.DatetimeIndex([f"2024-03-{4 + i // 10:02} {9 + i % 10}:30" for i in range(60)])
    table = PRICES.assign(Date=stamps.strftime("%Y.%m.%d"), Time=stamps.strftime("%H:%M"))[["Date", "Time", "A", "B"]]
    data = read(table.to_csv(index=False))
    assert_prices(data, PRICES.set_axis(stamps))
    np.testing.assert_allclose(data.returns, np.log(PRICES.iloc[9::10]).diff().dropna())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"PK\x03\x04broken", "damaged"),
        (b"PAR1broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "damaged"),
        (PRICES.to_csv().replace("2023-11-15", "2023-11-31").encode(), "'2023-11-31' is not a real date"),
        (PRICES.to_csv().replace("2023-11-15", "soon").encode(), "'soon' is not a date"),
        (PRICES.to_csv().replace("2023-11-15,", "2023-11-15,1,").encode(), "4 cells where the table has 3"),
        (PRICES.to_csv().replace("2023-11-15,", "2023-11-15,about ").encode(), "A has 'about .* at 2023-11-15"),
        (PRICES.to_csv().replace("2023-11-15,", '2023-11-15,"').encode(), "never closed"),
        (PRICES.to_csv(date_format="W%V/%u").encode(), "not a date in a known spelling"),
        (LONG.droplevel(1).to_csv().encode(), "different values on the same date"),
        ([PRICES.to_csv().encode(), garch_returns().to_csv().encode()], "holds returns"),
        ("no such file.csv", "Cannot open"),
        (3, "Cannot read"),
    ],
    ids=range(16),
)
def test_bad_files(content, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.read_prices(content)


def test_limits(monkeypatch):
    with pytest.raises(rc.RiskcoreError, match="5 million"):
        rc.read_prices(b"1\n" * 5_000_002)
    with pytest.raises(rc.RiskcoreError, match="100 MB"):
        rc.read_prices(gzip.compress(bytes(101 * 2**20), 1))
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(rc.RiskcoreError, match="500 MB"):
        rc.read_prices(excel(P=PRICES))


@pytest.mark.parametrize(
    "name", ["refinitiv.csv", "yfinance_multi.csv", "nairobi_long.csv", "french_daily.csv", "jse.xlsx"]
)
@given(st.integers(0, 10**6), st.integers(0, 400), st.binary(max_size=4))
def test_damage_never_crashes(name, at, length, insert):
    content = (FILES / name).read_bytes()
    at %= len(content)
    try:
        assert len(rc.read_prices(content[:at] + insert + content[at + length :]).table)
    except rc.RiskcoreError as error:
        assert str(error).endswith(".")
