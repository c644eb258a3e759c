import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor
from tests.canned_yahoo import market, serve_with_yahoo, walk

pytestmark = pytest.mark.slow


def test_the_form_fetches_converts_and_names_what_failed(browser, tmp_path):
    markets = {
        "ZORB": market(walk("ZORB")),
        "VEXA.L": market(walk("VEXA.L", 800), "GBp", "Europe/London"),
        "GBPUSD=X": market(walk("GBPUSD=X", 1.3), "USD", "Europe/London"),
    }
    with serve_with_yahoo(markets, tmp_path) as address:
        visitor = Visitor(browser, address).open("/Data")
        visitor.click("Fetch prices only")
        visitor.page.get_by_role("textbox", name="Tickers").fill("zorb, vexa.l, nope")
        visitor.select("Convert to", "USD").page.get_by_role("button", name="Fetch", exact=True).click()
        expect(visitor.page.get_by_text("Yahoo Finance: 2 assets").first).to_be_visible()
        assert "does not know the ticker NOPE" in visitor.settle().text()
        assert "All prices are in USD" in visitor.text()
        visitor.page.screenshot(path=tmp_path / "fetched.png")
        visitor.page.context.close()
