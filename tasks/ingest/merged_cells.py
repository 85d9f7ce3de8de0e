"""Merged cells. A workbook holds their text in the first alone, so the others would read as empty."""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree

from tasks.ingest.error_cells import xlsb_records

Merge = tuple[tuple[int, int], tuple[int, int]]  # the first and the last cell, each as row and column from 0

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_SHEET_RECORD, _MERGE_RECORD = 156, 176
_WIDEST = 1000  # columns; a band across a whole sheet is no table's cell


class Covered(str):
    """A cell under a merged one. It is empty, as a title's or a date's neighbour should be, but to `shown`."""

    text: str
    below: bool  # it lies under the first cell, and not beside it

    def __new__(cls, text: str = "", below: bool = False) -> "Covered":
        cell = super().__new__(cls, "")
        cell.text, cell.below = text, below
        return cell


def shown(cell: str) -> str:
    """The text that a person sees in the cell."""
    return cell.text if isinstance(cell, Covered) else cell


def with_covered(rows: Iterable[list[str]], merges: Iterable[Merge]) -> Iterator[list[str]]:
    starting: dict[int, list[Merge]] = defaultdict(list)
    for merge in merges:
        starting[merge[0][0]].append(merge)
    open_merges: list[tuple[Merge, str]] = []
    for number, cells in enumerate(rows):
        open_merges = [one for one in open_merges if one[0][1][0] >= number]
        open_merges += [(one, cells[one[0][1]]) for one in starting.get(number, ()) if one[0][1] < len(cells)]
        filled = len(cells) - cells.count("")
        for ((top, left), (_, right)), text in open_merges if filled else ():
            if number > top or filled > 1:  # one cell alone in its row is a title or a note
                cells += [""] * (min(right, left + _WIDEST) + 1 - len(cells))
                for at in range(left, min(right, left + _WIDEST) + 1):
                    cells[at] = cells[at] or Covered(text, at == left)
        yield cells


def other_merges(archive: zipfile.ZipFile) -> dict[str, list[Merge]]:
    """The merged cells of each sheet in an .ods or .xlsb file, of which calamine gives none."""
    names = archive.namelist()
    return dict(_ods(archive.read("content.xml")) if "content.xml" in names else _xlsb(archive))


def _ods(content: bytes) -> Iterator[tuple[str, list[Merge]]]:
    row, column, merges = 0, 0, list[Merge]()
    for _, element in ElementTree.iterparse(io.BytesIO(content)) if b"-spanned=" in content else ():
        kind = element.tag.removeprefix(_TABLE)
        if kind in ("table-cell", "covered-table-cell"):
            down, across = (int(element.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            merges += [((row, column), (row + down - 1, column + across - 1))] if down * across > 1 else []
            column += int(element.get(f"{_TABLE}number-columns-repeated", 1))
        elif kind == "table-row":
            row, column = row + int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
            element.clear()
        elif kind == "table":
            yield element.get(f"{_TABLE}name", ""), merges
            row, merges = 0, []


def _xlsb(archive: zipfile.ZipFile) -> Iterator[tuple[str, list[Merge]]]:
    if "xl/workbook.bin" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    parts = {link.get("Id"): "xl/" + re.sub("^/xl/", "", link.get("Target", "")) for link in links}
    book = archive.read("xl/workbook.bin")
    for kind, _, body, end in xlsb_records(book):
        if kind == _SHEET_RECORD:  # its state and number, then two texts that each start with their length
            second = body + 12 + 2 * int.from_bytes(book[body + 8 : body + 12], "little")
            link, name = book[body + 12 : second].decode("utf-16-le"), book[second + 4 : end].decode("utf-16-le")
            sheet = archive.read(parts[link]) if link in parts else b""
            found = (
                struct.unpack_from("<4I", sheet, at) for kind, _, at, _ in xlsb_records(sheet) if kind == _MERGE_RECORD
            )
            yield name, [((top, left), (bottom, right)) for top, bottom, left, right in found]
