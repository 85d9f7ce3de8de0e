"""Which of a feed's services run on a day."""

import contextlib
import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping

import polars as pl

from data_contracts.dates import parse_date
from data_contracts.messages import msg, sentences
from data_contracts.problems import InputRefused
from tasks.ingest.cells import read_flags
from tasks.ingest.gtfs.feed import EXPORT_AGAIN, Feed, whole_number
from tasks.ingest.imported import ImportLog, some_of

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS_SEARCHED = 400  # calendars may run to the year 9999
_SATURDAY = 5


class ServiceCalendar:
    def __init__(self, feed: Feed, trips: Mapping[str, int]) -> None:
        """`trips` counts the trains of each service that matters."""
        self._trips = trips
        wanted = pl.col("service_id").is_in(list(trips))
        weekly = feed.table("calendar", ("service_id", *_WEEKDAYS, "start_date", "end_date"), where=wanted)
        for column in _WEEKDAYS:
            runs = pl.col(column).replace_strict(
                read_flags(weekly[column].drop_nulls()), default=None, return_dtype=pl.Boolean
            )
            feed.refuse_where("calendar", weekly, runs.is_null(), column, msg("gtfs.not_0_or_1"))
            weekly = weekly.with_columns(runs)
        weekly = _with_dates(feed, "calendar", weekly, "start_date", "end_date")
        self._weekly = weekly.select("service_id", "start_date", "end_date", *_WEEKDAYS).rows()

        changes = feed.table("calendar_dates", ("service_id", "date", "exception_type"), where=wanted)
        changes = changes.with_columns(kind=whole_number("exception_type"))
        unknown = ~pl.col("kind").is_in([1, 2]).fill_null(False)
        feed.refuse_where("calendar_dates", changes, unknown, "exception_type", msg("gtfs.not_1_or_2"))
        self._changes: dict[datetime.date, dict[str, bool]] = defaultdict(dict)
        changes = _with_dates(feed, "calendar_dates", changes, "date")
        for service, date, kind in changes.select("service_id", "date", "kind").iter_rows():
            self._changes[date][service] = kind == 1
        self.known: set[str] = {*weekly["service_id"], *changes["service_id"]}

    def services(self, date: datetime.date) -> set[str]:
        usual = {
            name: True for name, start, end, *days in self._weekly if start <= date <= end and days[date.weekday()]
        }
        return {name for name, runs in (usual | self._changes.get(date, {})).items() if runs}

    def span(self, file: str) -> tuple[datetime.date, datetime.date]:
        days = [day for day, changes in self._changes.items() if any(changes.values())]
        days += [day for _, start, end, *weekdays in self._weekly if any(weekdays) for day in (start, end)]
        if not days:
            raise InputRefused.of(file, "", "gtfs.no_days", remedy=EXPORT_AGAIN)
        return min(days), max(days)

    def choose_day(self, date: datetime.date | None, log: ImportLog) -> datetime.date:
        """The day asked for, if trains run then. With none asked for, a typical weekday."""
        first, last = self.span(log.file)
        chosen = date if date and any(map(self._trips.get, self.services(date))) else self._typical_day(first, last)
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

    def _typical_day(self, first: datetime.date, last: datetime.date) -> datetime.date | None:
        """The first weekday with the commonest number of trains, among those with a full service."""
        days = (first + datetime.timedelta(offset) for offset in range(min((last - first).days + 1, _DAYS_SEARCHED)))
        trips = {day: count for day in days if (count := sum(self._trips[name] for name in self.services(day)))}
        trips = {day: count for day, count in trips.items() if day.weekday() < _SATURDAY} or trips
        if not trips:
            return None
        most = max(trips.values())
        usual = Counter(count for count in trips.values() if 2 * count > most).most_common(1)[0][0]
        return next(day for day, count in trips.items() if count == usual)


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
