"""The duties in TODS 2.1, beside the GTFS feed that they refer to. docs/formats/tods.md has the conventions."""

import csv
import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from data_contracts.stage_input import StageConditions
from data_contracts.stage_record import StageRecord
from tasks.report.gtfs_feed import COLUMNS, Ids, OutputFeed, Row, Trains, gtfs_time, table_row
from tasks.report.pages import page_title
from tasks.report.plan import BaseDutyView, Duty, DutyStep, PlanView
from tasks.report.words import Words, last_day

_SERVICE = "daily"
_OPEN_END = datetime.timedelta(days=365)  # GTFS needs a last day, and the last stage has none
_MID_TRIP = {True: 1, False: 2}


def write_tods(plan: PlanView, folder: Path, words: Words) -> None:
    """Write the feed of a plan that repeats daily."""
    record = plan.record
    feed = OutputFeed(record.scenario, [record.gtfs], plan.rules)
    trains = feed.add(_SERVICE, record.timetable)
    run_ids = RunIds([*plan.duties, *(base.name for base in plan.base_duties)])
    events = [
        event
        for duty in plan.duties.values()
        for day, steps in by_service_day(duty, record.data.terms).items()
        for event in run(_SERVICE, run_ids.of(duty.name, day), day_events(steps, feed, trains))
    ]
    for base in plan.base_duties:
        if plan.status(base) == "standby":
            events += run(_SERVICE, base.name, [standby(base, record.data.terms.depots[base.depot].station, feed)])
    last = last_day(record.date, record.until or record.date + _OPEN_END)
    tables = {"calendar": [table_row("calendar", _SERVICE, *[1] * 7, record.date, last)], "run_events": events}
    write_feed(folder, feed, tables, _notes(record, last, words), words)


def write_feed(
    folder: Path, feed: OutputFeed, more: Mapping[str, list[Row]], notes: Iterable[str], words: Words
) -> None:
    """Write the feed. It is for other systems, not for spreadsheets, so every name is exactly as typed."""
    folder.mkdir(exist_ok=True)
    events = sorted(more["run_events"], key=lambda row: (row["service_id"], row["run_id"], row["event_sequence"]))
    tables = {**feed.tables(), **more, "run_events": events}
    for name, rows in tables.items():
        with (folder / f"{name}.txt").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS[name].split(), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
    (folder / "README.txt").write_text("\n\n".join([*notes, *_missing(tables, words)]) + "\n", encoding="utf-8")


class RunIds:
    """A run keeps to one service day, so an overnight duty is two: E-12 and E-12-day2."""

    def __init__(self, duties: list[str]) -> None:
        ids = Ids(duties)
        self.of = cache(lambda duty, day: duty if day == 1 else ids.new(f"{duty}-day{day}"))


def run(service: str, run_id: str, events: Iterable[Row]) -> list[Row]:
    return [
        {"service_id": service, "run_id": run_id, "event_sequence": sequence, **event}
        for sequence, event in enumerate(events, 1)
    ]


def standby(base: BaseDutyView, station: str, feed: OutputFeed) -> Row:
    return _event("standby", feed.stop_at(station), base.sign_on, feed.stop_at(station), base.sign_off)


def by_service_day(duty: Duty, terms: StageConditions) -> dict[int, list[DutyStep]]:
    """The duty's steps, each on the clock of its run's service day.

    A trip stays with the day whose timetable lists it, so that its times are those of the GTFS feed. Any other step
    goes with the trip before it, or at the start of a day with the first one.
    """
    first, last = duty.steps[0], duty.steps[-1]
    sign_on = DutyStep("sign_on", first.day, first.origin, duty.sign_on, first.origin, first.start)
    sign_off = DutyStep("sign_off", last.day, last.destination, last.end, last.destination, duty.sign_off)
    steps = [step for step in (sign_on, *duty.steps, sign_off) if step.kind != "wait" or step.meals or step.chore]
    runs, days = defaultdict(list), {step.day: step.service_day for step in reversed(steps) if step.trip}
    for step in steps:
        if step.trip:
            days[step.day] = step.service_day
        day = days.get(step.day)
        if day is None or step.start < terms.midnight(day):
            day = step.day
        shift = terms.midnight(day)
        runs[day].append(replace(step, day=1, start=step.start - shift, end=step.end - shift))
    return runs


def day_events(steps: list[DutyStep], feed: OutputFeed, trains: Trains | None) -> Iterator[Row]:
    for step in steps:
        if aboard := trains and _aboard(step, trains):
            yield from aboard
        else:
            is_job, is_meal = step.trip and step.trip.job, step.meals and step.kind != "sleep"
            kind = "job" if is_job else "meal" if is_meal else step.chore or step.kind
            yield _event(kind, feed.stop_at(step.origin), step.start, feed.stop_at(step.destination), step.end)


def _aboard(step: DutyStep, trains: Trains) -> list[Row]:
    """An event for each train of the step; none if it is no trip of this timetable."""
    if step.trip is None or step.trip.job:
        return []
    events, vehicle = [], step.trip.vehicle
    for leg in step.trip.legs:
        if (ends := trains.ends(vehicle, leg)) is None:
            return []
        (origin, joins), (destination, leaves) = ends
        event = _event(step.kind, origin, leg.start, destination, leg.end)
        event.update(trip_id=trains.trip_ids[vehicle, leg.train], block_id=vehicle)
        events.append({**event, "start_mid_trip": _MID_TRIP[joins], "end_mid_trip": _MID_TRIP[leaves]})
    return events


def _event(kind: str, origin: str, start: int, destination: str, end: int) -> Row:
    return {
        "event_type": kind,
        "start_location": origin,
        "start_time": gtfs_time(start),
        "end_location": destination,
        "end_time": gtfs_time(end),
    }


def _notes(record: StageRecord, last: datetime.date, words: Words) -> Iterator[str]:
    yield page_title(record, words)
    if record.what_if:
        yield words("common.what_if_note")
    yield words("tods.about", run=record.run)
    if record.draft:
        yield words("common.draft_note")
    if not record.verdict.legal:
        yield words("answer.illegal", n=record.verdict.breaches.height)
    if record.verdict.uncovered:
        yield words("tods.uncovered", n=len(record.verdict.uncovered))
    if record.until is None:
        yield words("tods.open_end", date=last.isoformat())


def _missing(tables: Mapping[str, list[Row]], words: Words) -> Iterator[str]:
    for column in "agency_url", "agency_timezone":
        if not all(agency.get(column) for agency in tables["agency"]):
            yield words("tods.no_agency", column=column)
    if unplaced := [stop["stop_name"] for stop in tables["stops"] if stop.get("stop_lat") in (None, "")]:
        yield words("tods.no_coordinates", n=len(unplaced), stops=words.join(unplaced))
