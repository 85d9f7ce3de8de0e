"""Read every day type of an export: by a feed's calendar, by the names of OuDia's diagrams, or by trains' remarks."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from data_contracts.calendar import WEEK, Calendar
from data_contracts.names import fold
from data_contracts.problems import InputRefused, Problem
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.gtfs import is_feed
from tasks.ingest.gtfs.days import FeedDays
from tasks.ingest.imported import Imported
from tasks.ingest.no_trains import has_no_trains
from tasks.ingest.oudia import diagram_names, is_oudia
from tasks.ingest.remarks import judge_remarks
from tasks.starter.country import current_zone, is_japanese
from tasks.starter.export import read_export
from tasks.starter.feed_week import FeedWeek
from tasks.starter.week import SATURDAY, SUNDAY, Week, name_day_types

_NAMED = (
    re.compile(r"平日|月.?[~〜-].?金|weekday", re.IGNORECASE),
    re.compile(r"土(?:曜|休|日|・)|^土$|saturday|weekend", re.IGNORECASE),
    re.compile(r"休日|土休|日曜|日・?祝|土・?日|祝日|sunday|holiday|weekend", re.IGNORECASE),
)
_NAMES_WEEKEND_DAY = re.compile(r"土|日曜|\b(?:sat|sun|s[ux]*[ox]\b)", re.IGNORECASE)


def read_week(
    path: Path,
    source: TimetableSource,
    start: datetime.date,
    one_day: bool = False,
    heartbeat: Callable[[], None] = lambda: None,
) -> Week:
    """Read a timetable's week. With `one_day`, the day that `source` names runs every day."""
    if one_day:
        return _daily(path, source, start)
    if is_feed(path):
        return _of_feed(path, source, start, heartbeat)
    return _of_diagrams(path, source, start) if is_oudia(path) else _of_sources(path, start, source, [source] * 7)


def _daily(path: Path, source: TimetableSource, start: datetime.date) -> Week:
    read = read_export(path, source)
    zones = read.gtfs["agency"].get_column("agency_timezone", default=[]) if read.gtfs else []
    return Week(start, {"daily": read}, ("daily",) * 7, time_zone=current_zone(next(filter(None, zones), None)))


def _of_feed(path: Path, source: TimetableSource, start: datetime.date, heartbeat: Callable[[], None]) -> Week:
    try:
        feed = FeedDays(path, source)
    except InputRefused:  # reading the trains says it better
        return _daily(path, source, start)

    def read(date: datetime.date) -> Imported:
        heartbeat()
        return read_export(path, source.model_copy(update={"date": date}))

    return FeedWeek(feed, read, start, source.date).week(source.file)


def _of_diagrams(path: Path, source: TimetableSource, start: datetime.date) -> Week:
    names = diagram_names(path, source.file)
    asked = [name for name in names if source.diagram and fold(name) == fold(source.diagram)]
    fitting = [[name for name in names if pattern.search(fold(name))] for pattern in _NAMED]
    # Where several fit a day, such as an old diagram and a new one, only the planner can choose.
    weekday, saturday, sunday = ([name for name in asked if name in fit] or fit for fit in fitting)
    chosen = asked if source.diagram else weekday
    if len(chosen) != 1 or chosen not in (weekday, saturday, sunday):
        return _of_sources(path, start, source, [source] * 7)
    days = [(fit if len(fit) == 1 else chosen)[0] for fit in (*[weekday] * SATURDAY, saturday or sunday, sunday)]
    main, *sources = (source.model_copy(update={"diagram": name}) for name in (*chosen, *days))
    week = _of_sources(path, start, main, sources)
    if unclear := [name for fit in (weekday, saturday, sunday) if len(fit) > 1 for name in fit]:
        doubt = Problem.of(source.file, "", "init.which_diagram", names=list(dict.fromkeys(unclear)), used=chosen[0])
        week = replace(week, warnings=(doubt,))
    return week


def _of_sources(path: Path, start: datetime.date, main: TimetableSource, days: Sequence[TimetableSource]) -> Week:
    """`days` say what to read for each day of the week, Monday first. `main` is the one that was asked for."""

    @cache
    def read(source: TimetableSource) -> Imported | None:
        try:
            return read_export(path, source)
        except InputRefused as refused:
            if source == main or not has_no_trains(refused):
                raise
            return None

    first = read(main)
    assert first is not None
    remarks = {source: set(one.calls["days"].drop_nulls()) if (one := read(source)) else set() for source in days}
    own = [source if read(source) else None for source in _obeying_remarks(days, remarks)]
    types = name_day_types(own)
    asked_first = sorted(range(7), key=lambda day: days[day] != main)
    timetables = {types[source]: one for day in asked_first if (source := own[day]) and (one := read(source))}
    keeps_holidays = len(timetables) > 1 and own[SUNDAY] and is_japanese(first.calls)
    return Week(start, timetables, tuple(types[source] for source in own), holidays="JP" if keeps_holidays else None)


def _obeying_remarks(
    days: Sequence[TimetableSource], remarks: Mapping[TimetableSource, set[str]]
) -> Iterator[TimetableSource]:
    """Each day's source, without the trains whose remarks, such as 休日運休, say that they do not run then."""
    # Unless a remark or a diagram tells Saturday from Sunday, 休日 means both.
    apart = days[SATURDAY] != days[SUNDAY] or any(_NAMES_WEEKEND_DAY.search(one) for one in remarks[days[SATURDAY]])
    types = (*WEEK[:SATURDAY], WEEK[SATURDAY if apart else SUNDAY], WEEK[SUNDAY])
    calendar = Calendar(until=datetime.date.max, week=types)
    for source, day_type in zip(days, types, strict=True):
        served = [name for name, other in zip(types, days, strict=True) if other == source]
        resting = judge_remarks(sorted(remarks[source]), calendar, day_type, served).resting
        yield source.model_copy(update={"without_remarks": tuple(resting)})
