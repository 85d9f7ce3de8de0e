"""The system's Chromium, driven by Playwright."""

import shutil
from contextlib import contextmanager

import pytest


@contextmanager
def chromium():
    """Playwright holds the thread's event loop, which Prefect's tests need, so keep it no longer than a module."""
    if not (program := shutil.which("chromium")):
        pytest.skip("there is no chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        # Drawn without a graphics card, the time line of Prefect's UI would take both cores.
        yield playwright.chromium.launch(executable_path=program, args=["--disable-3d-apis"])


@contextmanager
def opening(browser):
    """Opens a file with no network. An error, a dialog or a request for anything else fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1366, "height": 768})
    page, trouble = context.new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

    def open_(path, rest=""):
        page.goto(path.as_uri() + rest)
        return page

    yield open_
    context.close()
    assert trouble == []
