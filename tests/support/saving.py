"""A clean CSV table, saved again as people and spreadsheets save it."""

import csv
import datetime
import io
import re

import openpyxl
import xlwt

from data_contracts.clock import DAY
from data_contracts.dates import parse_clock

_CLOCK = re.compile(r"\d\d:\d\d")
_JAPANESE = {
    "vehicle,train,type,station,arrival,departure": "運用,列車番号,種別,駅名,着時刻,発時刻",
    "station,relief,beds": "駅,交代,宿泊",
    "duty,depot,kind,sign_on,sign_off": "行路,区所,勤務種別,出勤,退勤",
    "from,to,mode,minutes": "発駅,着駅,交通手段,所要時間（分）",
    "job,type,from,start,to,end": "作業,種別,開始場所,開始時刻,終了場所,終了時刻",
    "duty,activity,day,vehicle,from,start,to,end": "行路,作業,日目,運用,発駅,発時刻,着駅,着時刻",
}
_FULL_WIDTH = str.maketrans("0123456789:", "０１２３４５６７８９：")


def as_csv(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_workbook(*sheets):
    """Each sheet is its rows, or a pair of its name and its rows."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for sheet in sheets:
        name, rows = sheet if isinstance(sheet, tuple) else (None, sheet)
        written = book.create_sheet(name)
        for row in rows:
            written.append([None if cell == "" else cell for cell in row])
    book.save(file)
    return file.getvalue()


def as_old_workbook(rows):
    """Excel 97-2003, with a hidden copy of the sheet. A float is a time."""
    book, file, clock = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="[h]:mm")
    for hidden, name in enumerate(["表", "copy"]):
        sheet = book.add_sheet(name)
        sheet.visibility = hidden
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#N/A":
                    sheet.row(number).set_cell_error(column, "#N/A!")
                else:
                    sheet.write(number, column, cell, *[clock] * isinstance(cell, float))
    book.save(file)
    return file.getvalue()


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def _times(rows, write):
    return [[write(parse_clock(cell)) if _CLOCK.fullmatch(cell) else cell for cell in row] for row in rows]


def _words(rows, **words):
    return [rows[0], *([words.get(cell, cell) for cell in row] for row in rows[1:])]


def _numbers(rows):
    return [[int(cell) if str(cell).isdigit() else cell for cell in row] for row in rows]


def _japanese(rows):
    words = _words(rows, yes="○", no="×", day="日勤", overnight="泊", work="乗務", ride="便乗")
    return [_JAPANESE[",".join(rows[0])].split(","), *words[1:]]


def _clock(pattern):
    return lambda seconds: pattern.format(seconds // 3600, seconds // 60 % 60)


def _time_of_day(seconds):
    moment = datetime.datetime(1899, 12, 31) + datetime.timedelta(seconds=seconds)
    return moment.time() if seconds < DAY else moment


# From a table's rows to a file's bytes.
FORMS = {
    "utf-8 with a mark": lambda rows: as_csv(rows, "utf-8-sig"),
    "unicode text": lambda rows: as_csv(_japanese(rows), "utf-16", delimiter="\t"),
    "utf-16 without a mark": lambda rows: as_csv(rows, "utf-16-be"),
    "cp932": lambda rows: as_csv(_japanese(rows), "cp932"),
    "semicolons, all quoted": lambda rows: as_csv(rows, delimiter=";", quoting=csv.QUOTE_ALL),
    "old mac line ends": lambda rows: as_csv(rows, lineterminator="\r"),
    "declared delimiter": lambda rows: b"sep=;\r\n" + as_csv(rows, delimiter=";"),
    "title, gaps and a note": lambda rows: as_csv([["July, draft 2"], [], *rows[:2], ["", ""], *rows[2:], ["※ 暫定"]]),
    "header on each page": lambda rows: as_csv([*rows[:2], rows[0], *rows[2:]]),
    "headings in capitals": lambda rows: as_csv([[f" {h.upper().replace('_', ' ')} " for h in rows[0]], *rows[1:]]),
    "columns reversed, one added": lambda rows: as_csv([[*row[::-1], "remark"] for row in rows]),
    "full width": lambda rows: as_csv(_times(rows, lambda s: _clock("{}:{:02}")(s).translate(_FULL_WIDTH)), "cp932"),
    "5:30:00": lambda rows: as_csv(_times(rows, _clock("{}:{:02}:00"))),
    "530": lambda rows: as_csv(_times(rows, _clock("{}{:02}"))),
    "fractions of a day": lambda rows: as_csv(_times(rows, lambda seconds: f"{seconds / DAY:.9f}")),
    "TRUE": lambda rows: as_csv(_words(rows, yes="TRUE", no="FALSE", day="Day")),
    "1": lambda rows: as_csv(_words(rows, yes="1", no="0")),
    "ticks alone": lambda rows: as_csv(_words(rows, yes="○", no="")),
    "excel durations": lambda rows: as_workbook(_numbers(_times(rows, lambda s: datetime.timedelta(seconds=s)))),
    "excel times of day": lambda rows: as_workbook(_words(_times(rows, _time_of_day), yes=True, no=False)),
    "excel numbers": lambda rows: as_workbook(_numbers(_times(rows, _clock("{}{:02}")))),
    "excel 97": lambda rows: as_old_workbook(_words(_numbers(_times(rows, lambda s: s / DAY)), yes=True, no=False)),
    "excel, offset on a later sheet": lambda rows: as_workbook([["Notes"]], [[], *(["", *row] for row in rows)]),
}
