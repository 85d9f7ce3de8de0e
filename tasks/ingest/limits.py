"""The most that Kouro reads. Each lies well above a national feed, so passing one means the wrong file."""

import polars as pl

from data_contracts.messages import msg
from data_contracts.problems import InputRefused, row_place

MEGABYTE = 2**20
MAX_FILE_BYTES = 2048 * MEGABYTE

# A GTFS feed holds every mode and day. It is streamed, and only the chosen day's trains are kept in memory.
MAX_UNPACKED_BYTES = 16384 * MEGABYTE
MAX_PACKING = 200  # times the zip's size; real tables shrink 5 to 30 times
MAX_ROWS = 200_000_000
MAX_KEPT_ROWS = 10_000_000  # of one table, such as the day's calls

# A CSV, Excel or OuDia file holds one railway, and is read cell by cell.
MAX_TABLE_BYTES = 256 * MEGABYTE
MAX_WORKBOOK_UNPACKED_BYTES = 512 * MEGABYTE
MAX_TABLE_ROWS = 3_000_000
MAX_TABLE_CELLS = 40_000_000

# The scenario's settings and its rules, in TOML or on sheets.
MAX_TOML_BYTES = 4 * MEGABYTE
MAX_KEYS = 20_000
MAX_KEY_PARTS = 20
MAX_SETTINGS_ROWS = 5000
MAX_STAGES = 200
MAX_DEPOTS = 500
MAX_DAY_TYPES = 100

MAX_NAME = 1000  # characters, in any file


def check_limit(file: str, amount: int, limit: int, code: str) -> None:
    """Refuse an amount above its limit. The code's message says what the file does, such as "has {n} rows"."""
    if amount > limit:
        raise InputRefused.of(file, "", "limit.passed", what=msg(code, n=amount), limit=limit)


def check_setting(file: str, place: str, amount: int, limit: int, code: str) -> None:
    """Refuse what a planner typed if it is past a limit, as `check_limit` does for a file."""
    if amount > limit:
        raise InputRefused.of(
            file, place, "limit.passed", None, msg("limit.slip"), what=msg(code, n=amount), limit=limit
        )


def check_names(file: str, names: pl.DataFrame) -> None:
    """The table's columns are names, and perhaps `row`."""
    for column in names.select(pl.col(pl.String)):
        lengths = column.str.len_chars()
        if (longest := lengths.arg_max()) is not None:
            place = row_place(names["row"][longest] if "row" in names else None, column.name)
            check_setting(file, place, lengths[longest], MAX_NAME, "limit.name")
