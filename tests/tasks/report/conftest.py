import pytest

from tests.support.browser import chromium
from tests.tasks.report.records import make_calendar_record, make_record, write_files


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return write_files(tmp_path_factory.mktemp("scenario"))


@pytest.fixture(scope="session")
def record(folder):
    return make_record(folder)


@pytest.fixture(scope="session")
def calendar():
    return make_calendar_record()


@pytest.fixture(scope="session")
def sick():
    """The same calendar with Thursday's day crew and Friday's overnight crew absent."""
    return make_calendar_record(sick=True)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def open_page(browser):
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
