"""The calendar against the stages and the base duties. No message names a person, since warnings reach the logs."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import polars as pl

from data_contracts.calendar import BEFORE, Calendar, starts_on
from data_contracts.messages import msg
from data_contracts.names import did_you_mean
from data_contracts.problems import Problem, row_place, stage_place
from tasks.ingest.dated_rows import VALIDITY, Validity
from tasks.ingest.day_types import MAX_YEARS, BaseHours, period_of
from tasks.ingest.loaded import Loaded
from tasks.ingest.model_file import STAND_INS
from tasks.validate.dated_rows import first_common_date
from tasks.validate.roster import roster_warnings


class _Entry(NamedTuple):
    """A duty on a date, and where that is written."""

    date: datetime.date
    duty: str
    file: str
    place: str


def calendar_errors(loaded: Loaded) -> Iterator[Problem]:
    scenario, calendar = loaded.scenario, loaded.scenario.calendar
    if calendar is None:
        return
    first = min(stage.date for stage in scenario.stages)
    if first != STAND_INS["date"] and calendar.until < first:
        yield Problem.of(loaded.file, "calendar.until", "dates.until_early", str(calendar.until), first=first)
    elif calendar.until.year - first.year > MAX_YEARS:
        yield Problem.of(loaded.file, "calendar.until", "dates.until_late", str(calendar.until), years=MAX_YEARS)
    for place, by_type in _timetables_by_type(loaded).items():
        for name in by_type:
            yield from _unknown_type(calendar, name, loaded.file, place)
    if loaded.base_duties is None or loaded.base_duties.is_empty():
        return
    yield from _days_errors(calendar, loaded.base_duties, scenario.base_duties)
    duties = set(loaded.base_duties["duty"].drop_nulls())
    yield from _unknown_duties(_absences(loaded), duties, msg("dates.name_a_duty", file=scenario.base_duties))
    yield from _unknown_duties(_turns(loaded), duties, msg("dates.duty_or_mark", file=scenario.base_duties))
    if loaded.roster is not None:
        yield from _shared_duties(loaded.roster)


def calendar_warnings(loaded: Loaded) -> Iterator[Problem]:
    scenario, calendar = loaded.scenario, loaded.scenario.calendar
    assert loaded.base_duties is not None
    first = scenario.stages_by_date()[0]
    for number, stage in enumerate(scenario.stages, start=1):
        if stage.running and calendar is None:
            yield Problem.of(loaded.file, f"stages[{number}].running", "dates.no_calendar")
        elif stage.running and stage is not first:
            yield Problem.of(loaded.file, f"stages[{number}].running", "dates.running_later", first=first.name)
    if calendar is None:
        for place in _timetables_by_type(loaded):
            yield Problem.of(loaded.file, place, "dates.no_calendar")
        if loaded.base_duties["days"].is_not_null().any():
            yield Problem.of(scenario.base_duties, row_place(None, "days"), "dates.no_calendar")
        return
    for stage in scenario.stages:
        if stage.date > calendar.until:
            yield Problem.of(loaded.file, stage_place(stage.name), "dates.stage_late", until=calendar.until)
    period, starts = period_of(scenario), BaseHours(calendar, loaded.base_duties)
    absences, turns = _absences(loaded), _turns(loaded)
    yield from _first_of([one for one in absences if not period.first <= one.date <= period.last], "dates.outside")
    if loaded.absences is not None and calendar.absences:
        rows = loaded.absences.filter(pl.col("duty").is_null()).select("date", "row").iter_rows()
        idle = [_Entry(date, "", calendar.absences, row_place(row)) for date, row in rows]
        yield from _first_of([one for one in idle if not period.holds(one.date)], "absence.outside")
        unrostered = [one for one in idle if period.holds(one.date) and not calendar.cycles]
        yield from _first_of(unrostered, "absence.unrostered")
    for entries in absences, turns:
        planned = [one for one in entries if period.first <= one.date <= period.last]
        yield from _first_of([one for one in planned if one.duty not in starts.on(one.date)], "dates.does_not_start")
    if loaded.roster is not None and (file := calendar.positions or calendar.roster):
        covered = set(period.dates_between(*period) if calendar.cycles else filter(period.holds, loaded.roster["date"]))
        if not covered:
            yield Problem.of(file, "", "dates.roster_unused", first=period.first, last=period.last)
        staffed = {(turn.date, turn.duty) for turn in turns}
        if vacant := sorted({(date, duty) for date in covered for duty in starts.on(date)} - staffed):
            yield Problem.of(file, "", "dates.vacant", n=len(vacant), date=vacant[0][0], duty=vacant[0][1])
        yield from roster_warnings(loaded)


def _timetables_by_type(loaded: Loaded) -> dict[str, list[str]]:
    named: dict[str, Collection[str]] = {"timetables": loaded.scenario.timetables}
    named |= {f"stages[{n}].timetables": stage.timetables for n, stage in enumerate(loaded.scenario.stages, start=1)}
    if isinstance(keys := loaded.scenario.base_plan, dict):
        named["base_plan"] = [name for key in keys for name in key.split(BEFORE, 1)]
    return {place: list(by_type) for place, by_type in named.items() if by_type}


def _unknown_type(calendar: Calendar, name: str, file: str, place: str) -> Iterator[Problem]:
    if name not in calendar.day_types:
        listed = msg("dates.unknown_type.remedy", types=calendar.day_types)
        yield Problem.of(file, place, "dates.unknown_type", name, did_you_mean(name, calendar.day_types) + listed)


def _days_errors(calendar: Calendar, base_duties: pl.DataFrame, file: str) -> Iterator[Problem]:
    """A name may have several rows, if no date fits two."""
    pairs = list(itertools.product(calendar.day_types, repeat=2))
    rows: dict[str, list[tuple[int, list[tuple[str, ...]], Validity]]] = defaultdict(list)
    for duty, days, row, first, last in base_duties.select("duty", "days", "row", *VALIDITY).iter_rows():
        for word in days or ():
            for name in [word] if word in calendar.day_types else word.split(BEFORE, 1):
                yield from _unknown_type(calendar, name, file, row_place(row, "days"))
        fitting = [pair for pair in pairs if starts_on(days, *pair)]
        at_once = ((other, own) for other, own, valid in rows[duty] if first_common_date(valid, (first, last)))
        if duty and (clash := next(((other, pair) for other, own in at_once for pair in fitting if pair in own), None)):
            other, (today, tomorrow) = clash
            place = row_place(row, "duty")
            yield Problem.of(file, place, "dates.two_rows", duty, other=other, today=today, tomorrow=tomorrow)
        rows[duty].append((row, fitting, (first, last)))


def _absences(loaded: Loaded) -> list[_Entry]:
    calendar = loaded.scenario.calendar
    assert calendar
    listed = [(date, duty) for date, duties in calendar.absent.items() for duty in duties]
    entries = [_Entry(date, duty, loaded.file, f"calendar.absent.{date}") for date, duty in listed]
    if loaded.absences is not None and calendar.absences:
        rows = loaded.absences.select("date", "duty", "row").drop_nulls().iter_rows()
        entries += [_Entry(date, duty, calendar.absences, row_place(row, "duty")) for date, duty, row in rows]
    return entries


def _turns(loaded: Loaded) -> list[_Entry]:
    if loaded.roster is None:
        return []
    rows = loaded.roster.select("date", "duty", "file", "row", "heading").drop_nulls().iter_rows()
    return [_Entry(date, duty, file, row_place(row, heading)) for date, duty, file, row, heading in rows]


def _unknown_duties(entries: list[_Entry], duties: set[str], remedy: str) -> Iterator[Problem]:
    first = {entry.duty: entry for entry in reversed(entries) if entry.duty not in duties}
    for duty, entry in first.items():
        yield Problem.of(entry.file, entry.place, "dates.unknown_duty", duty, did_you_mean(duty, duties) + remedy)


def _shared_duties(roster: pl.DataFrame) -> Iterator[Problem]:
    """Two people at one position of a cycle share every duty, so each pair of rows is named once."""
    first: dict[tuple[datetime.date, str], tuple[str, int]] = {}
    problems: dict[tuple[int, int, str], Problem] = {}
    for date, duty, crew, file, row, heading in (
        roster["date", "duty", "crew", "file", "row", "heading"].drop_nulls().rows()
    ):
        person, other = first.setdefault((date, duty), (crew, row))
        if person != crew and (row, other, heading) not in problems:
            place = row_place(row, heading)
            problems[row, other, heading] = Problem.of(file, place, "dates.two_crews", duty, date=date, other=other)
    yield from problems.values()


def _first_of(entries: list[_Entry], code: str) -> Iterator[Problem]:
    """One warning stands for all of its kind."""
    if entries:
        date, duty, file, place = entries[0]
        more = msg("dates.more", n=len(entries) - 1) if len(entries) > 1 else ""
        yield Problem.of(file, place, code, date=date, duty=duty, more=more)
