"""Random days of a planner, run for real on the tiny scenario, with and without a calendar.

The machine keeps its own notes of what crews were told, from the files in `latest`, and holds Kouro to them.
LEDGER_EXAMPLES=30 searches for longer.
"""

import datetime
import json
import os
import shutil
import tempfile
from pathlib import Path

import polars as pl
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from data_contracts.changes import WHAT_CREWS_DO
from data_contracts.dated import CalendarInput
from data_contracts.overrides import Absence, StageDate, Unavailable
from data_contracts.problems import InputRefused
from tasks.ingest.plan_file import read_plan
from tasks.ledger import read_ledger
from tasks.run.dated.stored import StoredStart
from tasks.run.steps import Split
from tasks.store.out import Store
from tasks.verify import verify, verify_calendar
from tests.support.dated_runs import PEOPLE, july
from tests.support.issuing import SPARE
from tests.support.runs import edit, run_flow, run_issue

STAGES = st.sampled_from(["first", "full"])
DATES = st.sampled_from([july(day) for day in (10, 13, 15, 17)])
DUTIES = st.sampled_from(["A-01", "A-04", "A-03"])
# Before a day's first sign-on, on its first train, between two duties, and while a crew sleeps out.
MOMENTS = [
    datetime.datetime.combine(july(day), datetime.time(*time))
    for day, *time in [(10, 5), (10, 7, 5), (13, 12), (15, 7, 30), (16, 2), (17, 19)]
]
NOTICE = datetime.timedelta(minutes=10)


def listed(place):
    """Each slot's folder."""
    if (place / "calendar.csv").exists():
        return {
            date: place / plan
            for date, plan in pl.read_csv(place / "calendar.csv", try_parse_dates=True)["date", "plan"].rows()
        }
    return {folder.name: folder for folder in place.glob("*/")}


def what_crews_do(folder):
    return sorted(read_plan(folder / "duties.csv").select("duty", *WHAT_CREWS_DO).rows())


def begun_by(horizon, date, duties):
    """The rows of `what_crews_do` that start before the horizon."""
    midnight = datetime.datetime.combine(date, datetime.time())
    return [row for row in duties if midnight + datetime.timedelta(row[2] - 1, row[4]) < horizon]


class Planner(RuleBasedStateMachine):
    def __init__(self, first_run):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.scenario = shutil.copytree(first_run.scenario, Path(self.folder.name) / "tiny")
        self.store = Store(shutil.copytree(first_run.out, Path(self.folder.name) / "out"))
        self.dated = (self.store.latest / "calendar.csv").exists()
        self.told, self.revisions = {}, {}  # by slot: the duties that crews hold, and how often they were issued
        self.person, self.person_told, self.until = PEOPLE["A-01"], None, july(17)  # the person of A-01 on 10 July
        self.now, self.past = None, {}  # the clock, and the rows of each date that can change no more
        if not self.dated:
            edit(self.scenario / "base_duties.csv", "A-03", f"{SPARE}A-03")

    def teardown(self):
        self.folder.cleanup()

    @initialize()
    def issue_some(self):
        self.issue(*(("full", None) if not self.dated else (None, july(15))))

    def plan(self, **request):
        try:
            result = run_flow(self.scenario, self.store.root, now=self.now and str(self.now), **request)
        except InputRefused:
            return
        assert not result.errors
        # A proposal waits exactly where it is needed: at least wherever an issued plan breaks a rule.
        assert self.broken() <= listed(self.store.proposed).keys()

    def issue(self, stage, through):
        waiting = listed(self.store.proposed).keys()
        try:
            request = {"stage": stage, "through": through, "now": self.now and str(self.now)}
            result = run_issue(self.scenario, self.store.root, accept_uncovered=True, **request)
        except InputRefused:
            assert listed(self.store.proposed).keys() == waiting
            return
        assert not result.errors
        slots = {slot for change in result.changed("issued") for slot in change.slots}
        for slot in slots:
            duties = what_crews_do(listed(self.store.latest)[slot])
            assert duties != self.told.get(slot) or (slot == july(10) and self.person != self.person_told)
            self.told[slot], self.revisions[slot] = duties, self.revisions.get(slot, 0) + 1
        self.person_told = self.person if july(10) in slots else self.person_told
        assert (waiting & self.broken()) - slots <= listed(self.store.proposed).keys()

    @rule(steady=st.booleans())
    def plan_again(self, steady):
        self.plan(steady=steady, clear_overrides=not steady)

    @rule(stage=st.none() | STAGES)
    def issue_a_stage_or_the_proposal(self, stage):
        self.issue(stage, None)

    @precondition(lambda self: self.told)
    @rule(data=st.data())
    def withdraw(self, data):
        slot, waiting = data.draw(st.sampled_from(sorted(self.told))), listed(self.store.proposed).keys()
        run_issue(self.scenario, self.store.root, withdraw=True, **{"date" if self.dated else "stage": slot})
        del self.told[slot]
        self.past.pop(slot, None)  # crews hold nothing for it any more
        assert waiting & self.told.keys() == listed(self.store.proposed).keys() & self.told.keys()

    @rule(date=DATES, stage=STAGES, duty=DUTIES)
    def absence(self, date, stage, duty):
        self.plan(overrides=[Absence(date=date, duty=duty) if self.dated else Unavailable(stage=stage, duty=duty)])

    @precondition(lambda self: self.dated and self.now != MOMENTS[-1])
    @rule(data=st.data(), steady=st.booleans())
    def time_passes(self, data, steady):
        self.now = data.draw(st.sampled_from([moment for moment in MOMENTS if not self.now or moment > self.now]))
        for date, folder in listed(self.store.latest).items():
            if date in self.told or date < self.now.date() - datetime.timedelta(1):
                self.past[date] = begun_by(self.now + NOTICE, date, what_crews_do(folder))
        self.plan(steady=steady)

    @precondition(lambda self: not self.now)  # or else begun rows would follow the other stage's trains
    @rule(day=st.sampled_from([("first", 9), ("first", 11), ("full", 14), ("full", 16)]))
    def move_a_stage(self, day):
        self.plan(overrides=[StageDate(stage=day[0], date=july(day[1]))])

    @precondition(lambda self: self.dated)
    @rule()
    def change_the_roster(self):
        old, self.person = self.person, "Endo" if self.person != "Endo" else PEOPLE["A-01"]
        edit(self.scenario / "roster.csv", old, self.person)
        self.plan()

    @precondition(lambda self: self.dated)
    @rule()
    def change_until(self):
        old, self.until = self.until, july(17 + 14 - self.until.day)
        edit(self.scenario / "scenario.toml", f"until = {old}", f"until = {self.until}")
        self.plan()

    def broken(self):
        """The issued slots that break a rule under the input of the last run, or that another person has now."""
        ledger, shown = read_ledger(self.store), listed(self.store.latest)
        if not self.dated:
            terms = {
                stage: self.store.get(Split, (ledger.waiting.get(stage) or ledger.in_force[stage]).split).data
                for stage in self.told
            }
            return {
                stage for stage, data in terms.items() if not verify(data, read_plan(shown[stage] / "duties.csv")).legal
            }
        other_person = {july(10)} if self.person != self.person_told else set()
        return (set(self.verdict().breaches["date"]) | other_person) & self.told.keys() & shown.keys()

    def verdict(self):
        calendar = read_ledger(self.store).calendar
        data = self.store.get(CalendarInput, calendar.data).at(self.store.get(StoredStart, calendar.start).present)
        plans = {folder: read_plan(folder / "duties.csv") for folder in set(listed(self.store.latest).values())}
        return verify_calendar(data, {date: plans[folder] for date, folder in listed(self.store.latest).items()})

    @invariant()
    def an_issued_slot_changes_only_by_an_issue(self):
        shown = listed(self.store.latest)
        assert all(what_crews_do(shown[slot]) == duties for slot, duties in self.told.items() if slot in shown)

    @invariant()
    def nothing_before_the_horizon_ever_changes(self):
        for shown in map(listed, (self.store.latest, self.store.proposed)):
            for date in self.past.keys() & shown.keys():
                assert begun_by(self.now + NOTICE, date, what_crews_do(shown[date])) == self.past[date]

    @invariant()
    def only_a_withdrawal_ends_an_issue(self):
        issued = {slot: entry.issue.revision for slot, entry in read_ledger(self.store).issued.items()}
        assert issued == {slot: self.revisions[slot] for slot in self.told}

    @invariant()
    def every_figure_is_the_verifiers(self):
        ledger = read_ledger(self.store)
        for place, plans in (self.store.latest, ledger.plans), (self.store.proposed, ledger.proposals):
            for plan in plans:
                figures = verify(
                    self.store.get(Split, plan.split).data, read_plan(place / plan.folder / "duties.csv")
                ).figures
                assert (
                    figures.model_dump().items()
                    <= json.loads((place / plan.folder / "summary.json").read_bytes()).items()
                )
        if self.dated:
            shown, dates = json.loads((self.store.latest / "summary.json").read_bytes()), self.verdict().dates
            assert all(shown[name] == dates[name].sum() for name in ("trips", "work_days", "deadheads"))
            assert shown["uncovered"] >= dates["uncovered"].sum()  # the morning after the last date counts too


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["planned", "dated"])
def test_the_ledger_keeps_its_promises_whatever_a_planner_does(request, kind):
    first_run, examples = request.getfixturevalue(kind), int(os.environ.get("LEDGER_EXAMPLES", "2"))
    chosen = settings(
        max_examples=examples, stateful_step_count=8, suppress_health_check=list(HealthCheck), phases=[Phase.generate]
    )
    run_state_machine_as_test(lambda: Planner(first_run), settings=chosen)
