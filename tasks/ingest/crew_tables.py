"""The scenario's small tables. Each comes back with its schema's columns and `row`; validation judges the values."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY
from data_contracts.messages import msg
from tasks.ingest.cells import read_bed_counts, read_prices
from tasks.ingest.date_cells import Period, read_dates
from tasks.ingest.dated_rows import VALIDITY
from tasks.ingest.long_form import STATION_HEADINGS
from tasks.ingest.midnight import spans_past_midnight
from tasks.ingest.sheet import Row, Sheet, read_sheets
from tasks.ingest.spelling import unify
from tasks.ingest.table import FLAG, TIME, WHOLE, CellType, Column, PartlyRead, choice, read_table

DUTY_HEADINGS = "行路 行路名 行路番号 仕業 仕業番号 基本行路 duty_id duty_name"
_FROM = Column("from", "発駅 出発駅 始発駅 乗車駅 出発地 開始場所 開始駅 起点 自 origin from_station")
_TO = Column("to", "着駅 到着駅 終着駅 降車駅 到着地 終了場所 終了駅 終点 至 destination to_station")
SPAN_COLUMNS = (
    _FROM,
    Column("start", "発時刻 出発時刻 開始 開始時刻 発 start_time departure", TIME),
    _TO,
    Column("end", "着時刻 到着時刻 終了 終了時刻 着 end_time arrival", TIME),
)
VALIDITY_COLUMNS = (
    Column("valid_from", "適用開始 適用開始日 有効開始日 開始日 from_date start_date effective_from", required=False),
    Column("valid_until", "適用終了 適用終了日 有効終了日 終了日 valid_to until to_date end_date", required=False),
)
_PRICE = CellType(read_prices, pl.Float64, msg("what_if.price"), msg("what_if.price.remedy"), TIME.blanks)
STATION_COLUMNS = (
    Column("station", f"{STATION_HEADINGS} name"),
    Column(
        "relief", "交代 交替 乗継 乗り継ぎ 交代可 交代駅 交代可否 乗継可 乗継駅 乗務交代 乗務員交代 relief_point", FLAG
    ),
    Column("beds", "宿泊 宿泊可 宿泊可否 宿泊所 宿泊地 宿泊施設 宿泊設備 泊 仮眠 休養室 bed", FLAG),
    # A type of its own, so that ticks in the other columns do not make its empty cells a no.
    Column(
        "breaks",
        "休憩 休憩可 休憩可否 休憩所 休憩室 休憩場所 休憩施設 詰所 break mess_room",
        replace(FLAG, remedy=msg("table.flag_or_empty")),
        required=False,
    ),
    Column(
        "connection",
        "乗継時間 乗継時分 乗り継ぎ時間 最小乗継時間 乗換時間 乗換時分 接続時間 接続時分 min_connection",
        replace(WHOLE, blanks=TIME.blanks),
        required=False,
    ),
    Column(
        "bed_count",
        "宿泊定員 宿泊人数 宿泊可能人数 定員 ベッド数 寝台数 部屋数 室数 客室数 number_of_beds bed_capacity rooms",
        replace(WHOLE, read=read_bed_counts, blanks=TIME.blanks, remedy=msg("beds.count.remedy")),
        required=False,
    ),
    Column("bed_price", "宿泊費 宿泊料 宿泊料金 宿泊単価 bed_cost room_price", _PRICE, required=False),
    *VALIDITY_COLUMNS,
)
_KIND = choice(day="日勤 日勤行路 日帰り", overnight="泊 泊まり 泊り 泊行路 泊まり行路 夜勤 宿泊 徹夜")
BASE_DUTY_COLUMNS = (
    Column("duty", DUTY_HEADINGS),
    Column("depot", "区所 所属 基地 乗務区 乗務員区 乗務員区所 乗務員基地 所属区 所属区所 運転区"),
    Column("kind", "勤務種別 行路種別 勤務区分 勤務形態 区分 種別 種類 勤務 type", _KIND),
    Column("sign_on", "出勤 出勤時刻 出勤時間 始業 始業時刻 開始 開始時刻", TIME),
    Column("sign_off", "退勤 退勤時刻 退勤時間 終業 終業時刻 終了 終了時刻", TIME),
    Column("sign_on_at", "出勤場所 出勤箇所 出勤駅 始業場所 sign_on_place sign_on_station", required=False),
    Column("sign_off_at", "退勤場所 退勤箇所 退勤駅 終業場所 sign_off_place sign_off_station", required=False),
    Column("days", "運転日 適用日 施行日 曜日 曜日区分 平休 day_types", required=False),
    *VALIDITY_COLUMNS,
)
TRANSFER_COLUMNS = (
    replace(_FROM, aliases=f"{_FROM.aliases} 発 出発 発地 から"),
    replace(_TO, aliases=f"{_TO.aliases} 着 到着 着地 行先 まで"),
    Column("mode", "交通手段 手段 移動手段 交通機関 種別"),
    Column("minutes", "所要時間 所要時分 所要分 所要 分 時間 min mins duration", WHOLE),
    Column("first", "始発 始発時刻 初発 初電 運行開始 利用開始 earliest", TIME, required=False),
    Column("last", "最終 最終時刻 最終着 終電 運行終了 利用終了 latest", TIME, required=False),
    Column("fare", "運賃 料金 費用 price cost", _PRICE, required=False),
    *VALIDITY_COLUMNS,
)
JOB_COLUMNS = (
    Column("job", "作業 作業名 作業番号 name"),
    Column("type", "種別 作業種別 種類 内容", required=False),
    *SPAN_COLUMNS,
)


def read_stations(path: Path, period: Period) -> pl.DataFrame:
    return _read(path, with_dates(STATION_COLUMNS, period), ("stations", "駅"))


def read_transfers(path: Path, day_starts: int, period: Period) -> pl.DataFrame:
    transfers, last = _read(path, with_dates(TRANSFER_COLUMNS, period), ("transfers", "特殊便乗")), pl.col("last")
    after_midnight = (last < pl.col("first")) & (last < day_starts)
    return transfers.with_columns(pl.when(after_midnight).then(last + DAY).otherwise(last))


def read_base_duties(path: Path | None, day_starts: int, period: Period, with_plan: bool = False) -> pl.DataFrame:
    """The base duties. With a base plan, their table needs only the duties' names, or no file at all."""
    columns = with_dates(BASE_DUTY_COLUMNS, period)
    columns = [replace(one, required=one.name == "duty") for one in columns] if with_plan else columns
    if path is None:
        return read_table([Sheet("", None, [Row(1, ["duty"])])], columns)[0]
    duties = _read(path, columns, ("base_duties", "基本行路"))
    duties = spans_past_midnight(duties, "sign_on", "sign_off", day_starts, pl.col("kind") == "day")
    night_shift = ((pl.col("kind") == "day") & (pl.col("sign_off") < pl.col("sign_on"))).fill_null(False)
    sign_off = pl.col("sign_off") + DAY * night_shift.cast(pl.Int32)
    return duties.with_columns(sign_off, next_morning=night_shift)


def read_jobs(path: Path, day_starts: int) -> pl.DataFrame:
    jobs = _read(path, JOB_COLUMNS, ("jobs", "作業")).with_columns(pl.col("type").fill_null(tables.UNTYPED_JOB))
    return spans_past_midnight(jobs, "start", "end", day_starts, pl.lit(True))


def with_dates(columns: Sequence[Column], period: Period) -> list[Column]:
    """The columns of dates get their type here, since a date with no year is one near the period."""
    read, blanks = partial(read_dates, period=period), TIME.blanks
    date = CellType(read, pl.Date, msg("dates.a_date"), msg("dates.a_date.remedy"), blanks)
    return [replace(column, type=date) if column.name in ("date", *VALIDITY) else column for column in columns]


def _read(path: Path, columns: Sequence[Column], sheet_names: Sequence[str]) -> pl.DataFrame:
    table, problems = read_table(read_sheets(path), columns, sheet_names)
    table = unify(table, columns[0].name)  # a name may have several rows
    if problems:
        raise PartlyRead(problems, table)
    return table
