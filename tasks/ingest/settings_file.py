"""The scenario's own settings and its rules, from TOML or from sheets."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from data_contracts.problems import InputRefused
from data_contracts.scenario import ScenarioSpec
from tasks.ingest.book import layout
from tasks.ingest.book.keys import flatten
from tasks.ingest.book.places import BookPlaces, Cell
from tasks.ingest.book.reading import read_rules_sheet, read_scenario_sheets
from tasks.ingest.sheet import is_book, read_sheets, sheet_in
from tasks.ingest.table import find_header
from tasks.ingest.toml_file import Key, TomlFile, read_toml


def read_settings(path: Path) -> TomlFile:
    if is_book(path):
        return read_scenario_sheets(path)[0]
    return read_rules_sheet(path)[0] if is_book(path.parent) else read_toml(path)


def file_keys(scenario: ScenarioSpec) -> Iterator[tuple[Key, str]]:
    """Each key that names a file or a sheet, with that name."""
    stages = {stage.name for stage in scenario.stages}
    close_to = {scenario.close_to_file(stage) for stage in scenario.stages} - stages
    for key, name in flatten(scenario.model_dump(mode="json", exclude_none=True), layout.SCENARIO):
        if name and layout.SCENARIO.at(key).names_file and (key[-1] != "keep_close_to" or name in close_to):
            yield key, name


def book_places(
    path: Path, scenario: ScenarioSpec | None = None, locate: Callable[[str], Path] = Path
) -> BookPlaces | None:
    """Where each setting and each table's column lies, if the scenario is a workbook."""
    if not is_book(path):
        return None
    cells = {path.name: read_scenario_sheets(path)[1]}
    for key, name in file_keys(scenario) if scenario else ():
        with suppress(InputRefused):  # its reader says what is wrong
            if sheet_in(name) and key[-1] == "rules":
                cells[name] = read_rules_sheet(locate(name))[1]
            elif sheet_in(name) and layout.role_of(key) in layout.TABLE_COLUMNS:
                header = find_header(read_sheets(locate(name))[0], layout.TABLE_COLUMNS[layout.role_of(key)])
                # A roster's grid is known by its own headings.
                columns = {text: at for at, text in enumerate(header.row.cells)}
                columns |= {column: positions[0] for column, positions in header.positions.items()}
                cells[name] = {column: Cell(header.sheet.name or "", 0, at) for column, at in columns.items()}
    return BookPlaces(path.name, cells)
