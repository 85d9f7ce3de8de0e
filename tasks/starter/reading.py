"""Read every day type of an export: by a feed's calendar, or by the names of OuDia's diagrams."""

import datetime
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from data_contracts.names import fold
from data_contracts.problems import InputRefused, Problem
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.gtfs import is_feed
from tasks.ingest.gtfs.days import FeedDays
from tasks.ingest.imported import Imported
from tasks.ingest.no_trains import has_no_trains
from tasks.ingest.oudia import diagram_names, is_oudia
from tasks.starter.country import current_zone, is_japanese
from tasks.starter.export import read_export
from tasks.starter.feed_week import FeedWeek
from tasks.starter.week import SATURDAY, SUNDAY, Week, name_day_types

_NAMED = (
    re.compile(r"平日|月.?[~〜-].?金|weekday", re.IGNORECASE),
    re.compile(r"土(?:曜|休|日|・)|^土$|saturday|weekend", re.IGNORECASE),
    re.compile(r"休日|土休|日曜|日・?祝|土・?日|祝日|sunday|holiday|weekend", re.IGNORECASE),
)


def read_week(
    path: Path,
    source: TimetableSource,
    start: datetime.date,
    one_day: bool = False,
    heartbeat: Callable[[], None] = lambda: None,
) -> Week:
    """With `one_day`, the day that `source` names runs every day."""
    if not one_day and is_feed(path):
        return _of_feed(path, source, start, heartbeat)
    if not one_day and is_oudia(path):
        return _of_diagrams(path, source, start)
    return _daily(path, source, start)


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
        return _daily(path, source, start)
    days = [(fit if len(fit) == 1 else chosen)[0] for fit in (*[weekday] * SATURDAY, saturday or sunday, sunday)]
    read = {}
    for name in dict.fromkeys([*chosen, *days]):
        try:
            read[name] = read_export(path, source.model_copy(update={"diagram": name}))
        except InputRefused as refused:
            if name in chosen or not has_no_trains(refused):
                raise
    running = [name if name in read else "" for name in days]
    types = name_day_types(running)
    week = Week(start, {types[name]: one for name, one in read.items()}, tuple(types[name] for name in running))
    if len(read) > 1 and running[SUNDAY] and is_japanese(week.main.calls):
        week = replace(week, holidays="JP")
    if unclear := [name for fit in (weekday, saturday, sunday) if len(fit) > 1 for name in fit]:
        doubt = Problem.of(source.file, "", "init.which_diagram", names=list(dict.fromkeys(unclear)), used=chosen[0])
        week = replace(week, warnings=(doubt,))
    return week
