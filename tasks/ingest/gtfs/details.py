"""A feed's agencies, routes and stops. A timetable CSV has no room for them, and a valid export needs them."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

import polars as pl

from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from tasks.ingest.gtfs.feed import open_feed
from tasks.ingest.sheet import Row, is_book, read_sheets
from tasks.ingest.spelling import distinct

_NEEDED_COLUMNS = {"agency": (), "routes": ("route_id", "route_type"), "stops": ("stop_id",)}


def read_details(path: Path, name: str) -> dict[str, pl.DataFrame]:
    if is_book(path.parent):
        details = details_from_rows(read_sheets(path)[0].rows)
        for table, columns in _NEEDED_COLUMNS.items():
            if not set(columns) <= set(details[table].columns):
                raise InputRefused.of(
                    name, "", "gtfs.incomplete", remedy=msg("gtfs.no_details.remedy"), files=f"{table}.txt"
                )
        return details
    if not path.exists():
        raise InputRefused.of(name, "", "gtfs.no_details")
    with open_feed(path, name, only=("routes", "stops")) as feed:
        return {table: feed.table(table, columns).drop("row") for table, columns in _NEEDED_COLUMNS.items()}


def details_as_rows(details: Mapping[str, pl.DataFrame]) -> list[Row]:
    """The tables as the rows of one sheet, each under its file's name."""
    rows: list[Sequence[str | None]] = []
    for table, frame in details.items():
        rows += [[f"{table}.txt"], frame.columns, *frame.rows(), []]
    return [Row(number, [cell or "" for cell in row]) for number, row in enumerate(rows, start=1) if any(row)]


def details_from_rows(rows: Sequence[Row]) -> dict[str, pl.DataFrame]:
    blocks: dict[str, list[list[str]]] = {table: [] for table in _NEEDED_COLUMNS}
    block: list[list[str]] = []
    for _, cells in rows:
        if not any(cells[1:]) and (table := cells[0].lower().removesuffix(".txt")) in blocks:
            block = blocks[table]
        else:
            block.append(cells)
    details = {}
    for table, block in blocks.items():
        columns = [column for column in zip_longest(*block, fillvalue="") if column[0]]
        names = distinct(column[0].lower() for column in columns)
        cells_by_name = {name: [cell or None for cell in one[1:]] for name, one in zip(names, columns, strict=True)}
        details[table] = pl.DataFrame(cells_by_name, schema=dict.fromkeys(names, pl.String))
    return details


def write_details(details: Mapping[str, pl.DataFrame], folder: Path) -> None:
    folder.mkdir()
    for table, rows in details.items():
        rows.write_csv(folder / f"{table}.txt")
