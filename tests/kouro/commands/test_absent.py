"""`kouro absent`."""

import polars as pl
import pytest

from data_contracts.problems import InputRefused
from tasks.ledger import read_ledger
from tasks.run.absent import SickCall, absence_to_cancel
from tasks.store.out import Store
from tests.support.dated_runs import PEOPLE, early_crew, july, write_dated
from tests.support.runs import edit


def test_a_sick_call_proposes_the_crew_on_standby_and_a_cancellation_ends_the_proposal(cli, dated):
    where = dated.scenario, "--out", dated.out
    sick = early_crew(dated.out / "latest", 10)
    (standby,) = {"A-01", "A-04"} - {sick}
    assert cli("issue", *where, "--through", "2026-07-17", "--accept-uncovered").status in (0, 3)

    called = cli("absent", *where, PEOPLE[sick].lower(), "--from", "2026/7/10", "--to", "2026-07-11")
    assert called.status == 3
    assert f"{PEOPLE[sick]} misses {sick} on Fri 10 Jul 2026" in called.out
    assert PEOPLE[standby] in called.out
    assert early_crew(dated.out / "proposed", 10) == standby
    assert pl.read_csv(dated.out / "proposed" / "calendar.csv")["date"].to_list() == ["2026-07-10"]
    assert PEOPLE[sick] not in called.err

    edit(dated.scenario / "scenario.toml", 'roster = "roster.csv"', "")  # a cancellation needs none
    cli("absent", *where, PEOPLE[sick], "--cancel")
    ledger = read_ledger(Store(dated.out))
    assert (ledger.overrides, ledger.proposals) == ((), ())


@pytest.fixture
def call(tmp_path):
    return SickCall(write_dated(tmp_path))


def test_an_unknown_name_gets_the_nearest_ones(cli, tmp_path):
    refused = cli("absent", write_dated(tmp_path), "Aoki Hara", "--from", "2026-07-10")
    assert refused.status == 2
    assert "Aoki Haru" in refused.err


@pytest.mark.parametrize(
    ("first", "last", "said"),
    [("2026-07-10", july(9), "ends before"), ("2027-07-10", None, "calendar"), ("2026-07-15", None, "roster")],
)
def test_dates_that_can_take_no_duty_are_refused(call, first, last, said):
    with pytest.raises(InputRefused, match=said):
        call.absence("Aoki Haru", call.moment(first, "--from"), last, "kouro absent")


def test_an_absence_takes_an_overnight_duty_that_began_the_day_before(call):
    absence = call.absence("Chiba Aki", call.moment("2026-07-10 23:00", "--from"), july(11), "")
    assert call.duties(absence) == [(july(10), "A-03")]
    assert "Chiba" not in str(absence)


def test_a_cancellation_takes_back_that_one_absence(call):
    first, second, other = (
        call.absence(name, call.moment(start, ""), july(last), "")
        for name, start, last in (("Aoki Haru", "9 Jul", 10), ("Aoki Haru", "10 Jul", 12), ("Doi Fuyu", "10 Jul", 10))
    )
    standing = [first, second, other]
    assert absence_to_cancel(standing, "doi fuyu", None) == other
    assert [absence_to_cancel(standing, "Aoki Haru", july(day)) for day in (9, 10, 12)] == [first, second, second]
    with pytest.raises(InputRefused, match="several absences"):
        absence_to_cancel(standing, "Aoki Haru", None)
