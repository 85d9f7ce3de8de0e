"""A feed's tables as text. Nothing is ever written to a path that an archive names."""

import lzma
import tempfile
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, TypeVar

import polars as pl

from data_contracts.messages import msg, sentences
from data_contracts.problems import InputRefused, Problem, row_place
from tasks.ingest import limits
from tasks.ingest.gtfs import supplements
from tasks.ingest.gtfs.table_file import as_plain_csv
from tasks.ingest.imported import some_of
from tasks.ingest.table import FORMULA_ERROR

EXPORT_AGAIN = msg("gtfs.export_again")
_NEEDED = ("stop_times", "trips", "stops", "routes")
_TABLES: tuple[str, ...] = (*_NEEDED, "agency", "calendar", "calendar_dates", "frequencies", "transfers")
_TABLES += tuple(table + supplements.SUFFIX for table in supplements.KEYS)
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError, OSError)
_CHUNK = 4 * limits.MEGABYTE
_ALWAYS_UNPACKED = 32 * limits.MEGABYTE  # a small feed may be as repetitive as it likes
_FOLDER_DEPTHS = ("*", "*/*", "*/*/*")
_MOST_REPORTED = 10
_UNKNOWN_SHARE = 0.05

Member = TypeVar("Member")


class _ColumnsMissing(InputRefused):
    pass


class Feed:
    def __init__(self, name: str, openers: Mapping[str, Callable[[], IO[bytes]]], scratch: Path) -> None:
        self.name = name
        self._openers = openers
        self._scratch = scratch
        self._deleted: dict[str, set[str]] = defaultdict(set)  # ids, by table

    def table(
        self, table: str, needed: Sequence[str], optional: Sequence[str] = (), where: pl.Expr | None = None
    ) -> pl.DataFrame:
        """Trimmed text with empty cells null, and `row`. A table that the feed lacks has no rows.

        With `where`, only those rows and the named columns are ever held in memory. TODS supplements are applied.
        """
        keys = supplements.KEYS[table] if table + supplements.SUFFIX in self._openers else []
        unasked = [key for key in keys if where is not None and key not in needed]
        rows = self._read(table, [*needed, *unasked], optional, where)
        if keys:
            supplement = self._supplement(table)
            columns = [
                name for name in supplement.columns if name in rows or not (where is not None or "tods_" in name)
            ]
            rows = supplements.supplemented(rows, supplement.select(*columns, "tods_delete"), keys)
            rows = rows if where is None else rows.filter(where).drop(unasked)
        for other in supplements.REFERS_TO.get(table, ()):
            if other + supplements.SUFFIX in self._openers:
                self._supplement(other)
            (key,) = supplements.KEYS[other]
            if self._deleted[other] and key in rows:
                gone = pl.col(key).is_in(self._deleted[other]).fill_null(False)
                self._deleted[table].update(rows.filter(gone)[supplements.KEYS[table][0]])
                rows = rows.filter(~gone)
        return rows

    def _supplement(self, table: str) -> pl.DataFrame:
        keys = supplements.KEYS[table]
        supplement = self._read(table + supplements.SUFFIX, keys, ("tods_delete",), None)
        self._deleted[table].update(supplement.filter(supplements.DELETE)[keys[0]])
        return supplement

    def _read(self, table: str, needed: Sequence[str], optional: Sequence[str], where: pl.Expr | None) -> pl.DataFrame:
        empty = pl.DataFrame(schema=dict.fromkeys((*needed, *optional), pl.String) | {"row": pl.UInt32})
        file, copy = self.file(table), self._scratch / f"{table}.csv"
        layout = as_plain_csv(self._chunks(table), copy, file) if table in self._openers else None
        if layout is None:
            if table in _NEEDED:
                raise InputRefused.of(file, "", "gtfs.empty", remedy=EXPORT_AGAIN)
            return empty
        if missing := [column for column in needed if column not in layout.columns]:
            raise _ColumnsMissing(Problem.of(file, row_place(1), "gtfs.no_column", name=name) for name in missing)
        kept = [name for name in layout.columns if where is None or name in empty.columns]
        try:
            rows = layout.scan(copy).select(pl.col(kept).str.strip_chars(" \t\r\u3000").replace("", None), "row")
            rows = rows.filter(pl.any_horizontal(pl.col(kept).is_not_null()) if where is None else where)
            found = rows.head(limits.MAX_KEPT_ROWS + 1).collect(engine="streaming")
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            raise InputRefused.of(file, "", "gtfs.no_table") from None
        finally:
            copy.unlink()
        limits.check_limit(file, found.height, limits.MAX_KEPT_ROWS, "limit.kept_rows")
        # Feeds get edited in spreadsheets, and a lookup that failed names nothing.
        names = pl.col([name for name in kept if name.endswith("_name") or name == "block_id"])
        found = found.with_columns(pl.when(~names.str.contains(FORMULA_ERROR)).then(names))
        return found.with_columns(pl.lit(None, pl.String).alias(name) for name in optional if name not in kept)

    def side_table(self, table: str, columns: Sequence[str], where: pl.Expr) -> pl.DataFrame:
        """A table in which every column is optional: without one of these, it has no rows that matter."""
        try:
            return self.table(table, columns, where=where)
        except _ColumnsMissing:
            return pl.DataFrame(schema=dict.fromkeys(columns, pl.String))

    def file(self, table: str) -> str:
        return f"{self.name}: {table}.txt"

    def refuse_where(self, table: str, rows: pl.DataFrame, fault: pl.Expr, column: str, message: str) -> None:
        """Refuse the feed if any of these rows is at fault, naming the first few."""
        faulty = rows.filter(fault).select("row", column).unique().sort("row")
        remedy: str = msg("gtfs.correct")
        if faulty.height > _MOST_REPORTED:
            remedy = sentences(msg("gtfs.one_of", n=faulty.height), remedy)
        if faulty.height:
            raise InputRefused(
                Problem(
                    self.file(table + supplements.SUFFIX * (row < 0)),
                    row_place(abs(row), column),
                    message,
                    remedy,
                    value or "",
                )
                for row, value in faulty.head(_MOST_REPORTED).iter_rows()
            )

    def few_unknown(self, table: str, rows: pl.DataFrame, column: str, known: pl.Series, message: str) -> list[str]:
        """The ids in this column that their own table lacks. Published feeds have a few; many mean damage."""
        unknown = ~pl.col(column).is_in(known.implode()).fill_null(False)
        ids = rows.filter(unknown)[column].unique(maintain_order=True)
        if ids.has_nulls() or ids.len() > _UNKNOWN_SHARE * rows[column].n_unique():
            self.refuse_where(table, rows, unknown, column, message)
        return ids.to_list()

    def _chunks(self, table: str) -> Iterator[bytes]:
        try:
            with self._openers[table]() as member:
                yield from iter(partial(member.read, _CHUNK), b"")
        except _ZIP_FAULTS:
            raise _damaged(self.file(table)) from None


def whole_number(column: str) -> pl.Expr:
    """Null where the cell is none. Scripts that edit feeds write 2 as 2.0."""
    number = pl.col(column).cast(pl.Float64, strict=False)
    return pl.when(number == number.floor()).then(number.cast(pl.Int64, strict=False))


def is_feed(path: Path) -> bool:
    """Whether this is a folder, or a zip other than a workbook."""
    try:
        if not path.is_file():
            return path.is_dir()
        with zipfile.ZipFile(path) as archive:
            return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
    except _ZIP_FAULTS:
        return path.suffix.lower() == ".zip"


def feed_files(folder: Path) -> dict[str, Path]:
    """The tables of the feed in this folder, or in one inside it."""
    paths = (path for depth in _FOLDER_DEPTHS for path in folder.glob(depth) if path.is_file())
    return _choose_feed(((path.relative_to(folder).as_posix(), path) for path in paths), folder.name)


@contextmanager
def open_feed(path: Path, name: str, only: Sequence[str] = ()) -> Iterator[Feed]:
    """Open a feed's zip or folder. With `only`, those tables are enough."""
    with ExitStack() as stack:
        openers: dict[str, Callable[[], IO[bytes]]]
        if path.is_dir():
            files = feed_files(path)
            size = sum(file.stat().st_size for file in files.values())
            openers = {table: partial(_open_bytes, file) for table, file in files.items()}
        else:
            packed = path.stat().st_size
            limits.check_limit(
                name, packed // limits.MEGABYTE, limits.MAX_FILE_BYTES // limits.MEGABYTE, "limit.packed"
            )
            try:
                archive = stack.enter_context(zipfile.ZipFile(path))
            except _ZIP_FAULTS:
                raise _damaged(name) from None
            members = _choose_feed(((member.filename, member) for member in archive.infolist()), name)
            size = sum(member.file_size for member in members.values())  # zipfile reads no further than it says
            if size > _ALWAYS_UNPACKED:
                limits.check_limit(name, size // packed, limits.MAX_PACKING, "limit.packing")
            openers = {table: partial(archive.open, member) for table, member in members.items()}
        most = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
        limits.check_limit(name, size // limits.MEGABYTE, most, "limit.tables")
        _check_complete(openers, name, only)
        yield Feed(name, openers, Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="kouro-gtfs-"))))


def _open_bytes(file: Path) -> IO[bytes]:
    return file.open("rb")


def _choose_feed(members: Iterable[tuple[str, Member]], name: str) -> dict[str, Member]:
    """The tables of the outermost folder that has stop times."""
    folders: dict[PurePosixPath, dict[str, Member]] = defaultdict(dict)
    for written, member in members:
        path = PurePosixPath(written.replace("\\", "/"))
        if path.stem.lower() in _TABLES and path.suffix.lower() in (".txt", ".csv"):
            tables = folders[path.parent]
            if path.suffix.lower() == ".txt" or path.stem.lower() not in tables:
                tables[path.stem.lower()] = member
    feeds = [folder for folder, tables in folders.items() if "stop_times" in tables]
    outermost = sorted(folder for folder in feeds if len(folder.parts) == min(len(other.parts) for other in feeds))
    if len(outermost) > 1:
        raise InputRefused.of(name, "", "gtfs.several", names=some_of([str(folder) for folder in outermost]))
    return folders[outermost[0]] if outermost else max(folders.values(), key=len, default={})


def _check_complete(tables: Mapping[str, object], name: str, only: Sequence[str]) -> None:
    missing = [f"{table}.txt" for table in only or _NEEDED if table not in tables]
    if not only and "calendar" not in tables and "calendar_dates" not in tables:
        missing.append(msg("common.or", first="calendar.txt", last="calendar_dates.txt"))
    if missing:
        raise InputRefused.of(name, "", "gtfs.incomplete", files=missing)


def _damaged(file: str) -> InputRefused:
    return InputRefused.of(file, "", "gtfs.damaged")
