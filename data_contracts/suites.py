"""The Great Expectations suite of each table, with what to tell the planner when an expectation fails.

Suites are declared as data, since importing Great Expectations takes seconds. A message's values are its row's cells.
"""

from dataclasses import dataclass, field, replace

from data_contracts.clock import DAY, LATEST, MINUTE


@dataclass(frozen=True)
class Expectation:
    kind: str  # the class in great_expectations.expectations
    column: str  # the cell that is reported
    code: str  # of the message, and with ".remedy" of the remedy
    arguments: dict[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Suite:
    name: str
    times: tuple[str, ...]  # the columns that hold clock times
    expectations: tuple[Expectation, ...]


def _filled(*columns: str, code: str = "table.empty") -> list[Expectation]:
    return [Expectation("ExpectColumnValuesToNotBeNull", column, code, {"column": column}) for column in columns]


def _unique(column: str) -> Expectation:
    return Expectation("ExpectColumnValuesToBeUnique", column, "suite.duplicate", {"column": column})


def _between(column: str, least: int, most: int | None, code: str, at: str = "") -> Expectation:
    arguments = {"column": column, "min_value": least, "max_value": most}
    return Expectation("ExpectColumnValuesToBeBetween", at or column, code, dict(arguments))


def _after(column: str, earlier: str, code: str, or_equal: bool = True) -> Expectation:
    arguments = {"column_A": column, "column_B": earlier, "or_equal": or_equal}
    arguments["ignore_row_if"] = "either_value_is_missing"
    return Expectation("ExpectColumnPairValuesAToBeGreaterThanB", column, code, dict(arguments))


def _has_rows(code: str) -> Expectation:
    return Expectation("ExpectTableRowCountToBeBetween", "", code, {"min_value": 1})


STATIONS = Suite(
    "stations",
    (),
    (
        _has_rows("suite.no_stations"),
        *_filled("station"),
        *_filled("relief", "beds", code="suite.no_flag"),
        _unique("station"),
        _between("connection", 0, DAY // MINUTE, "suite.connection"),
        _between("bed_count", 0, None, "beds.count"),
    ),
)

# `day_sign_on` is the sign-on of a day duty, and null for an overnight one.
BASE_DUTIES = Suite(
    "base_duties",
    ("sign_on", "sign_off", "day_sign_on"),
    (
        _has_rows("suite.no_duties"),
        *_filled("duty", "depot", "kind", "sign_on", "sign_off"),
        _unique("duty"),
        _between("sign_on", 0, 2 * DAY, "suite.late_sign_on"),
        _between("sign_off", 0, 2 * DAY, "suite.late_sign_off"),
        _after("sign_off", "day_sign_on", "suite.duty_backwards", or_equal=False),
    ),
)

# With a calendar a name may have several rows, which are judged with their `days` and their dates.
DATED_BASE_DUTIES = replace(
    BASE_DUTIES,
    name="dated_base_duties",
    expectations=tuple(one for one in BASE_DUTIES.expectations if one != _unique("duty")),
)
DATED_STATIONS = replace(
    STATIONS,
    name="dated_stations",
    expectations=tuple(one for one in STATIONS.expectations if one != _unique("station")),
)
ROSTER = Suite("roster", (), tuple(_filled("date", "crew")))

# `stations` counts the different stations among a row's two.
TRANSFERS = Suite(
    "transfers",
    ("first", "last"),
    (
        *_filled("from", "to", "mode", "minutes"),
        _between("minutes", 1, DAY // MINUTE, "suite.transfer_minutes"),
        _between("stations", 2, 2, "suite.transfer_stations", at="to"),
        _after("last", "first", "suite.transfer_hours", False),
    ),
)

JOBS = Suite(
    "jobs",
    ("start", "end"),
    (
        *_filled("job", "from", "start", "to", "end"),
        _unique("job"),
        _after("end", "start", "suite.job_backwards", or_equal=False),
    ),
)

# `left_at` is the departure from the train's call before, at `left_from`. A train's first call has its number of
# `calls`, and `free_at`: when the vehicle ends the trains that start earlier, the last of them being `busy_with`.
TIMETABLE = Suite(
    "timetable",
    ("arrival", "departure", "left_at", "free_at"),
    (
        _between("departure", 0, LATEST - 1, "suite.too_late"),
        _between("calls", 2, None, "suite.one_call", at="train"),
        _after("departure", "arrival", "suite.call_backwards"),
        _after("arrival", "left_at", "suite.train_backwards"),
        _after("departure", "free_at", "suite.two_places"),
    ),
)
