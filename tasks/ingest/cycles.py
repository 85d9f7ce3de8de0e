"""Roster cycles (交番): the duties and days off that a depot's people work in turn, each from their own position."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import InputRefused, Problem, row_place
from tasks.ingest.crew_tables import DUTY_HEADINGS
from tasks.ingest.marks import Marks
from tasks.ingest.merged_cells import Covered, shown
from tasks.ingest.roster_grid import weekday_of
from tasks.ingest.sheet import Row, Sheet
from tasks.ingest.spelling import spelling_in
from tasks.ingest.table import FORMULA_ERROR, Column, Header, failed_formula, find_header, header_key, is_note

CYCLE = Column("cycle", "交番 交番名 組 組名 group link rota roster depot 区所", required=False)
_WEEK = Column("week", "週 週目 週番号 wk week_no week_number line 番号 no", required=False)
_DAY = Column("day", "position 日目 日 順 順番 順序 番号 no", required=False)
CYCLE_COLUMNS = (CYCLE, _WEEK, *(Column(day, required=False) for day in "mon tue wed thu fri sat sun".split()))  # noqa: SIM905
_LIST_COLUMNS = (CYCLE, _DAY, Column("duty", f"{DUTY_HEADINGS} 勤務"))
_NUMBER = re.compile(r"(?:day|week|wk|w|d|第)? ?([0-9]{1,4})(?:\.0+)? ?(?:日目?|週目?|番目?)?")
_OTHER_SHEETS = ("positions", "交番位置", "roster", "勤務表")
_TOTALS = re.compile(r"[合小]?計|totals?|備考|notes?")


class _Cell(NamedTuple):
    text: str
    row: int
    heading: str


@dataclass
class Cycle:
    days: list[_Cell] = field(default_factory=list)
    positions: dict[int, int] = field(default_factory=dict)  # the first day of each, by the number of its day or week
    first_weekday: int | None = None  # of a cycle of weeks


def number_in(text: str) -> int | None:
    """3 for "3", "week 3" or "3日目"."""
    return int(match[1]) if (match := _NUMBER.fullmatch(fold(text).casefold())) else None


def read_cycles(sheets: Sequence[Sheet], marks: Marks) -> dict[str, Cycle]:
    """The cycles, by name. A file's only cycle needs none, and a workbook's are named by their sheets."""
    file, cycles = sheets[0].file, dict[str, Cycle]()
    for sheet in [one for one in sheets if header_key(one.name or "") not in _OTHER_SHEETS] or sheets:
        found = list(_weeks(sheet)) or list(_list(sheet)) or list(_rows(sheet, marks))
        for name, cycle in found:
            name = name or (sheet.name or "" if len(sheets) > 1 else "")
            if cycles.setdefault(name, cycle) is not cycle:
                raise InputRefused.of(file, row_place(cycle.days[0].row), "cycle.twice", name or None)
    if not cycles:
        raise InputRefused.of(file, "", "cycle.none")
    spelt = spelling_in(marks.duties)
    for cycle in cycles.values():
        cycle.days = [cell._replace(text=spelt(cell.text)) for cell in cycle.days]
    cells = {cell.text: cell for cycle in cycles.values() for cell in cycle.days}
    if problems := [_unknown(file, cell, marks) for text, cell in cells.items() if not _is_entry(text, marks)]:
        raise InputRefused(problems)
    return cycles


def _is_entry(text: str, marks: Marks) -> bool:
    return text in marks.duties or marks.of(text) is not None


def _unknown(file: str, cell: _Cell, marks: Marks) -> Problem:
    place = row_place(cell.row, cell.heading)
    if re.match(FORMULA_ERROR, cell.text):
        return failed_formula(file, place, cell.text)
    remedy = did_you_mean(cell.text, marks.duties) + msg("cycle.duty_or_mark")
    return Problem.of(file, place, "dates.unknown_duty", cell.text, remedy)


def _weeks(sheet: Sheet) -> Iterator[tuple[str, Cycle]]:
    """Weeks down and weekdays across. A cycle's name stands in a column, or in a title above its headings."""
    header: Header | None = None
    weekdays: dict[int, int] = {}
    title, name, above, cycle = "", "", None, Cycle()
    for row in sheet.rows:
        named = {day: at for at, cell in enumerate(row.cells) if (day := weekday_of(cell)) is not None}
        filled = [cell for cell in row.cells if cell]
        if len(named) > 4:
            if len(named) < 7:
                raise InputRefused.of(sheet.file, row_place(row.number), "cycle.seven")
            header, weekdays = find_header(replace(sheet, rows=[row]), CYCLE_COLUMNS), named
            name, title = title or name, ""
        elif header is None or (len(filled) == 1 and number_in(filled[0]) is None):
            title = title if is_note(row) else filled[0]
        elif not _TOTALS.fullmatch(header_key(filled[0])):
            side = [cell for cell in row.cells[: min(weekdays.values())] if cell]
            week = _under(header, "week", row) if "week" in header.positions else "".join(side[-1:])
            name = _under(header, "cycle", row) or name
            if (number := number_in(week)) is None:
                raise InputRefused.of(sheet.file, row_place(row.number), "cycle.no_number")
            if name != above:
                above, cycle = name, Cycle(first_weekday=_first_weekday(list(weekdays)))
                yield name, cycle
            _add_position(cycle, number, sheet.file, row)
            in_order = (weekdays[((cycle.first_weekday or 0) + day) % 7] for day in range(7))
            cycle.days += [_Cell(_text(row, at), row.number, header.row.cells[at]) for at in in_order]


def _first_weekday(columns: list[int]) -> int:
    """A week starts with its first column, as some do on Sunday; or on Monday, if the columns are in no order."""
    return columns[0] if columns == [(columns[0] + day) % 7 for day in range(7)] else 0


def _list(sheet: Sheet) -> Iterator[tuple[str, Cycle]]:
    """A row for each day."""
    header, name, cycles = find_header(sheet, _LIST_COLUMNS), "", dict[str, Cycle]()
    if not {"day", "duty"} <= header.positions.keys():
        return
    for row in header.body():
        name = _under(header, "cycle", row) or name
        if (number := number_in(_under(header, "day", row))) is None:
            raise InputRefused.of(sheet.file, row_place(row.number), "cycle.no_number")
        cycle = cycles.setdefault(name, Cycle())
        _add_position(cycle, number, sheet.file, row)
        cycle.days.append(_Cell(_under(header, "duty", row), row.number, "duty"))
    yield from cycles.items()


def _rows(sheet: Sheet, marks: Marks) -> Iterator[tuple[str, Cycle]]:
    """A row for each cycle, under a row that numbers the days."""
    numbers, heading = dict[int, int](), ""
    rows: list[tuple[Row, dict[int, int]]] = []
    for row in sheet.rows:
        own = {at: number for at, cell in enumerate(row.cells) if (number := number_in(cell)) is not None}
        label = header_key(row.cells[0])
        counts = len(own) > 1 and list(own.values()) == list(range(1, len(own) + 1))
        if counts and (not numbers or label == heading):  # duties may be numbers too
            numbers, heading = own, label
        elif numbers and sum(map(bool, row.cells)) > 1 and not _TOTALS.fullmatch(label):
            rows.append((row, numbers))
    for row, numbers in (one for one in rows if any(_text(one[0], at) for at in one[1])):
        cells = [_Cell(_text(row, at), row.number, str(number)) for at, number in numbers.items()]
        beyond = [cell for cell in row.cells[max(numbers) + 1 :] if cell and _is_entry(cell, marks)]
        length = max((at + 1 for at, cell in enumerate(cells) if cell.text), default=0)
        # Beside a longer cycle, empty cells end a row, unless it has others that are days off.
        shorter = length < len(cells) and sum(other is numbers for _, other in rows) > 1
        if beyond or (shorter and not all(cell.text for cell in cells[:length])):
            raise InputRefused.of(sheet.file, row_place(row.number), "cycle.length")
        length = length if shorter else len(cells)
        name = next(filter(None, row.cells[: min(numbers)]), "")
        yield name, Cycle(cells[:length], {day + 1: day for day in range(length)})


def _add_position(cycle: Cycle, number: int, file: str, row: Row) -> None:
    if cycle.positions and number != max(cycle.positions) + 1:
        raise InputRefused.of(
            file, row_place(row.number), "cycle.out_of_turn", str(number), next=max(cycle.positions) + 1
        )
    cycle.positions[number] = len(cycle.days)


def _under(header: Header, column: str, row: Row) -> str:
    return _text(row, header.positions[column][0]) if column in header.positions else ""


def _text(row: Row, column: int) -> str:
    """An overnight duty may be merged over its two days, and then starts on the first."""
    cell = row.cell(column)
    return " ".join((shown(cell) if isinstance(cell, Covered) and cell.below else cell).split())
