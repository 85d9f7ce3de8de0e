from pathlib import Path

import pytest

from tests.tasks.report.records import make_record, write_files

CHROMIUM = Path("/usr/bin/chromium")


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return write_files(tmp_path_factory.mktemp("scenario"))


@pytest.fixture(scope="session")
def record(folder):
    return make_record(folder)


# Playwright holds the thread's event loop, which Prefect's tests need, so it lives no longer than a module.
@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM.exists():
        pytest.skip(f"there is no {CHROMIUM}")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def open_page(browser):
    """Opens a file with no network. An error, a dialog or a request for anything else fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1366, "height": 768})
    page, trouble = context.new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

    def open_(path):
        page.goto(path.as_uri())
        return page

    yield open_
    context.close()
    assert trouble == []
