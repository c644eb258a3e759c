import os

import pytest

from tests.browser.driver import CHROMIUM, Visitor, chromium, serve


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need Chromium on the PATH.")
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def address(browser):
    with serve() as (running, _):
        yield running


@pytest.fixture
def visitor(browser, address):
    yield (someone := Visitor(browser, address))
    someone.page.context.close()
