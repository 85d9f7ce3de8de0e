"""calamine gives an empty cell for a formula that failed, or was never calculated. So those become text first."""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from functools import partial

UNCALCULATED = "#UNCALCULATED"  # in a cell's text, before its address if that is known

# A program that writes formulas gives them no value, or 0 and a request to calculate on opening.
_XLSX_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\s([^<>]*)(?<!/)><\1f(?:\s[^<>]*)?(?:/>|>[^<]*</\1f>)(?:<\1v ?/>|<\1v>(0?)</\1v>)?</\1c>"
)
_ODS_FORMULA = re.compile(
    rb"<table:table-cell(?![^<>]*value-type=)([^<>]*\stable:formula=[^<>]*?)(?:/>|></table:table-cell>)"
)
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_ODS_ERROR = re.compile(rb'<table:table-cell\s[^<>]*value-type="error"[^<>]*>')
_ODS_VALUE = re.compile(rb'\s(?:office|calcext):(?:string-value|value|value-type)="[^"]*"')
_XLSB_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ERROR_RECORD, _TEXT_RECORD, _FORMULA_ERROR_RECORD = 3, 6, 11
_CELL_BYTES = 8  # its column and style, which every cell record starts with


def errors_as_text(archive: zipfile.ZipFile) -> bytes | None:
    """The workbook with its errors as text cells, or None if it has none."""
    mended, books = {}, [name for name in archive.namelist() if name.endswith("/workbook.xml")]
    uncalculated = any(re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", archive.read(name)) for name in books)
    for name in archive.namelist():
        if (mend := _mender(name, uncalculated)) and (new := mend(old := archive.read(name))) != old:
            mended[name] = new
    if not mended:
        return None
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, mended.get(name) or archive.read(name))
    return packed.getvalue()


def _mender(part: str, uncalculated: bool) -> Callable[[bytes], bytes] | None:
    if part == "content.xml":
        return _ods
    if re.search(r"worksheets/(?!binaryIndex)[^/]*\.bin$", part):
        return _xlsb
    return partial(_xlsx, uncalculated=uncalculated) if part.endswith(".xml") else None


def _xlsx(sheet: bytes, uncalculated: bool) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, zero = cell.groups()
        if (zero and not uncalculated) or (re.search(rb"\bt=.str", attributes) and b"v" in cell[0][-16:]):
            return cell[0]  # its value really is 0, or an empty text
        address = b"".join(re.findall(rb"\br=.(\w+)", attributes))
        start = b'<%bc r="%b" t="str">' % (prefix, address) if address else b'<%bc t="str">' % prefix
        return start + b"<%bv>%b %b</%bv></%bc>" % (prefix, UNCALCULATED.encode(), address, prefix, prefix)

    sheet = _XLSX_FORMULA.sub(as_text, sheet) if b"<f" in sheet or b":f" in sheet else sheet
    return _XLSX_ERROR.sub(rb"\1str", sheet) if b'"e"' in sheet or b"'e'" in sheet else sheet


def _ods(content: bytes) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        return _ODS_VALUE.sub(b"", cell[0]).replace(b"table-cell", b'table-cell office:value-type="string"', 1)

    if b"table:formula=" in content:
        text = b' office:value-type="string" office:string-value="%b"/>' % UNCALCULATED.encode()
        content = _ODS_FORMULA.sub(rb"<table:table-cell\1" + text, content)
    return _ODS_ERROR.sub(as_text, content) if b'value-type="error"' in content else content


def _xlsb(sheet: bytes) -> bytes:
    parts, copied = [], 0
    for kind, at, body, end in xlsb_records(sheet):
        if kind in (_ERROR_RECORD, _FORMULA_ERROR_RECORD):
            text = _XLSB_ERRORS.get(sheet[body + _CELL_BYTES], "#VALUE!")
            cell = sheet[body : body + _CELL_BYTES] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            parts += [sheet[copied:at], bytes([_TEXT_RECORD, len(cell)]), cell]
            copied = end
    return b"".join([*parts, sheet[copied:]])


def xlsb_records(part: bytes) -> Iterator[tuple[int, int, int, int]]:
    """A part is a run of records. Each comes as its type, and where it starts, its body starts and it ends."""
    at = 0
    while at < len(part):
        kind, body = _number(part, at)
        length, body = _number(part, body)
        yield kind, at, body, body + length
        at = body + length


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first; and where it ends."""
    number = 0
    for size, byte in enumerate(data[at : at + 4], start=1):
        number |= (byte & 0x7F) << 7 * (size - 1)
        if byte < 0x80:
            return number, at + size
    raise ValueError("a record is cut short")
