"""The machine's time zone, however TZ gives it."""

import time

import pytest

from data_contracts.local_zone import local_zone
from data_contracts.problems import InputRefused


@pytest.fixture
def zone_of(monkeypatch):
    def under(variable):
        monkeypatch.setenv("TZ", variable)
        time.tzset()
        return local_zone()

    yield under
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("variable", "name"), [("JST-9", "Asia/Tokyo"), (":Europe/Oslo", "Europe/Oslo"), ("UTC0", "UTC")]
)
def test_a_rule_gets_the_name_of_a_zone_that_keeps_its_time(zone_of, variable, name):
    assert zone_of(variable) == name


@pytest.mark.parametrize("variable", ["Asia/Tokio", "ODD-3:17"])
def test_a_zone_that_does_not_exist_is_refused_and_not_taken_for_utc(zone_of, variable):
    with pytest.raises(InputRefused, match="Asia/Tokyo"):
        zone_of(variable)
