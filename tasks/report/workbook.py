"""duties.xlsx. Its activities sheet is a plan that `kouro check` reads back."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tasks.ingest.plan_file import BETWEEN_TRAINS
from tasks.report import bookings, findings
from tasks.report.amendment_files import add_notice_sheets
from tasks.report.amendments import Notice
from tasks.report.itinerary import crews_of
from tasks.report.pages import page_title
from tasks.report.plan import PlanView
from tasks.report.sheets import Percentage, Time, new_workbook
from tasks.report.standing import revision_labels
from tasks.report.words import Words

Rows = Iterator[list[Any]]

_ACTIVITY_COLUMNS = "duty", "activity", "day", "vehicle", "from", "start", "to", "end", "trains", "mode"


def write_workbook(plan: PlanView, path: Path, words: Words, notice: Notice | None = None) -> None:
    record = plan.record
    with new_workbook(path, page_title(record, words), record.date, record.what_if, words) as sheets:
        sheets.add(words("sheet.summary"), words.headers("item value key"), list(_summary(plan, words)), filters=False)
        duty_columns = "duty depot kind status base_sign_on base_sign_off sign_on sign_off work_days spread work_s"
        duty_columns += " break_s sleep_s sleeps_at longest_spell_s deadheads driving_s longest_stretch_s"
        sheets.add(words("sheet.duties"), words.headers(duty_columns), list(_duties(plan, words)))
        activity_headers = [words(f"plan_file.{name}") for name in _ACTIVITY_COLUMNS]
        sheets.add(words("sheet.activities"), activity_headers, list(_activities(plan, words)))
        train_columns = "train type vehicle from start to end duty day riders trip"
        sheets.add(words("sheet.trains"), words.headers(train_columns), list(_trains(plan, words)))
        sheets.add(words("sheet.bookings"), bookings.booking_headers(words), list(_bookings(plan, words)))
        if notice:
            add_notice_sheets(sheets, notice, words)
        if uncovered := list(_uncovered(plan, words)):
            sheets.add(
                words("sheet.uncovered"), words.headers("train vehicle from start to end cause remedy"), uncovered
            )
        if breaches := [findings.word_breach(row, words) for row in plan.record.verdict.breaches.to_dicts()]:
            sheets.add(words("sheet.breaches"), words.headers("duty rule limit actual detail"), breaches)


def _summary(plan: PlanView, words: Words) -> Rows:
    """The third column names the figure as summary.json does."""
    record, search = plan.record, plan.record.solution.search
    figures = record.verdict.figures
    if record.what_if:
        yield [words("common.what_if"), words("common.what_if_note"), None]
    yield [words("column.scenario"), record.scenario, None]
    yield [words("column.stage"), record.stage, None]
    if record.dated:
        yield [words("calendar.column.plan"), record.dated.name, None]
        yield [words("calendar.column.dates"), words.when(record), None]
    else:
        yield [words("column.date"), record.date, None]
    yield [words("column.result"), findings.headline(record, words)[1], None]
    if record.dated:
        yield [words("column.revision"), words.join(revision_labels(record, words)), None]
    elif record.revision:
        yield [words("column.revision"), record.revision, None]
    if record.proposed:
        yield [words("issuing.proposed"), words("issuing.proposed_note"), None]
    if record.draft:
        yield [words("common.draft"), words("common.draft_note"), None]
    if record.edited:
        yield [words("common.edited"), words("proof.edited"), None]
    for key in "trips", "uncovered", "work_days", "deadheads", "cost":
        yield [words(f"figure.{key}"), getattr(figures, key), key]
    for key in "mean_work_s", "stdev_work_s":
        yield [words(f"figure.{key}"), Time(getattr(figures, key)), None]
        yield [words("figure.in_seconds", figure=words(f"figure.{key}")), getattr(figures, key), key]
    if not record.edited:
        yield [words("figure.objective_value"), search.objective_value, "objective_value"]
        yield [words("figure.lower_bound"), search.lower_bound, "lower_bound"]
        gap = Percentage(round(search.gap, 6)) if search.proven else words("figure.not_proven")
        yield [words("figure.gap"), gap, "gap"]
        if record.dated:
            yield [words("calendar.column.gap_of"), words.say(record.dated.plan.gap_of), None]
        yield [words("figure.solve_seconds"), search.solve_seconds, "solve_seconds"]
    if figures.kept_share is not None:
        yield [words("figure.kept_share"), Percentage(figures.kept_share), "kept_share"]
    if plan.normal:
        yield [words("normal.as_usual"), plan.normal.as_usual, None]
        yield [words("normal.title"), words.join(plan.normal.changed), None]
    for depot in record.data.terms.depots:
        yield [words("figure.depot_work_days", depot=depot), figures.work_days_by_depot.get(depot, 0), None]
    if not record.dated:  # a calendar's plan outlives the run, and its overview names that
        yield [words("column.run"), record.run, None]


def _duties(plan: PlanView, words: Words) -> Rows:
    """An overnight duty's sign-off is a time of its second day, as in the base duties."""
    for base in plan.base_duties:
        row: list[Any] = [base.name, base.depot, words(f"kind.{base.kind}"), words(f"status.{plan.status(base)}")]
        row += map(Time, base.clocks)
        duty = plan.duties.get(base.name)
        if duty is None or (load := duty.workload) is None:
            yield row + [None] * 12
            continue
        row += *map(Time, duty.clocks), load["work_days"]
        row += Time(duty.sign_off - duty.sign_on), Time(load["work_s"]), Time(load["break_s"])
        row += (Time(load["sleep_s"]), duty.sleep.origin) if duty.sleep else (None, None)
        yield [*row, Time(load["longest_spell_s"]), load["deadheads"], Time(duty.driving), Time(duty.longest_stretch)]


def _activities(plan: PlanView, words: Words) -> Rows:
    for duty in plan.duties.values():
        for step in duty.activities:
            span = step.origin, Time(step.clocks[0]), step.destination, Time(step.clocks[1])
            trains = BETWEEN_TRAINS.join(step.trip.trains) if step.trip else None
            mode = step.mode and words.term("mode", step.mode)
            yield [duty.name, words(f"plan_file.{step.kind}"), step.day, step.vehicle, *span, trains, mode]


def _trains(plan: PlanView, words: Words) -> Rows:
    riders: dict[int, list[str]] = {}
    for duty in plan.duties.values():
        for step in duty.steps:
            if step.kind == "ride" and step.trip:
                riders.setdefault(step.trip.number, []).append(duty.name)
    legs = [(leg, trip) for trip in plan.trips for leg in trip.legs]
    departs: dict[tuple[str, str], int] = {}
    for leg, trip in legs:
        departs.setdefault((trip.vehicle, leg.train), leg.start)
    legs.sort(key=lambda pair: (departs[pair[1].vehicle, pair[0].train], pair[0].train, pair[1].number))
    for leg, trip in legs:
        crews = plan.crews.get(trip.number, [])
        duties = crews_of(trip, (crew.duty for crew in crews), words)
        span = leg.origin, Time(leg.start), leg.destination, Time(leg.end)
        day = crews[0].day if crews else None
        yield [
            leg.train,
            leg.type,
            trip.vehicle,
            *span,
            duties,
            day,
            words.join(riders.get(trip.number, [])),
            trip.number,
        ]


def _bookings(plan: PlanView, words: Words) -> Rows:
    for booking in *bookings.transfers(plan.duties.values(), words), *bookings.beds(plan.duties.values(), words):
        yield booking.cells(Time)


def _uncovered(plan: PlanView, words: Words) -> Rows:
    for trip, cause, remedy, _ in findings.uncovered_trips(plan, words):
        span = trip.origin, Time(trip.start), trip.destination, Time(trip.end)
        yield [" ".join(trip.trains), trip.vehicle, *span, cause, remedy]
