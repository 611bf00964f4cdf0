import shutil

import pytest


@pytest.fixture(scope="session")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed (Debian: chromium)")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        yield launched
        launched.close()


@pytest.fixture
def open_page(browser):
    """Opens a page on a client's server. A script error, a breach of policy or a request elsewhere fails the test."""
    contexts, faults = [], []

    def opened(client, **options):
        base_url = str(client.base_url)
        contexts.append(browser.new_context(base_url=base_url, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(base_url) or faults.append(request.url))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
