"""From a scenario's files to all that decides the plans of its dates."""

import datetime
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from data_contracts.calendar import ONE_DAY, is_valid_on
from data_contracts.dated import CalendarInput, DayKind, ServiceDay
from data_contracts.dates import parse_clock
from data_contracts.problems import InputRefused
from tasks.calendar.date_inputs import with_possible_pins
from tasks.calendar.rest import but_for_pins, tight_rests, usual_limits, with_limits
from tasks.ingest.calendar_tables import calendar_tables
from tasks.ingest.dated_rows import Validity, periods_of
from tasks.ingest.first_day_tables import first_day_tables
from tasks.ingest.loaded import Loaded
from tasks.ingest.scenario import load_scenario
from tasks.ingest.stage_tables import StageTables, find_stage, scenario_track, stage_tables
from tasks.split.stage_input import stage_input
from tasks.split.trips import split_trips


def load_calendar(path: Path) -> CalendarInput:
    """The calendar of a scenario that is known to be valid, such as a benchmark's."""
    loaded = load_scenario(path)
    if loaded.problems:
        raise InputRefused(loaded.problems)
    return calendar_input(loaded)


def calendar_input(loaded: Loaded) -> CalendarInput:
    scenario, track = loaded.scenario, scenario_track(loaded)
    assert scenario.calendar is not None
    stages, day_types = scenario.stages_by_date(), scenario.calendar.day_types
    days = {stage.name: {one: stage_tables(loaded, stage, track, one) for one in day_types} for stage in stages}
    dated = calendar_tables(loaded)
    data = CalendarInput(
        scenario.calendar,
        starts={stage.name: stage.date for stage in stages},
        days={stage: {day_type: _service_day(one) for day_type, one in own.items()} for stage, own in days.items()},
        running=stages[0].running,
        close_to={stage.name: earlier.name for stage in stages if (earlier := scenario.close_to_stage(stage))},
        base_duties=dated.base_duties,
        stations=dated.stations,
        transfers=dated.transfers,
        absences=dated.absences,
        roster=dated.roster,
        start_times={stage.name: parse_clock(stage.starts) for stage in stages if stage.starts},
        base_plans=loaded.base_plan.plans,
    )
    data = replace(data, since=_other_rows_since(loaded, data), without_eve=_with_the_same_trains(data))
    for kind in dict.fromkeys(data.kind(date) for date, _ in data.since):
        stage = find_stage(scenario, kind.stage or "")
        if data.is_first_day(kind):
            before = data.days[data.kind(stage.date - ONE_DAY).stage or ""][kind.day_type].track
            own = _service_day(first_day_tables(loaded, stage, track))
            own = replace(own, starts=data.start_times[stage.name], track_before=before)
        else:
            own = _service_day(stage_tables(loaded, stage, track, kind.day_type, kind.since))
        data.days[stage.name][kind.name] = own
    return with_usual_crews(data)


def _other_rows_since(loaded: Loaded, data: CalendarInput) -> tuple[tuple[datetime.date, datetime.date], ...]:
    """Each date on which other rows hold than on its stage's date, with the stage's first date that has those.

    The date on which a stage starts during the day is listed too, with itself.
    """
    periods = periods_of([loaded.stations, loaded.base_duties, loaded.transfers])

    def valid(date: datetime.date) -> frozenset[Validity]:
        return frozenset(period for period in periods if is_valid_on(date, *period))

    found, first_with, date = [], dict[object, datetime.date](), data.first_date
    while date <= data.calendar.until + ONE_DAY:
        if (stage := data.kind(date).stage) and valid(date) != valid(data.starts[stage]):
            found.append((date, first_with.setdefault((stage, valid(date)), date)))
        elif stage in data.start_times and date == data.starts[stage or ""]:
            found.append((date, date))
        date += ONE_DAY
    return tuple(found)


def _with_the_same_trains(data: CalendarInput) -> tuple[str, ...]:
    """The stages that change no train of the stage before, on any day type."""

    def trains(stage: str) -> list[set[tuple[object, ...]]]:
        days = (data.days[stage][day_type].data for day_type in data.calendar.day_types)
        return [set(day.trips.select("from", "start", "to", "end", "needs_crew").iter_rows()) for day in days]

    return tuple(stage for before, stage in pairwise(data.starts) if trains(stage) == trains(before))


def _service_day(stage: StageTables) -> ServiceDay:
    trips, segments = split_trips(stage.timetable, stage.stations, stage.terms.rules, stage.jobs)
    data = stage_input(stage, trips)
    shown = stage.timetable, stage.track, stage.closed, stage.draft, stage.gtfs
    return ServiceDay(data, data.pinned, segments, *shown, pinned_trains=data.pinned_trains)


def with_usual_crews(data: CalendarInput) -> CalendarInput:
    """Give each repeating plan the base duties, the limits for rest and the pins of its day type's ordinary dates."""
    calendar = data.calendar
    limits = usual_limits(calendar, tight_rests(data))

    def usual(kind: DayKind) -> ServiceDay:
        service, next_type = data.days[kind.stage or ""][kind.name], calendar.usually_next(kind.day_type)
        own_limits = but_for_pins(limits.get((kind.day_type, next_type), ()), service)
        own = replace(service.data, base_duties=with_limits(data.base_duties_of(kind, next_type), own_limits))
        return replace(service, data=with_possible_pins(own, service))

    kinds = [DayKind(stage, day_type) for stage in data.starts for day_type in calendar.day_types]
    kinds += dict.fromkeys(data.kind(date) for date, _ in data.since)
    days = {stage: {kind.name: usual(kind) for kind in kinds if kind.stage == stage} for stage in data.starts}
    return replace(data, days=days)
