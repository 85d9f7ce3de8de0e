"""A scenario's contents as one workbook, with every key in its place, its unit, a line of help and its choices."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from data_contracts.calendar import WEEK
from data_contracts.messages import Language, is_code, msg, say
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.book import layout
from tasks.ingest.book.keys import Slot, cell_value, key_text
from tasks.ingest.sheet import Row, Sheet, sheet_in
from tasks.ingest.table import find_header
from tasks.ingest.toml_file import Key
from tasks.starter.contents import Contents, KeyList, NamedTable

_OWN_SHEETS = (
    "depots",
    "stages",
    "still_closed",
    "calendar",
    "closes",
    "reopens",
    "bans",
)  # these keys have sheets of their own
_ORDER = "scenario stages closures calendar depots rules stations base_duties base_plan transfers absences roster"
_ORDER += " cycles positions bans"
_LAST_ROW = 5000  # to which the drop-down lists reach
_WIDEST = 60
_UNITS = dict.fromkeys(("deadhead_weight", "keep_weight", "change_weight"), "book.unit.work_days")
_STATION_COLUMNS = ("station", "from", "to")


def write_workbook(contents: Contents, path: Path, language: Language) -> None:
    with xlsxwriter.Workbook(str(path), {"in_memory": True}) as book:
        _BookWriter(book, contents, language).write()


class _BookWriter:
    def __init__(self, book: Any, contents: Contents, language: Language) -> None:
        self.contents, self.language, self.values = contents, language, contents.settings.values
        self.tables = _empty_tables(contents) | contents.tables
        names = [*layout.SETTINGS_SHEETS, *contents.rules, *self.tables]
        order = {name: rank for rank, name in enumerate(_ORDER.split())}
        self.sheets = {name: book.add_worksheet(name) for name in sorted(names, key=lambda one: order.get(one, 99))}
        # Cells of text stay text, so that Excel makes no date of 1-2.
        self.text = book.add_format({"num_format": "@"})
        self.number = book.add_format({"align": "left"})
        self.date = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        self.heading = book.add_format({"num_format": "@", "bold": True, "bg_color": "#DDE6F0", "bottom": 1})
        self.quiet = book.add_format({"num_format": "@", "font_color": "#595959"})

    def write(self) -> None:
        top = [key for key in _keys(layout.SCENARIO, (), self.values) if key[0] not in _OWN_SHEETS]
        self._key_sheet("scenario", self.contents.settings, layout.SCENARIO, top)
        self._stages()
        self._closures()
        self._calendar()
        depots = self.contents.scenario.depots
        self._records("depots", {("depots", name): {"name": name} for name in depots}, ("depots", ""))
        bans: dict[Key, dict[str, str]] = {
            ("stages", index, "bans", number): {"stage": stage.name}
            for index, stage in enumerate(self.contents.scenario.stages)
            for number in range(len(stage.bans))
        }
        self._records("bans", bans, ("stages", 0, "bans", 0), first="stage")
        for name, rules in self.contents.rules.items():
            self._key_sheet(name, rules, layout.RULES, list(_keys(layout.RULES, (), rules.values)))
        for name, table in self.tables.items():
            self._table(name, table)

    def _stages(self) -> None:
        stages: dict[Key, dict[str, str]] = {("stages", n): {} for n in range(len(self.contents.scenario.stages))}
        self._records("stages", stages, ("stages", 0), first=None)

    def _closures(self) -> None:
        scenario = self.contents.scenario
        rows: list[list[str]] = []
        for stage in scenario.stages_by_date():
            for section in stage.reopens:
                if closed := next((row for row in rows if row[:3] == [*section, ""]), None):
                    closed[2] = stage.name
                else:
                    rows.append([*section, stage.name])
            rows += [[*section, "", stage.name] for section in stage.closes]
        rows += [list(section) for section in scenario.still_closed]
        headings = [column.name for column in layout.CLOSURE_COLUMNS]
        self._fill("closures", [headings, *rows])
        self._columns("closures", 0, {at: ("closures", name) for at, name in enumerate(headings)})

    def _calendar(self) -> None:
        days = self.values.get(("calendar", "week"), [None] * len(WEEK))
        values = self.values | {("calendar", day): name for day, name in zip(WEEK, days, strict=True)}
        every = [key for key in _keys(layout.SCENARIO.at(("calendar",)), ("calendar",), values) if key[1] != "week"]
        keys = [every[0], *(("calendar", day) for day in WEEK), *every[1:]]
        notes = {key: note for key, note in self.contents.settings.notes.items() if key}
        self._key_sheet("calendar", KeyList(values, notes), layout.SCENARIO, keys)

    def _key_sheet(self, name: str, settings: KeyList, root: Slot, keys: Sequence[Key]) -> None:
        rows: list[list[Any]] = [[column.name for column in layout.KEY_COLUMNS]]
        for key in keys:
            slot, shown = root.at(key), key[1:] if name == "calendar" else key
            label = str(shown[1]) if shown[0] == "dates" else key_text(shown)
            unit = "book.unit.minutes" if slot.type is int else _UNITS.get(str(key[-1]))
            unit = "cycle.days" if key[-1] in ("days", "max_days_in_a_row") else unit
            unit = "book.unit.clock" if key[-1] in ("from", "to", "day_starts", "starts") else unit
            value = self._value(settings.values.get(key), slot)
            about = (say(msg(unit), self.language) if unit else "", self._help(shown), settings.notes.get(key, ""))
            rows.append([label, value, *about])
        remarks = [[f"# {line}".strip()] for line in settings.notes.get((), "").splitlines()]
        self._fill(name, [*rows, [], *remarks], quiet_from=2)
        for row, key in enumerate(keys, start=1):
            if choices := self._choices(key, root.at(key)):
                self._offer(name, (row, 1, row, 1), choices)

    def _records(self, name: str, rows: dict[Key, dict[str, str]], pattern: Key, first: str | None = "name") -> None:
        """A row for each stage, depot or ban, and a column for each key that one of them may have."""
        slot = layout.SCENARIO.at(pattern)
        own = [{key[len(row) :]: one for key, one in self.values.items() if key[: len(row)] == row} for row in rows]
        used = {key: None for values in own for key in values}
        used |= {("max_work_days", depot): None for depot in self.contents.scenario.depots}
        used |= {("timetables", one, "file"): None for one in self.contents.scenario.day_types[1:]}
        keys = [key for key in _keys(slot, (), used) if key[0] not in _OWN_SHEETS]
        keys.sort(key=lambda key: not any(key in values for values in own))
        lead = [first] if first else []
        body = [
            [*named.values(), *(self._value(values.get(key), slot.at(key)) for key in keys)]
            for named, values in zip(rows.values(), own, strict=True)
        ]
        notes = self.contents.settings.notes
        for cells, row in zip(body, rows, strict=True):
            cells.append("\n".join(note for key, note in notes.items() if key[: len(row)] == row))
        self._fill(name, [[*lead, *map(key_text, keys), "note"], *body])
        self._columns(name, 0, dict(enumerate((name, *key) for key in (*((one,) for one in lead), *keys))), slot)

    def _table(self, name: str, table: NamedTable) -> None:
        filled = {row.number: row.cells for row in table.rows}
        header = find_header(Sheet(name, name, table.rows), layout.TABLE_COLUMNS.get(table.role, ()))
        self._fill(name, [filled.get(number, []) for number in range(1, max(filled) + 1)], header.row.number - 1)
        if table.role != "file":  # a timetable is long, and comes from an export
            columns: dict[int, Key] = {at[0]: (table.role, column) for column, at in header.positions.items()}
            self._columns(name, header.row.number - 1, columns)

    def _fill(self, name: str, rows: Sequence[Sequence[Any]], header: int = 0, quiet_from: int | None = None) -> None:
        sheet, widths = self.sheets[name], dict[int, int]()
        for number, row in enumerate(rows):
            for at, value in enumerate(row):
                if isinstance(value, str):
                    style = self.quiet if quiet_from is not None and at >= quiet_from else self.text
                    if value:
                        sheet.write_string(number, at, value, self.heading if number == header else style)
                elif isinstance(value, datetime.date):
                    sheet.write_datetime(number, at, value, self.date)
                else:
                    sheet.write_number(number, at, value, self.number)
                if len(row) > 1:
                    widths[at] = max(widths.get(at, 8), _width(str(value)))
        for at, width in widths.items():
            sheet.set_column(at, at, min(width, _WIDEST * (2 if at == 3 and quiet_from else 1)) + 2, self.text)
        sheet.freeze_panes(header + 1, 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def _columns(self, name: str, header: int, columns: dict[int, Key], slot: Slot = Slot(None)) -> None:  # noqa: B008
        """Each heading shows its help when it is selected, and each cell below offers its choices."""
        for at, key in columns.items():
            if text := self._help(key):
                self.sheets[name].data_validation(header, at, header, at, {"validate": "any", "input_message": text})
            if choices := self._choices(key, slot.at(key[1:])):
                self._offer(name, (header + 1, at, _LAST_ROW, at), choices)

    def _offer(self, name: str, cells: tuple[int, int, int, int], choices: str | list[str]) -> None:
        # Validation judges what is typed, and knows other spellings.
        if isinstance(choices, str) or (len(",".join(choices)) < 255 and not set("".join(choices)) & set(',"=')):
            self.sheets[name].data_validation(*cells, {"validate": "list", "source": choices, "show_error": False})

    def _choices(self, key: Key, slot: Slot) -> str | list[str]:
        last = str(key[-1])
        if slot.choices or last in ("relief", "beds") or key == ("stations", "breaks"):
            return list(slot.choices or ("yes", "no"))
        if last == "kind":
            return ["day", "overnight"]
        if key[0] == "calendar" and (last in (*WEEK, "holiday_type") or key[1] == "dates"):
            return list(self.contents.scenario.day_types)
        if slot.names_file:
            return [name for name, table in self.tables.items() if table.role == last]
        if last in ("depot", "stage", "closes", "reopens"):
            return f"={'depots' if last == 'depot' else 'stages'}!$A$2:$A${_LAST_ROW}"
        if last in _STATION_COLUMNS and key[0] in ("closures", "depots", "transfers", "jobs"):
            return self._range("stations", "station")
        return self._range("base_duties", "duty") if last == "duty" and key[0] != "base_duties" else []

    def _range(self, name: str, column: str) -> str | list[str]:
        if name not in self.tables:
            return []
        header = find_header(Sheet(name, name, self.tables[name].rows), layout.TABLE_COLUMNS[name])
        letter = xl_col_to_name(header.positions[column][0])
        return f"={quote_sheetname(name)}!${letter}${header.row.number + 1}:${letter}${_LAST_ROW}"

    def _value(self, value: Any, slot: Slot) -> Any:
        if value is None:
            return ""
        return (sheet_in(value) or value) if slot.names_file else cell_value(value, slot)

    def _help(self, key: Key) -> str:
        """That of the key's last two words, of its last, or of its first: `night.over`, `max_work`, `timetables`."""
        words = [part for part in key if isinstance(part, str)]
        words = words[:-1] if words[-1] == "file" else words
        names = (".".join(words[-2:]), words[-1], *reversed(words[:-1]), "week" * (words[-1] in WEEK))
        codes = (f"book.help.{name}" for name in names)
        return next((say(msg(code), self.language) for code in codes if is_code(code)), "")


def _keys(slot: Slot, above: Key, used: Iterable[Key]) -> Iterator[Key]:
    """Every key of the model, in its order. A list of tables gets one entry more than it has, to be filled in."""
    under = [key for key in used if key[: len(above)] == above]
    parts = list(dict.fromkeys(key[len(above)] for key in under if len(key) > len(above)))
    if slot.type is TimetableSource:
        yield from dict.fromkeys([(*above, "file"), *under])
    elif slot.fields:
        for name, field in slot.fields.items():
            yield from _keys(field, (*above, name), under)
    elif above in under and not parts:
        yield above
    elif slot.is_named or (slot.by_day_type and parts) or (slot.is_list and slot.item.fields):
        for part in range(len(parts) + 1) if slot.is_list else parts:
            yield from _keys(slot.item, (*above, part), under)
    else:
        yield above


def _empty_tables(contents: Contents) -> dict[str, NamedTable]:
    """Headings for the usual tables that the scenario lacks. They count once they have a row."""
    named = {key[:length] for key in contents.settings.values for length in (1, 2)}
    lacking = (str(key[-1]) for key in layout.USUAL_SHEETS if key not in named)
    return {
        role: NamedTable(role, [Row(1, [column.name for column in layout.TABLE_COLUMNS[role]])]) for role in lacking
    }


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 if letter < "\u2e80" else 2 for letter in text)
