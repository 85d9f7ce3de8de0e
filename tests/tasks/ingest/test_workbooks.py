"""Workbooks in each format, as Excel in East Asia and LibreOffice save them."""

import datetime
import io
import re
import struct
import zipfile

import pytest
import xlsxwriter
import xlwt

from data_contracts.clock import HOUR
from data_contracts.problems import InputRefused
from tasks.ingest.crew_tables import read_base_duties
from tasks.ingest.date_cells import Period
from tasks.ingest.scenario import load_scenario
from tests.support.calendars import july
from tests.support.exports import CASES, refusal_of
from tests.support.saving import as_workbook

HEADER = ["duty", "depot", "kind", "sign_on", "sign_off"]
# The date and time formats that Excel has built in for Japanese, Chinese and Korean. A file holds only their number.
EAST_ASIAN = [*range(27, 37), *range(50, 59)]
SECOND_OF_JANUARY = 46024.0


def xlsx(row, number_format, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": number_format})
        sheet.write_row(0, 0, HEADER)
        for column, cell in enumerate(row):
            if cell == "#N/A":
                sheet.write_formula(1, column, "=NA()", None, cell)
            else:
                sheet.write(1, column, cell, style)
    return file.getvalue()


def xls(row, number_format):
    book, file = xlwt.Workbook(), io.BytesIO()
    book._Workbook__styles._num_formats["built in"] = number_format  # xlwt has no other way to a format's number
    sheet, style = book.add_sheet("表"), xlwt.easyxf(num_format_str="built in")
    for column, (heading, cell) in enumerate(zip(HEADER, row, strict=True)):
        sheet.write(0, column, heading)
        if cell == "#N/A":
            sheet.row(1).set_cell_error(column, "#N/A!")
        else:
            sheet.write(1, column, cell, style)
    book.save(file)
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsb(row, number_format):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if value == "#N/A":
            return record(11, start + bytes([42]) + bytes(10))
        return record(6, start + wide(value)) if isinstance(value, str) else record(5, start + struct.pack("<d", value))

    rows = b"".join(
        record(0, struct.pack("<I", number) + bytes(13)) + b"".join(map(cell, range(5), cells))
        for number, cells in enumerate([HEADER, row])
    )
    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 4)) + record(145) + rows + record(146) + record(130)
    listed = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("表"))
    style = record(617, struct.pack("<I", 1)) + record(47, struct.pack("<HH", 0, number_format) + bytes(12))
    relation = '<Relationships><Relationship Id="{}" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": relation.format("rId1", f"{kinds}officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": relation.format("rId1", f"{kinds}worksheet", "worksheets/sheet1.bin"),
            "xl/styles.bin": style + record(618),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def ods(row, _=None):
    def cell(value):
        if value == "#N/A":
            kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        elif value == SECOND_OF_JANUARY:
            kind = 'office:value-type="date" office:date-value="2026-01-02"'
        elif isinstance(value, float):
            kind = f'office:value-type="time" office:time-value="PT{round(value * 24):02}H00M00S"'
        else:
            kind = 'office:value-type="string"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>" for cells in (HEADER, row))
    table = f'<office:spreadsheet><table:table table:name="表">{rows}</table:table></office:spreadsheet>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content><office:body>{table}</office:body></office:document-content>",
        }
    )


def hours(tmp_path, data):
    (tmp_path / "duties").write_bytes(data)
    duties = read_base_duties(tmp_path / "duties", 0, Period(july(1), july(31)))
    return [time / HOUR for time in duties.select("sign_on", "sign_off").row(0)]


def test_japanese_times():
    loaded = load_scenario(CASES / "japanese-times")
    assert not loaded.problems
    assert loaded.base_duties.select("sign_on", "sign_off").rows() == [(6 * HOUR, 12 * HOUR)]


def test_a_name_that_became_a_date():
    (problem,) = load_scenario(CASES / "name-became-a-date").problems
    assert re.match(r"base_duties.xlsx, .*row 2, column duty.*: the cell holds a date.*2026-01-02", str(problem))


@pytest.mark.parametrize("save", [xlsx, xls, xlsb, ods])
def test_each_built_in_format_is_known(tmp_path, save):
    for number in [14, 20, 46, *EAST_ASIAN]:
        assert hours(tmp_path, save(["A-01", "A", "day", 0.25, 1.25], number)) == [6, 30]
        assert hours(tmp_path, save(["A-01", "A", "day", 0.5, 1.0], number)) == [12, 24]
        with pytest.raises(InputRefused, match=r"column duty.*: the cell holds a date"):
            hours(tmp_path, save([SECOND_OF_JANUARY, "A", "day", 0.25, 0.5], number))


@pytest.mark.parametrize("save", [xlsx, xls, xlsb, ods])
def test_a_failed_formula_is_no_empty_cell(tmp_path, save):
    with pytest.raises(InputRefused, match=r"column depot.*: the cell holds a spreadsheet's error.*#N/A"):
        hours(tmp_path, save(["A-01", "#N/A", "day", 0.25, 0.5], 20))


def test_times_in_the_1904_date_system(tmp_path):
    assert hours(tmp_path, xlsx(["A-01", "A", "day", 0.25, 1.25], 32, date_1904=True)) == [6, 30]


@pytest.mark.parametrize(("row", "column", "place"), [(0, 1, "row 1, column B"), (2, 0, "row 3, column A")])
def test_a_date_among_a_grids_names_is_refused(tmp_path, row, column, place):
    rows = [["train", "1M"], ["A", "6:00"], ["B", "6:10"]]
    rows[row][column] = datetime.date(2026, 1, 2)
    (tmp_path / "grid.xlsx").write_bytes(as_workbook(rows))
    assert f"{place}: the cell holds a date" in refusal_of(tmp_path / "grid.xlsx")


def test_a_stray_cell_far_away_is_named_as_the_cause(tmp_path):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write("XFD1048576", "x")
    with pytest.raises(InputRefused, match="Ctrl"):
        hours(tmp_path, file.getvalue())
