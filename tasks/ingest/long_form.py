"""A timetable with a row for each call."""

from collections.abc import Iterator, Sequence

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, HOUR, format_clock
from data_contracts.dates import parse_clock
from data_contracts.messages import msg
from data_contracts.names import did_you_mean
from data_contracts.problems import InputRefused, Problem, refusal, row_place
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.imported import ImportLog, some_of
from tasks.ingest.midnight import past_midnight
from tasks.ingest.remarks import is_about_days
from tasks.ingest.sheet import Sheet
from tasks.ingest.spelling import unify
from tasks.ingest.table import DECIMAL, TIME, WHOLE, CellType, Column, PartlyRead, columns_found, read_table
from tasks.ingest.trains import without_remarks, zeros_as_empty
from tasks.ingest.twelve_hours import check_clock

VEHICLE_HEADINGS = (
    "運用 運用番号 車両運用 車両運用番号 運用名 運番 車両 編成 vehicle_id vehicle_no block block_id working"
)
STATION_HEADINGS = "駅 駅名 停車駅 停車場 停車場名 駅名称 station_name stop stop_name"
DAYS_HEADINGS = "運転日 運行日 曜日 曜日区分 平休 day_type day_types running_days days_of_operation service_days runs"
REMARK_HEADINGS = "備考 記事 remarks note notes"
_FREE_TEXT = CellType(lambda texts: {text: text for text in texts}, pl.String, "", "", TIME.blanks)
CALL_COLUMNS = (
    Column("vehicle", VEHICLE_HEADINGS, required=False),
    Column("train", "列車番号 列番 列車 列車No train_number train_no train_id"),
    Column("type", "種別 列車種別 種類 train_type", required=False),
    Column("station", STATION_HEADINGS),
    Column("arrival", "着 着時刻 到着 到着時刻 着時間 到着時間 arr arrive arrives arrival_time", TIME),
    Column(
        "departure", "発 発時刻 出発 発車 出発時刻 発車時刻 発時間 出発時間 dep depart departs departure_time", TIME
    ),
    Column("gtfs_trip_id", required=False),
    Column("gtfs_route_id", required=False),
    Column("gtfs_stop_id", required=False),
    Column("lat", "latitude stop_lat 緯度", DECIMAL, required=False),
    Column("lon", "longitude stop_lon 経度", DECIMAL, required=False),
    Column("gtfs_pickup_type", type=WHOLE, required=False),
    Column("gtfs_drop_off_type", type=WHOLE, required=False),
    Column("days", DAYS_HEADINGS, required=False),
    Column("remark", REMARK_HEADINGS, _FREE_TEXT, required=False),
)
_DEFAULT_TYPE = "train"


def is_long_form(sheets: Sequence[Sheet]) -> bool:
    """Whether some row is this form's header, perhaps with one heading missing or misspelt."""
    return len(columns_found(sheets, CALL_COLUMNS) & {"train", "station", "arrival", "departure"}) >= 3


def read_long_form(sheets: Sequence[Sheet], source: TimetableSource, log: ImportLog) -> pl.DataFrame:
    """The calls: TIMETABLE and `row`, with `vehicle` null where the file gives none."""
    file = sheets[0].file
    warnings: list[Problem] = []  # an export's extra columns are not the planner's to remove
    calls, problems = read_table(_chosen(sheets, source.diagram), CALL_COLUMNS, ("timetable", "時刻表"), warnings)
    if calls.is_empty():
        raise InputRefused.of(file, "", "timetable.no_trains")
    calls = _fill_trains_down(calls)
    problems += _empty_cells(calls, file, {problem.place for problem in problems})
    for column in ("vehicle", "train", "type", "station"):
        calls = unify(calls, column)
    calls = without_remarks(_with_days(_fill_from_first_call(calls)), source, log)
    warnings += [*_partly_filled(calls, file), *spelt_alike(calls, file)]
    calls = calls.with_columns(run=pl.struct("vehicle", "train", "days").rank("dense"))
    timeless = pl.col("arrival").is_null() & pl.col("departure").is_null()
    calls = zeros_as_empty(calls.with_columns(empty=timeless)).filter(pl.col("empty") | ~timeless)
    calls = calls.with_columns(
        pl.col("type").fill_null(_DEFAULT_TYPE),
        arrival=pl.coalesce("arrival", "departure"),
        departure=pl.coalesce("departure", "arrival"),
    )
    day_starts = parse_clock(source.day_starts)
    typed = pl.col("gtfs_trip_id").is_null()  # a feed's times are on the 24-hour clock
    check_clock(calls.with_columns(bare=typed), file, in_order=False)
    calls = past_midnight(calls, day_starts)
    calls = tables.conform(calls, tables.TIMETABLE).with_columns(calls["row"])
    if problems:
        raise PartlyRead(problems, calls)
    for warning in warnings + small_hours(calls, file, day_starts):
        log.warn(warning.message, warning.remedy, warning.place, warning.value)
    return calls


def _chosen(sheets: Sequence[Sheet], diagram: str | None) -> Sequence[Sheet]:
    names = [sheet.name for sheet in sheets if sheet.name and is_long_form([sheet])]
    if diagram in names:
        return [sheet for sheet in sheets if sheet.name == diagram]
    if len(names) > 1 or (names and diagram):
        message = msg("timetable.several_sheets") if diagram is None else msg("timetable.no_sheet")
        remedy = msg("timetable.choose_sheet", hint=did_you_mean(diagram or "", names), names=names)
        raise refusal(sheets[0].file, "", message, remedy, diagram)
    return sheets


def _empty_cells(calls: pl.DataFrame, file: str, reported: set[str]) -> list[Problem]:
    problems = [
        Problem.of(file, row_place(row, column), "timetable.empty", column=column)
        for column in ("train", "station")
        for row in calls.filter(pl.col(column).is_null())["row"]
    ]
    remedy = msg("timetable.no_times.remedy")
    problems += [
        Problem.of(file, row_place(row), "timetable.no_times", remedy=remedy)
        for row in calls.filter(pl.col("arrival").is_null() & pl.col("departure").is_null())["row"]
        if not {row_place(row, "arrival"), row_place(row, "departure")} & reported
    ]
    return problems


def _fill_trains_down(calls: pl.DataFrame) -> pl.DataFrame:
    """Where no train's number is ever repeated on the next row, it stands for the rows below it."""
    repeated = calls.select((pl.col("train") == pl.col("train").shift()).any()).item()
    return calls if repeated else calls.with_columns(pl.col("train").forward_fill())


def _fill_from_first_call(calls: pl.DataFrame) -> pl.DataFrame:
    """People write a train's vehicle and type on its first row only, or merge those cells."""
    return calls.with_columns(pl.col("vehicle", "type").forward_fill().over(pl.col("train").rle_id()))


def _with_days(calls: pl.DataFrame) -> pl.DataFrame:
    """A remark beside a later call may be about that call alone, so only a train's first one counts."""
    train = pl.struct("vehicle", "train").rle_id()
    about_days = pl.col("remark").is_in([text for text in calls["remark"].drop_nulls().unique() if is_about_days(text)])
    remark = pl.when(about_days).then("remark").first().over(train)
    return calls.with_columns(
        days=pl.coalesce(pl.col("days").replace(TIME.blanks, None).forward_fill().over(train), remark)
    )


def _partly_filled(calls: pl.DataFrame, file: str) -> Iterator[Problem]:
    """A cell merged over several trains names only the first, and looks just like one left empty on purpose."""
    outcomes = {"vehicle": msg("timetable.inferred"), "type": msg("timetable.default_type", default_type=_DEFAULT_TYPE)}
    for column, outcome in outcomes.items():
        without = calls.filter(pl.col(column).is_null())
        if 0 < without.height < calls.height:
            trains = without["train"].drop_nulls().unique(maintain_order=True).to_list()
            message = msg("timetable.partly", column=column, outcome=outcome, trains=some_of(trains))
            remedy = msg("timetable.partly.remedy", column=column)
            yield Problem(file, row_place(without["row"][0], column), message, remedy)


def spelt_alike(calls: pl.DataFrame, file: str) -> Iterator[Problem]:
    """Rules name types exactly, so "Empty." would be ridden where "empty" may not be."""
    for column in ("vehicle", "type"):
        first: dict[str, str] = {}
        for name, row in calls.select(column, "row").drop_nulls().unique(column, maintain_order=True).iter_rows():
            if (other := first.setdefault(name.casefold().rstrip(".。"), name)) != name:
                message = msg("timetable.alike", column=column, other=other)
                yield Problem(file, row_place(row, column), message, msg("timetable.alike.remedy"), name)


def small_hours(calls: pl.DataFrame, file: str, day_starts: int) -> list[Problem]:
    """With no train across midnight, nothing shows whether 00:10 opens the day or closes it."""
    early = calls.filter(pl.col("departure") < day_starts)
    if early.is_empty() or not calls.select(pl.col("departure").max().is_between(DAY - 2 * HOUR, DAY - 1)).item():
        return []
    row, time = early.select("row", "departure").row(0)
    message = msg("timetable.small_hours", day_starts=day_starts)
    remedy = msg("timetable.small_hours.remedy", time=time + DAY)
    return [Problem(file, row_place(row), message, remedy, format_clock(time))]
