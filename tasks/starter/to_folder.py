"""A scenario's contents as TOML and CSV files."""

from pathlib import Path

import polars as pl

from tasks.ingest.book import layout
from tasks.ingest.csv_file import csv_bytes
from tasks.ingest.gtfs import details_from_rows, write_details
from tasks.ingest.scenario import SCENARIO_FILE
from tasks.ingest.sheet import Row, sheet_name
from tasks.starter.contents import Contents, KeyList
from tasks.starter.toml_text import toml_text


def write_files(contents: Contents, folder: Path) -> None:
    names = {}
    for name, rules in contents.rules.items():
        names[sheet_name(name)] = f"{name}.toml"
        (folder / f"{name}.toml").write_text(toml_text(rules, layout.RULES), "utf-8")
    for name, table in contents.tables.items():
        if table.role == "gtfs_details":
            names[sheet_name(name)] = name
            write_details(details_from_rows(table.rows), folder / name)
        else:
            names[sheet_name(name)] = f"{name}.csv"
            (folder / f"{name}.csv").write_bytes(_csv(table.rows))
    values = {
        key: names.get(value, value) if layout.SCENARIO.at(key).names_file else value
        for key, value in contents.settings.values.items()
    }
    (folder / SCENARIO_FILE).write_text(toml_text(KeyList(values, contents.settings.notes), layout.SCENARIO), "utf-8")


def _csv(rows: list[Row]) -> bytes:
    width = max(len(row.cells) for row in rows)
    padded = [[*row.cells, *[""] * (width - len(row.cells))] for row in rows]
    return csv_bytes(pl.DataFrame(padded, orient="row"), header=False)
