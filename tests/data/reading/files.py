"""One small table of prices, and ways to write it as a file."""

import io
import zipfile

import pandas as pd
import xlwt

import riskcore as rc
from tests.conftest import garch_prices

PRICES = (garch_prices(60, 2) * [10, 0.5]).round(2)


def read(text, **options):
    return rc.read_prices(text.encode(), **options)


def assert_prices(data, expected=PRICES):
    pd.testing.assert_frame_equal(data.prices, expected, check_freq=False, check_index_type=False, check_names=False)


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
