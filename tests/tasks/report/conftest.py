import pytest

from tests.support.browser import chromium, opening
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
    with opening(browser) as open_:
        yield open_
