import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor
from tests.canned_yahoo import market, serve_with_yahoo, walk

pytestmark = pytest.mark.slow


def test_from_a_brokers_file_to_the_headline(browser, tmp_path):
    zorb, vexa = walk("ZORB", days=300), walk("VEXA.AS", 40, days=300)
    dollar = pd.Series(0.8, pd.bdate_range(zorb.index[0], pd.Timestamp.today()))
    markets = {
        "ZORB": market(zorb, found_by=["US0000000010"]),
        "VEXA.AS": market(vexa, "EUR", "Europe/Amsterdam", found_by=["NL0000000016"]),
        "USDEUR=X": market(dollar, "EUR", "Europe/London"),
    }
    zorb_price, vexa_price = round(zorb.iloc[-1], 2), round(vexa.iloc[-1], 2)
    export = tmp_path / "Portfolio.csv"
    export.write_text(
        "Product,ISIN,Quantity,Price,Currency,Value in EUR\n"
        f"ZORB INC,US0000000010,200,{zorb_price},USD,{200 * zorb_price * 0.8:.2f}\n"
        f"VEXA NV,NL0000000016,300,{vexa_price},EUR,{300 * vexa_price:.2f}\n"
        "GONE SA,FR0000000010,10,50.00,EUR,500.00\n"
        "Cash,,,,EUR,1000.00\n"
    )
    value = 200 * zorb.iloc[-1] * 0.8 + 300 * vexa.iloc[-1] + 500 + 1000
    with serve_with_yahoo(markets, tmp_path) as address:
        visitor = Visitor(browser, address).open()
        assert "You hold 3 positions and EUR 1,000 in cash" in visitor.upload(export).text()
        visitor.page.screenshot(path=tmp_path / "understood.png")
        visitor.click("Fetch their prices")
        expect(visitor.page.get_by_text("chance of losing more than").first).to_contain_text("(EUR ")
        assert f"Not modelled, {500 / value:.1%} of the portfolio" in visitor.text()
        visitor.page.screenshot(path=tmp_path / "headline.png")
        assert f"in a portfolio of EUR {value:,.0f}" in visitor.go("Data").text()
        visitor.page.screenshot(path=tmp_path / "data.png")
        visitor.page.context.close()
