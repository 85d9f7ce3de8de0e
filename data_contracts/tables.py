"""The declared schema of every table that passes between steps. Times are seconds of the service day."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import polars as pl
import pyarrow as pa

_TEXT, _INT, _FLAG, _REAL = pa.string(), pa.int32(), pa.bool_(), pa.float64()
_NAMES = pa.list_(_TEXT)
_SPAN = [("from", _TEXT), ("start", _INT), ("to", _TEXT), ("end", _INT)]
_DEFAULTS: dict[str, bool | None] = {}  # of the optional columns


def _optional(name: str, dtype: pa.DataType, default: bool | None = None) -> pa.Field:
    """A column that a file, or a table stored by an earlier version, may lack."""
    _DEFAULTS[name] = default
    return pa.field(name, dtype)


# A row for each call, in order within a train. A train is one (vehicle, train); both times are filled.
TIMETABLE = pa.schema(
    [
        ("vehicle", _TEXT),
        ("train", _TEXT),
        ("type", _TEXT),
        ("station", _TEXT),
        ("arrival", _INT),
        ("departure", _INT),
        # Null unless the source has them. They serve the GTFS export.
        ("gtfs_trip_id", _TEXT),
        ("gtfs_route_id", _TEXT),
        ("gtfs_stop_id", _TEXT),
        ("lat", _REAL),
        ("lon", _REAL),
        ("gtfs_pickup_type", _INT),
        ("gtfs_drop_off_type", _INT),
        ("days", _TEXT),  # the train's remark on the days that it runs, such as 休日運休
    ]
)
STATIONS = pa.schema(
    [
        ("station", _TEXT),
        ("relief", _FLAG),
        ("beds", _FLAG),
        _optional("breaks", _FLAG, True),
        _optional("connection", _INT),  # minutes, in place of min_connection
        _optional("bed_count", _INT),  # null for any number
    ]
)
# An overnight duty's sign_off is a time of its second day.
BASE_DUTIES = pa.schema(
    [
        ("duty", _TEXT),
        ("depot", _TEXT),
        ("kind", _TEXT),
        ("sign_on", _INT),
        ("sign_off", _INT),
        # Further limits, on the clocks of sign_on and sign_off, by which a calendar keeps min_rest.
        _optional("earliest_sign_on", _INT),
        _optional("latest_sign_off", _INT),
        # The seconds that `periods` leave for this duty, beside its crew's duties of other dates.
        _optional("work_left", _INT),
        _optional("driving_left", _INT),
        # The one of its depot's stations at which the duty starts, and the one at which it ends. Null is any.
        _optional("sign_on_at", _TEXT),
        _optional("sign_off_at", _TEXT),
    ]
)
TRANSFERS = pa.schema(
    [
        ("from", _TEXT),
        ("to", _TEXT),
        ("mode", _TEXT),
        ("minutes", _INT),
        _optional("first", _INT),  # the earliest start and the latest end, on the clock of its own day
        _optional("last", _INT),
        _optional("day", _INT),  # 1 or 2, if it runs on that day of a dated plan only
    ]
)
# A row with a `fault` stands for a train that could not be read: nobody may work it. The text is a message, as JSON.
JOBS = pa.schema([("job", _TEXT), ("type", _TEXT), *_SPAN, ("fault", _TEXT)])
UNTYPED_JOB = "job"  # the type of a job that was given none; no depot needs to list it
# A row for each pair of neighbouring stations, as on one stage's date.
TRACK = pa.schema([("from", _TEXT), ("to", _TEXT), ("closed", _FLAG), ("isolated", _FLAG)])

# `trip` is the row's index, and `order` counts a vehicle's trips from 0. A job is a trip that cannot be ridden,
# whose vehicle and only train bear the job's name.
TRIPS = pa.schema(
    [
        ("trip", _INT),
        ("vehicle", _TEXT),
        ("order", _INT),
        *_SPAN,
        ("trains", _NAMES),
        ("types", _NAMES),
        ("stations", _NAMES),
        ("rideable", _FLAG),
        ("job", _FLAG),
        # False for a ride_only type, and for a trip that another date's plan works: never worked, and not counted.
        _optional("needs_crew", _FLAG, True),
        # Null for a trip that runs daily. In a dated plan, the day of the duties on which it runs, by that day's clock.
        _optional("day", _INT),
        _optional("fault", _TEXT),  # as in JOBS
    ]
)
# A row for each train, or part of one, in a trip.
SEGMENTS = pa.schema([("trip", _INT), ("train", _TEXT), ("type", _TEXT), *_SPAN])
# The duty that worked each trip in the plan to keep close to.
REFERENCE = pa.schema([("trip", _INT), ("duty", _TEXT)])

# A row for each activity, in order within a duty. A transfer's vehicle is null.
DUTIES = pa.schema([("duty", _TEXT), ("activity", _TEXT), ("day", _INT), ("vehicle", _TEXT), *_SPAN])
# Duties with each trip's trains, by which a plan is matched to another timetable. Null where they are not known.
PLAN = DUTIES.append(pa.field("trains", _NAMES))
# `cause` is a solution.Cause; `rule` is the key of the rule that forbids the trip, or the depot whose cap binds.
UNCOVERED = pa.schema(
    [
        ("trip", _INT),
        ("cause", _TEXT),
        ("rule", _TEXT),
        ("explanation", _TEXT),
        ("remedy", _TEXT),
        ("coded", _TEXT),  # explanation and remedy with their codes and values, as JSON
    ]
)
# A crew that has no legal way on. At `time` its begun rows end at `station`. It then makes its way to `goes_to`, which
# is the same station if it has no way. Times count from the start of day 1, and the rest is as in UNCOVERED.
STRANDED = pa.schema(
    [("duty", _TEXT), ("station", _TEXT), ("time", _INT), ("goes_to", _TEXT), ("arrives", _INT), *UNCOVERED.remove(0)]
)
# A row for each duty used. Here sign_off counts from the start of day 1.
WORKLOADS = pa.schema(
    [
        ("duty", _TEXT),
        ("depot", _TEXT),
        ("kind", _TEXT),
        ("sign_on", _INT),
        ("sign_off", _INT),
        ("work_days", _INT),
        ("work_s", _INT),
        ("break_s", _INT),
        ("sleep_s", _INT),
        ("longest_spell_s", _INT),
        ("deadheads", _INT),
    ]
)
# `duty` is null for a breach of the whole plan; `activity` counts the duty's activities from 0, where one is at fault.
BREACHES = pa.schema(
    [
        ("duty", _TEXT),
        ("activity", _INT),
        ("rule", _TEXT),
        ("limit", _TEXT),
        ("actual", _TEXT),
        ("message", _TEXT),
        ("start", _INT),  # the time at fault, counted from the start of day 1
        ("end", _INT),
        ("coded", _TEXT),  # limit, actual and message with their codes and values, as JSON
    ]
)
# A row for each expectation that Great Expectations checked on a table; `result` is its whole result, as JSON.
EXPECTATIONS = pa.schema(
    [
        ("file", _TEXT),
        ("suite", _TEXT),
        ("expectation", _TEXT),
        ("column", _TEXT),
        ("success", _FLAG),
        ("checked", _INT),
        ("failed", _INT),
        ("result", _TEXT),
    ]
)

# A calendar's tables. `days` holds the words of a base duty's cell, and is null for a row that starts on every date.
_DATE = ("date", pa.date32())
_VALIDITY = _optional("valid_from", pa.date32()), _optional("valid_until", pa.date32())
# `next_morning` is true for a night shift written as 23:45 to 07:45. Its sign_off, 31:45, moves when the clocks change.
DATED_BASE_DUTIES = pa.schema([*BASE_DUTIES, ("days", _NAMES), *_VALIDITY, _optional("next_morning", _FLAG)])
DATED_STATIONS = pa.schema([*STATIONS, _optional("bed_price", _REAL), *_VALIDITY])
# A row for each base duty that has no crew. `crew` is the person, if the absence is by name. `leaves_at` is a time on
# the date's clock, if the absence begins after the base duty's sign-on.
ABSENCES = pa.schema([_DATE, ("duty", _TEXT), ("crew", _TEXT), ("leaves_at", _INT)])
ROSTER = pa.schema([_DATE, ("crew", _TEXT), ("duty", _TEXT)])
# A row for each date, with the name of its plan. `stage` is null on the first, when no train runs.
DATES = pa.schema(
    [_DATE, ("stage", _TEXT), ("day_type", _TEXT), ("next_stage", _TEXT), ("next_day_type", _TEXT), ("plan", _TEXT)]
)
# Trips and their cover are those that run on the date; the rest is of the duties that start on it.
DATE_FIGURES = pa.schema(
    [_DATE, ("trips", _INT), ("uncovered", _INT), ("work_days", _INT), ("deadheads", _INT), ("cost", _REAL)]
)
# A trip of the date's timetable that nobody works. The cause is that of `plan`, for which it lies on `day`.
# `proven` says that no plan of any date could work it.
DATED_UNCOVERED = pa.schema(
    [
        _DATE,
        ("plan", _TEXT),
        ("day", _INT),
        ("vehicle", _TEXT),
        *_SPAN,
        ("trains", _NAMES),
        ("proven", _FLAG),
        *UNCOVERED,
    ]
)
DATED_STRANDED = pa.schema([_DATE, *STRANDED])
DATED_PLAN = pa.schema([_DATE, *PLAN])


def polars_schema(schema: pa.Schema) -> pl.Schema:
    return pl.Schema(schema)


def frame(schema: pa.Schema, rows: Iterable[Sequence[Any] | Mapping[str, Any]] = ()) -> pl.DataFrame:
    """Build a table of this schema from tuples in column order, or from dicts. What they lack is as for `conform`."""
    whole = [row if isinstance(row, Mapping) else (*row, *[None] * (len(schema) - len(row))) for row in rows]
    return _with_defaults(pl.DataFrame(whole, schema=polars_schema(schema), orient="row"))


def conform(table: pl.DataFrame, schema: pa.Schema) -> pl.DataFrame:
    """Put the table's columns in the schema's order and types; a missing one is null, or has its default."""
    if (wanted := polars_schema(schema)) == table.schema:  # as it mostly is, and a run conforms hundreds of tables
        return _with_defaults(table)
    columns = (
        (pl.col(name) if name in table.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in wanted.items()
    )
    return _with_defaults(table.with_columns(columns).select(schema.names))


def without_unused(table: pl.DataFrame) -> pl.DataFrame:
    """STATIONS, BASE_DUTIES or TRANSFERS as a planner's file: without the optional columns that say nothing."""
    return table.drop(name for name in table.columns if name in _DEFAULTS and set(table[name]) <= {_DEFAULTS[name]})


def _with_defaults(table: pl.DataFrame) -> pl.DataFrame:
    filled = [name for name in table.columns if _DEFAULTS.get(name) is not None and table[name].has_nulls()]
    return table.with_columns(pl.col(name).fill_null(_DEFAULTS[name]) for name in filled) if filled else table
