"""Reads a duty table as depots keep it: a row for each train, or a row for each duty with its trains across.

The reader knows no timetable, so it leaves each cell as it was typed. `tasks/duties/` finds the trips that they mean.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.duty_table import ACTIVITIES, DUTY_TABLE, PAUSE, SLEEP
from data_contracts.problems import InputRefused, Problem, row_place
from data_contracts.stage_input import StageInput
from tasks.duties.table import TableDuties, table_duties
from tasks.ingest.crew_tables import BASE_DUTY_COLUMNS, SPAN_COLUMNS
from tasks.ingest.plan_file import PLAN_COLUMNS, PLAN_SHEETS, read_plan_rows, respell_plan
from tasks.ingest.sheet import Row, Sheet, read_sheets
from tasks.ingest.table import Column, Header, PartlyRead, choice, find_header, header_key, read_table

_SHEETS = ("base_plan", "duty_table", "行路表", *PLAN_SHEETS)
_PLAN, _BASE = ({column.name: column for column in columns} for columns in (PLAN_COLUMNS, BASE_DUTY_COLUMNS))
_TRAINS = Column("trains", "train 列車番号 列番 列車 乗務列車 担当列車 列車名 train_number train_no train_id")
_OF_TRAIN = (
    replace(_PLAN["activity"], type=choice(**ACTIVITIES, sleep=SLEEP, pause=PAUSE)),
    _PLAN["day"],
    _PLAN["vehicle"],
    *SPAN_COLUMNS,
)
# Without the spellings that mean something else beside a train, such as 種別 for its type and 開始 for its departure.
_OF_DUTY = (
    Column("hold", "固定 固定範囲 pin", choice(duty="行路 whole", train="列車 trains")),
    _BASE["depot"],
    replace(_BASE["kind"], aliases="勤務種別 行路種別 勤務区分 勤務形態"),
    replace(_BASE["sign_on"], aliases="出勤 出勤時刻 出勤時間 始業 始業時刻"),
    replace(_BASE["sign_off"], aliases="退勤 退勤時刻 退勤時間 終業 終業時刻"),
)
DUTY_TABLE_COLUMNS = (_PLAN["duty"], _TRAINS, *(replace(one, required=False) for one in (*_OF_TRAIN, *_OF_DUTY)))
_TOTAL = ("total", "計", "合計")
_DITTO = ("〃", "″", '"', "同", "同上")
_NUMBERING = re.compile(r"第?[0-9]+(?:st|nd|rd|th|本目|番目)?")
_ON_DAY = re.compile(r"^(?:day([12])|([12])日目)")


def read_duty_table(path: Path) -> pl.DataFrame:
    """DUTY_TABLE. A `duties.csv` is a duty table too, with every cell filled."""
    sheets = read_sheets(path)
    if any(map(_is_plan, sheets)):
        try:
            return tables.conform(read_plan_rows(path), DUTY_TABLE)
        except PartlyRead as error:
            if not any(_has_trains(sheet) for sheet in sheets):
                raise PartlyRead(error.problems, tables.conform(error.table, DUTY_TABLE)) from None
    rows, problems = read_table([_train_by_train(sheet) for sheet in sheets], DUTY_TABLE_COLUMNS, _SHEETS)
    rows = rows.with_columns(
        pl.when(~pl.col("duty").is_in(_DITTO)).then("duty").forward_fill(),  # a name stands in its duty's first row
        trains=pl.when(pl.col("trains").is_not_null()).then(pl.concat_list("trains")),
    )
    nameless = rows.filter(pl.col("duty").is_null())["row"].unique(maintain_order=True)
    problems += [Problem.of(path.name, row_place(row, "duty"), "table.empty") for row in nameless]
    table = tables.conform(rows, DUTY_TABLE)
    if problems:
        raise PartlyRead(dict.fromkeys(problems), table)
    if table.height and table.select(pl.coalesce(pl.col("trains").list.first(), "vehicle").is_null().all()).item():
        raise InputRefused.of(path.name, row_place(None, "train"), "duty_table.no_trains")
    return table


def whole_duties(rows: pl.DataFrame, data: StageInput, file: str = "") -> TableDuties:
    """The duties of DUTY_TABLE in this stage. Names that a spreadsheet changed get their spelling back."""
    return table_duties(respell_plan(rows, data), data, file)


def _is_plan(sheet: Sheet) -> bool:
    found = find_header(sheet, (*PLAN_COLUMNS, _OF_DUTY[0])).positions
    return set(tables.DUTIES.names) <= found.keys() and "hold" not in found


def _has_trains(sheet: Sheet) -> bool:
    return "trains" in find_header(sheet, DUTY_TABLE_COLUMNS).positions


def _train_by_train(sheet: Sheet) -> Sheet:
    """The sheet with a row for each train. The rows that come from one duty's row all keep that row's number."""
    header = find_header(sheet, DUTY_TABLE_COLUMNS)
    if "duty" not in header.positions:
        return sheet
    duty = header.positions["duty"][0]
    body = [row for row in header.body() if header_key(row.cell(duty)) not in _TOTAL]
    sheet = replace(sheet, rows=[*sheet.rows[: header.index + 1], *body])
    width = max(len(row.cells) for row in (header.row, *body))
    keys = [header_key(cell) for cell in _padded(header.row, width)]
    trains = _train_columns(keys)
    filled = [at for at in trains if any(row.cell(at) for row in body)]
    if not trains or (header.positions.get("trains") == trains[:1] and filled in ([], trains[:1]) and keys[-1]):
        return sheet
    of_duty = {
        column.name: header.positions[column.name][0]
        for column in (_PLAN["duty"], *_OF_DUTY)
        if column.name in header.positions
    }
    of_train = _columns_of_trains(keys, trains)
    headings = Row(header.row.number, [*of_duty, "trains", *(column.name for column in _OF_TRAIN)])
    rows = (one for row in body for one in _rows_of_duty(row, header, width, list(of_duty.values()), of_train))
    return replace(sheet, rows=[headings, *rows], unfinished=False)


def _rows_of_duty(
    row: Row, header: Header, width: int, of_duty: Sequence[int], of_train: dict[int, dict[str, int]]
) -> Iterator[Row]:
    cells, headings = _padded(row, width), _padded(header.row, width)
    duty, day = [cells[at] for at in of_duty], ""
    yield Row(row.number, duty)  # so that a duty with no train, such as a spare one, keeps its hours
    for at, own in of_train.items():
        if marked := _ON_DAY.match(header_key(headings[at])):
            day = marked[1] or marked[2]
        typed = {"day": day} | {name: cells[place] for name, place in own.items()}
        if cells[at] or any(cells[place] for place in own.values()):
            yield Row(row.number, [*duty, cells[at], *(typed.get(column.name, "") for column in _OF_TRAIN)])


def _train_columns(keys: Sequence[str]) -> list[int]:
    """The columns headed "train 1", "列車2", "3" or "day 2", and those with no heading that follow one of them."""
    found: list[int] = []
    for at, key in enumerate(keys):
        word = _NUMBERING.sub("", _ON_DAY.sub("", key))
        if word in _spellings(_TRAINS) or (not word and (key or at - 1 in found)):
            found.append(at)
    return found


def _columns_of_trains(keys: Sequence[str], trains: Sequence[int]) -> dict[int, dict[str, int]]:
    """The places of each train's own columns, as in "train 1, from 1, to 1, train 2, from 2, to 2"."""
    own: dict[int, dict[str, int]] = defaultdict(dict)
    for column in _OF_TRAIN:
        places = [at for at, key in enumerate(keys) if _NUMBERING.sub("", key) in _spellings(column)]
        for number, at in enumerate(at for at in places if at not in trains):
            nearest = max((train for train in trains if train < at), default=trains[0])
            own[trains[number] if len(places) == len(trains) else nearest].setdefault(column.name, at)
    numbers = [[int(number) for number in re.findall("[0-9]+", keys[at])] for at in trains]
    # Numbered headings give the order, unless each day counts from 1 again.
    numbered = all(numbers) and len(set(map(tuple, numbers))) == len(numbers)
    return (
        {at: own[at] for _, at in sorted(zip(numbers, trains, strict=True))}
        if numbered
        else {at: own[at] for at in trains}
    )


def _spellings(column: Column) -> set[str]:
    return {header_key(text) for text in (column.name, *column.aliases.split())}


def _padded(row: Row, width: int) -> list[str]:
    return [*row.cells, *[""] * (width - len(row.cells))]
