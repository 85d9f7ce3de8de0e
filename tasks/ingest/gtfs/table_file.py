"""Turn one of a feed's files into a UTF-8 file that polars can stream. Feeds get edited in Excel, too."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from data_contracts.names import fold
from data_contracts.problems import InputRefused, row_place
from tasks.ingest import limits
from tasks.ingest.sheet import find_delimiter
from tasks.ingest.spelling import distinct
from tasks.ingest.text import decode, read_bytes

_HEAD = 65536
_HEADER_WITHIN = 20  # lines
_AN_ID = re.compile(r"(agency|route|trip|stop|service)[_ ](id|name)\b|transfer_type", re.IGNORECASE)
# polars takes every quote for one that opens or closes a cell, and would lose the rows between two that do not.
_STRAY_QUOTE = re.compile(rb'"(?<=[^,;\t|\r\n"]")[^,;\t|\r\n"]')
_OPENING, _CLOSING = (b',"', b'\n"'), (b'",', b'"\r', b'"\n')


@dataclass(frozen=True)
class Layout:
    columns: list[str]
    delimiter: str
    header_line: int  # from 1

    def scan(self, path: Path) -> pl.LazyFrame:
        return pl.scan_csv(
            path,
            has_header=False,
            skip_lines=self.header_line,
            separator=self.delimiter,
            schema=dict.fromkeys(self.columns, pl.String),
            truncate_ragged_lines=True,
            missing_columns="insert",
            extra_columns="ignore",
            raise_if_empty=False,
            glob=False,
        ).with_row_index("row", offset=self.header_line + 1)


def as_plain_csv(chunks: Iterable[bytes], copy: Path, file: str) -> Layout | None:
    """Write the copy, and say how to read it. None if the file is empty."""
    utf8, plain, lines = codecs.getincrementaldecoder("utf-8")(), True, 0
    before, open_quotes = b"\n", 0
    with copy.open("wb") as out:
        for chunk in itertools.chain(chunks, [b""]):
            out.write(chunk)
            lines += chunk.count(b"\n")
            limits.check_limit(file, lines, limits.MAX_ROWS, "limit.rows")
            try:
                utf8.decode(chunk, final=not chunk)
            except UnicodeDecodeError:
                plain = False
                utf8.reset()
            plain = plain and b"\0" not in chunk and b"\x1a" not in chunk
            text, before = before + (chunk.removeprefix(codecs.BOM_UTF8) or b"\n"), chunk[-1:]
            if b'"' in text:
                open_quotes += sum(map(text.count, _OPENING)) - sum(map(text.count, _CLOSING))
                plain = plain and not _STRAY_QUOTE.search(text)
    if not plain or lines < 2 or open_quotes:
        _rewrite(copy, file)
    with copy.open(encoding="utf-8-sig", newline="\n") as table:
        return _layout(table.read(_HEAD), file)


def _rewrite(copy: Path, file: str) -> None:
    """The slow way, for another encoding, other line ends, or quotes that do not enclose a cell."""
    text = decode(read_bytes(copy), file)
    layout = _layout("\n".join(text[:_HEAD].splitlines()), file)
    delimiter = layout.delimiter if layout else ","
    with copy.open("w", encoding="utf-8", newline="") as out:
        try:
            records = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
            csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(records)
        except csv.Error:
            raise InputRefused.of(file, "", "gtfs.open_quote") from None


def _layout(head: str, file: str) -> Layout | None:
    if not head.strip():
        return None
    for number, line in enumerate(head.split("\n")[:_HEADER_WITHIN], start=1):
        if _AN_ID.search(line):
            delimiter = find_delimiter(line)
            names = [fold(name).strip('"\ufeff ').lower() for name in line.split(delimiter)]
            # polars reads a name such as ^a.*$ as a pattern, and `row` is taken.
            names = [re.sub(r"\W", "_", name) or "unnamed" for name in names]
            return Layout(distinct(["row", *names])[1:], delimiter, number)
    raise InputRefused.of(file, row_place(1), "gtfs.no_header", found=head.split("\n")[0][:80])
