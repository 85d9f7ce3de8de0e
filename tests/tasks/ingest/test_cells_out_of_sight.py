"""What a workbook shows but does not hold: the text of merged cells, and the values of formulas."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from data_contracts.problems import InputRefused
from tasks.ingest.crew_tables import read_base_duties
from tasks.ingest.date_cells import Period
from tasks.ingest.merged_cells import other_merges
from tests.support.calendars import july
from tests.support.exports import read
from tests.tasks.ingest.test_workbooks import HEADER, xlsb, zipped

ROWS = [[*HEADER, "days"], ["A-01", "A", "day", "6:00", "13:00", "weekday"], ["A-02", "A", "day", "6:00", "13:00"]]


def xlsx(rows, *merges):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(file)
    return file.getvalue()


def xls():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("表", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    sheet.write_merge(1, 2, 5, 5, "weekday")
    book.save(file)
    return file.getvalue()


def ods(last_cells):
    cell = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'
    span = {"weekday": ' table:number-rows-spanned="2" table:number-columns-spanned="1"'}
    rows = ["".join(cell.format(span.get(text, ""), text) for text in row) for row in ROWS]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in (*rows[:2], rows[2] + last_cells))
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f'<office:spreadsheet><table:table table:name="表">{table}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>"
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})


def with_formula(value):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.write_formula("F3", "=F2", None, value)
    return file.getvalue()


def days(tmp_path, data):
    (tmp_path / "duties").write_bytes(data)
    return read_base_duties(tmp_path / "duties", 0, Period(july(1), july(31)))["days"].to_list()


@pytest.mark.parametrize(
    "data",
    [
        xlsx(ROWS, "F2:F3"),
        xlsx([["July"], *ROWS, [None] * 6 + ["a note"]], "A1:F1", "F3:F5"),
        xls(),
        ods("<table:covered-table-cell/>"),
        with_formula("weekday"),
    ],
    ids=["xlsx", "title and note", "xls", "ods", "formula"],
)
def test_each_row_has_the_text_that_it_shows(tmp_path, data):
    assert days(tmp_path, data) == ["weekday", "weekday"]


def test_merges_of_a_binary_workbook():
    with zipfile.ZipFile(io.BytesIO(xlsb(["A"] * 5, 0))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/worksheets/sheet1.bin"] += bytes([176 & 127 | 128, 1, 16]) + struct.pack("<4I", 1, 2, 5, 5)
    assert other_merges(zipfile.ZipFile(io.BytesIO(zipped(parts)))) == {"表": [((1, 5), (2, 5))]}


def test_a_heading_merged_over_trains_holds_for_each(tmp_path):
    rows = [["train", 1, 3], ["type", "rapid"], ["days", "weekday"], ["A", "6:00", "7:00"], ["B", "6:30", "7:30"]]
    (tmp_path / "grid.xlsx").write_bytes(xlsx(rows, "B2:C2", "B3:C3"))
    assert set(read(tmp_path / "grid.xlsx").calls["type", "days"].rows()) == {("rapid", "weekday")}


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (xlsx([*ROWS[:2], [*ROWS[2], "=F2"]]), "row 3, column days: the cell F3 holds a formula"),
        (xlsx([*ROWS[:2], [*ROWS[2][:4], "=E2"]]), "row 3, column sign_off: the cell E3 holds a formula"),
        (with_formula(0), "the cell F3 holds a formula"),
        (ods('<table:table-cell table:formula="of:=[.F2]"/>'), "row 3, column days: the cell holds a formula"),
    ],
    ids=["text", "time", "zero", "ods"],
)
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, data, said):
    with pytest.raises(InputRefused, match=said):
        days(tmp_path, data)
