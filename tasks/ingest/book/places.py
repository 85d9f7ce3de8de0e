"""Problems are found in terms of files, rows and keys. Here they get their sheet and cell."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from data_contracts.messages import Message, listed, msg
from data_contracts.problems import Problem
from tasks.ingest.book.advice import in_sheets
from tasks.ingest.sheet import column_letters, sheet_in

# The part of a key that its sheet and its row already say.
_ROW_OF_KEY = re.compile(r"^(?:stages\[[0-9]+\](?:\.bans\[[0-9]+\])?|depots\.[^.]+|calendar)(?:\.|$)|\.file$")


@dataclass(frozen=True)
class Cell:
    sheet: str
    row: int  # from 1; 0 for a whole column
    column: int  # from 0
    text: str = ""
    note: str = ""  # the planner's, on its row

    def place(self, about: str = "") -> str:
        letters = column_letters(self.column)
        where = msg("book.cell", cell=f"{letters}{self.row}") if self.row else msg("common.column", column=letters)
        return listed(filter(None, (sheet_place(self.sheet), where, about)))


@dataclass(frozen=True)
class BookPlaces:
    file: str  # the workbook's name
    cells: dict[str, dict[str, Cell]] = field(default_factory=dict)  # by name in the scenario, then by key or column

    def located(self, problem: Problem) -> Problem:
        """The problem with its cell, and with advice that suits a workbook, unless it is in a TOML file beside that."""
        if problem.file.lower().endswith(".toml"):
            return problem
        return replace(self._at_cell(problem), message=in_sheets(problem.message), remedy=in_sheets(problem.remedy))

    def _at_cell(self, problem: Problem) -> Problem:
        sheet, cells = sheet_in(problem.file), self.cells.get(problem.file, {})
        if sheet is None and problem.file != self.file:
            return problem
        if isinstance(problem.place, Message):
            values = problem.place.values
            cell = cells.get(values.get("column", ""))
            if cell and problem.place.code == "common.cell":
                return replace(problem, file=self.file, place=replace(cell, row=values["row"]).place(values["column"]))
        elif cell := _of_key(cells, problem.place, problem.value):
            return replace(problem, file=self.file, place=cell.place(_ROW_OF_KEY.sub("", problem.place)))
        place = listed(filter(None, (sheet and sheet_place(sheet), problem.place)))
        return replace(problem, file=self.file, place=place) if sheet else problem

    def all_located(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        return tuple(map(self.located, problems))


def sheet_place(name: str) -> str:
    return msg("book.sheet", name=name)


def _of_key(cells: Mapping[str, Cell], key: str, value: str | None) -> Cell | None:
    """Of the cells at or under the key, the one that shows the value; failing any, those of what holds the key."""
    while key:
        if under := [cell for other, cell in cells.items() if f"{other}.".startswith((f"{key}.", f"{key}["))]:
            ends = (value or "").split(" – ")
            showing = [cell for cell in under if cell.text == ends[0]] or [one for one in under if ends[0] in one.text]
            return (showing or under)[0]
        key = re.sub(r"[.\[]?[^.\[]*$", "", key, count=1)
    return None
