import os

import pytest


@pytest.fixture(scope="session")
def unavailable():
    """On a laptop a missing piece is a skip. In CI it would hide the tests, so it fails."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="module")
def browser(unavailable):
    from playwright.sync_api import expect, sync_playwright

    from linmod_book.browser import launch

    expect.set_options(timeout=120_000)
    # Playwright keeps an event loop running, which must be gone before other modules start kernels.
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        if chromium is None:
            unavailable("No browser. Install Chromium, or name its executable in CHROMIUM.")
        yield chromium
        chromium.close()
