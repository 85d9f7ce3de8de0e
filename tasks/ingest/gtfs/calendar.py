"""Which of a feed's services run on a day."""

import contextlib
import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from functools import cache
from statistics import median_low

import polars as pl

from data_contracts.calendar import WEEK
from data_contracts.dates import parse_date
from data_contracts.messages import msg, sentences
from data_contracts.names import fold
from data_contracts.problems import InputRefused
from tasks.ingest.cells import read_flags
from tasks.ingest.gtfs.feed import EXPORT_AGAIN, Feed, whole_number
from tasks.ingest.imported import ImportLog, some_of

_DAYS_SEARCHED = 400  # calendars may run to the year 9999
_FOUR_WEEKS = 28
_NEARLY = 0.9  # of the full service
_SATURDAY, _SUNDAY = 5, 6
# GTFS-JP's standard service ids, such as 平日（月～金） and 日曜・祝日, imply Japan's public holidays.
_STANDARD_ID = re.compile(r"(?:平日|月[~〜-][金土]|[土日祝休])(?:平日|月[~〜-][金土]|[土日祝休曜()・,、/_ ])*")


class ServiceCalendar:
    def __init__(self, feed: Feed, trips: Mapping[str, int]) -> None:
        """`trips` counts the trains of each service that matters."""
        self._trips = trips
        wanted = pl.col("service_id").is_in(list(trips))
        weekly = feed.table("calendar", ("service_id", *WEEK, "start_date", "end_date"), where=wanted)
        for column in WEEK:
            runs = pl.col(column).replace_strict(
                read_flags(weekly[column].drop_nulls()), default=None, return_dtype=pl.Boolean
            )
            feed.refuse_where("calendar", weekly, runs.is_null(), column, msg("gtfs.not_0_or_1"))
            weekly = weekly.with_columns(runs)
        weekly = _with_dates(feed, "calendar", weekly, "start_date", "end_date")
        self._weekly = weekly.select("service_id", "start_date", "end_date", *WEEK).rows()

        changes = feed.table("calendar_dates", ("service_id", "date", "exception_type"), where=wanted)
        changes = changes.with_columns(kind=whole_number("exception_type"))
        unknown = ~pl.col("kind").is_in([1, 2]).fill_null(False)
        feed.refuse_where("calendar_dates", changes, unknown, "exception_type", msg("gtfs.not_1_or_2"))
        self._changes: dict[datetime.date, dict[str, bool]] = defaultdict(dict)
        changes = _with_dates(feed, "calendar_dates", changes, "date")
        for service, date, kind in changes.select("service_id", "date", "kind").iter_rows():
            self._changes[date][service] = kind == 1
        self.known: set[str] = {*weekly["service_id"], *changes["service_id"]}
        cancelled = set(changes.filter(kind=2)["service_id"])
        self.daily = {name for name, _, _, *days in self._weekly if all(days)} - cancelled
        self.last_exception = max(self._changes, default=datetime.date.min)
        # With whether each runs on Sundays.
        self._standard = {
            name: days[_SUNDAY] for name, _, _, *days in self._weekly if _STANDARD_ID.fullmatch(fold(name))
        }

    def services(self, date: datetime.date) -> set[str]:
        in_force = [(name, days[date.weekday()]) for name, start, end, *days in self._weekly if start <= date <= end]
        usual = {name: True for name, runs in in_force if runs}
        changes = self._implied_by_holiday(date, {name for name, _ in in_force}) | self._changes.get(date, {})
        return {name for name, runs in (usual | changes).items() if runs}

    def span(self, file: str) -> tuple[datetime.date, datetime.date]:
        days = [day for day, changes in self._changes.items() if any(changes.values())]
        days += [day for _, start, end, *weekdays in self._weekly if any(weekdays) for day in (start, end)]
        if not days:
            raise InputRefused.of(file, "", "gtfs.no_days", remedy=EXPORT_AGAIN)
        return min(days), max(days)

    def choose_day(self, date: datetime.date | None, log: ImportLog) -> datetime.date:
        """The day asked for, if trains run then. With none asked for, a typical weekday."""
        first, last = self.span(log.file)
        chosen = date if date and any(map(self._trips.get, self.services(date))) else self.typical_day(first, last)
        span = msg("gtfs.span", first=first, last=last)
        if chosen is None or (date and chosen != date):
            choose = msg("gtfs.choose_date_such_as", date=chosen) if chosen else msg("gtfs.choose_date")
            undated = sorted(set(self._trips) - self.known)
            remedy = sentences(span, choose, msg("gtfs.add_services", names=some_of(undated)) if undated else "")
            code = "gtfs.no_train" if not date else "gtfs.idle_on" if first < date < last else "gtfs.no_train_on"
            raise InputRefused.of(log.file, "", code, remedy=remedy, date=date)
        if date is None:
            log.warn(msg("gtfs.typical_day", date=chosen), sentences(span, msg("gtfs.give_date")))
        log.notes.append(
            sentences(msg("gtfs.service_of", weekday=msg(f"gtfs.weekday.{chosen.isoweekday()}"), date=chosen), span)
        )
        return chosen

    def typical_day(self, first: datetime.date, last: datetime.date) -> datetime.date | None:
        """The first weekday with the commonest number of trains, among those with the feed's full service.

        One service may have begun years before the others, so the four weeks after each start show what is full.
        """
        starts = {first, *(start for _, start, *_ in self._weekly)}
        starts |= {day for day, changes in self._changes.items() if (day - first).days >= _DAYS_SEARCHED}
        weeks = [_days(start, _FOUR_WEEKS, last) for start in starts if first <= start <= last]
        days = sorted({*_days(first, _DAYS_SEARCHED, last), *(day for own in weeks for day in own)})
        trips = {day: count for day in days if (count := sum(self._trips[name] for name in self.services(day)))}
        trips = {day: count for day, count in trips.items() if day.weekday() < _SATURDAY} or trips
        if not trips:
            return None
        samples = [counts for own in weeks if (counts := [trips[day] for day in own if day in trips])]
        longest = max(map(len, samples), default=0)
        full = max((median_low(counts) for counts in samples if 2 * len(counts) > longest), default=0)
        usual = Counter(count for count in trips.values() if count >= _NEARLY * full).most_common(1)[0][0]
        return next(day for day, count in trips.items() if count == usual)

    def _implied_by_holiday(self, date: datetime.date, in_force: set[str]) -> dict[str, bool]:
        """Whether each of GTFS-JP's standard services runs, on a public holiday that the feed does not list."""
        standard = {name: sunday for name, sunday in self._standard.items() if name in in_force}
        if not standard or standard.keys() & self._changes.get(date, {}).keys() or date not in _japanese_holidays():
            return {}
        running = {name for name in standard if {"祝", "休"} & set(name)} or set(filter(standard.get, standard))
        if date.weekday() == _SUNDAY and all(standard[name] for name in running):
            return {}
        return {name: name in running for name in standard}


def _days(first: datetime.date, most: int, last: datetime.date) -> list[datetime.date]:
    return [first + datetime.timedelta(days) for days in range(min((last - first).days + 1, most))]


@cache
def _japanese_holidays() -> Container[datetime.date]:
    import holidays

    return holidays.country_holidays("JP")


def _with_dates(feed: Feed, table: str, rows: pl.DataFrame, *columns: str) -> pl.DataFrame:
    for column in columns:
        dates = {}
        for text in rows[column].drop_nulls().unique():
            with contextlib.suppress(ValueError):
                dates[text] = parse_date(text.removesuffix(".0"))  # scripts that edit feeds add it
        date = pl.col(column).replace_strict(dates, default=None, return_dtype=pl.Date)
        feed.refuse_where(table, rows, date.is_null(), column, msg("gtfs.not_a_date"))
        rows = rows.with_columns(date)
    return rows
