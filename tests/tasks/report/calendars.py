"""Calendars to draw, as they stand after issues and with a proposal, and what their pages must say."""

import csv
import datetime
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

from data_contracts import tables
from data_contracts.calendar_record import CalendarProposal, IssueEvent
from data_contracts.changes import changed_duties
from data_contracts.clock import format_clock
from data_contracts.issuing import Issue, ProposalReasons
from tasks.report import write_index, write_stage_reports
from tasks.report.dated import BY_DATE, dated_record, write_calendar_reports
from tasks.verify import DutyChecker, by_duty
from tasks.verify.dates import CalendarIndex

NOON = datetime.datetime(2026, 7, 7, 12, tzinfo=datetime.UTC)


def draw(record, folder, language="en", plans=()):
    for name in plans:
        write_stage_reports(dated_record(record, name), folder / record.folders[name], language)
    write_calendar_reports(record, folder / BY_DATE, language)
    write_index([dated_record(record, name) for name in record.data.starts], folder, language, record)
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def issued(record, dates, by="Sato", before=None):
    """The record once these dates are issued, after the issues of the record `before`."""
    before = before or replace(record, issues={}, log=())
    number, plans = len(before.log), record.plan.by_date()
    at, reason = NOON + datetime.timedelta(hours=number), f"Reason {number + 1}"
    revisions = {date: before.issues[date].revision + 1 if date in before.issues else 1 for date in dates}
    told = {"plans": {date: plans[date] for date in dates}, "roster": record.data.roster}
    event = IssueEvent(f"run-{number + 1}", by, reason, at, revisions, absences=record.data.absences, **told)
    issues = {date: Issue(revision=revision, by=by, reason=reason, at=at) for date, revision in revisions.items()}
    return replace(record, issues=before.issues | issues, log=(*before.log, event), made=at)


def with_proposal(record, proposed, dates):
    old, new, reasons_by_date = record.plan.by_date(), proposed.plan.by_date(), {}
    for date in dates:
        changed = changed_duties(old[date].solution.duties, new[date].solution.duties, new[date].data)
        absent = tuple(proposed.data.absences.filter(date=date)["duty"])
        changed = {duty: change for duty, change in changed.items() if duty not in absent}
        left = proposed.plan.uncovered.filter(plan=proposed.plan.dates.filter(date=date)["plan"].item())
        reasons_by_date[date] = ProposalReasons(tables.frame(tables.BREACHES), 1, changed, left=left, absent=absent)
    return replace(record, proposal=CalendarProposal(proposed, reasons_by_date))


def with_roster(record, changes):
    """`changes` has the new person by date and duty."""
    roster = [(date, changes.get((date, duty), crew), duty) for date, crew, duty in record.data.roster.rows()]
    return replace(record, data=replace(record.data, roster=tables.frame(tables.ROSTER, roster)))


def open_date(open_page, latest, date, find=""):
    page = open_page(latest / BY_DATE / "dates" / f"{date:%Y-%m}.html", f"?find={find}&{date}#{date}")
    page.wait_for_selector(".date.shown")
    return page


def table(page, section):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"#{section} tbody tr:not([hidden])").evaluate_all(cells)


def check_date_pages(open_page, latest, record):
    """Each date's page must show the verifier's crew for each train, its uncovered trips and its bookings."""
    workers, bookings = _as_verified(record)
    for date in record.plan.dates["date"]:
        page, service = open_date(open_page, latest, date), record.data.service_on(date)
        shown, left = defaultdict(list), record.verdict.uncovered.filter(date=date)
        for train, _, start, _, end, duty, _, _, vehicle in table(page, "trains"):
            shown[vehicle, train].append((start, end, duty))
        legs = (
            service.segments.join(service.data.trips.select("trip", "vehicle", leaves="start"), on="trip").to_dicts()
            if service
            else []
        )
        nobody = "Not planned" if date == record.data.lead_in else "Uncovered"
        assert set(shown) == {(leg["vehicle"], leg["train"]) for leg in legs}
        for leg in legs:
            start, end = format_clock(leg["start"]), format_clock(leg["end"])
            [duty] = [row[2] for row in shown[leg["vehicle"], leg["train"]] if row[0] <= start and end <= row[1]]
            assert duty == workers.get((date, leg["vehicle"], leg["leaves"]), nobody), (date, leg)
        own = [row[:3] for row in table(page, "uncovered") if "next day" not in row[2]]
        assert own == [[" ".join(one["trains"]), one["from"], format_clock(one["start"])] for one in left.to_dicts()]
        assert ("good" in page.get_attribute(".shown .verdict", "class")) == left.is_empty()
        assert Counter((row[0] == "Bed", row[1], row[2], row[5]) for row in table(page, "bookings")) == bookings[date]


def _as_verified(record):
    index, workers, bookings = CalendarIndex(record.data), {}, defaultdict(Counter)
    checker = cache(lambda kind: DutyChecker(index.terms(kind)))
    for date, duties in record.plan.duties().items():
        for name, activities in by_duty(duties).items():
            duty, labels = (
                checker(index.kind(date)).lay_out(name, activities),
                {0: f"{name} (next day's)", 1: name, 2: f"{name} (day 2)"},
            )
            for step in duty.steps:
                row = step.row
                if row.activity == "work":
                    runs_on = date + datetime.timedelta(step.service_day - 1)
                    workers[runs_on, row.vehicle, step.trip.start] = labels[step.service_day]
                elif step.is_transfer:
                    bookings[date + datetime.timedelta(row.day - 1)][
                        False, row.origin, format_clock(row.start), labels[row.day]
                    ] += 1
            for gap in duty.gaps:
                if gap.use == "sleep":
                    bookings[date][True, gap.station, format_clock(gap.start), name] += 1
    return workers, bookings
