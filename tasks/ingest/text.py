"""From a file to its text, in the encodings that Excel and Notepad save."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from data_contracts.foreign import recognised
from data_contracts.messages import msg
from data_contracts.names import did_you_mean
from data_contracts.problems import InputRefused, line_place
from tasks.ingest import limits

_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_CODE_PAGES = ["cp932", "cp1252", "euc_jp"]  # with more to choose from, short files are misread
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_FENCE = re.compile(r"^```\w*", re.MULTILINE)  # around text that was copied from a page


@dataclass
class CodePages:
    """The encodings of the files that are not Unicode."""

    stated: str | None = None  # the `encoding` key
    guessed: dict[str, str] = field(default_factory=dict)  # by file, where there is no key


_code_pages: ContextVar[CodePages | None] = ContextVar("code_pages", default=None)


@contextmanager
def code_pages(stated: str | None) -> Iterator[CodePages]:
    """All text that is read meanwhile is Unicode or in the stated encoding. With none, the outer one holds."""
    outer = _code_pages.get()
    token = _code_pages.set(own := CodePages(stated) if stated or outer is None else outer)
    try:
        yield own
    finally:
        _code_pages.reset(token)


def by_encoding(guessed: Mapping[str, str]) -> list[str]:
    """For each encoding, a phrase that names its files."""
    files = {encoding: [file for file in guessed if guessed[file] == encoding] for encoding in guessed.values()}
    return [msg("file.in_encoding", files=names, encoding=encoding) for encoding, names in files.items()]


def read_bytes(path: Path, limit: int = limits.MAX_FILE_BYTES) -> bytes:
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            remedy = msg("file.check_name", hint=did_you_mean(path.name, beside))
            raise InputRefused.of(path.name, "", "file.missing", found=str(path), remedy=remedy)
        if not path.is_file():
            raise InputRefused.of(path.name, "", "file.not_a_file")
        limits.check_limit(path.name, path.stat().st_size // limits.MEGABYTE, limit // limits.MEGABYTE, "limit.size")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = recognised(getattr(error, "strerror", None) or str(error))
        remedy = msg("file.close_it")
        raise InputRefused.of(path.name, "", "file.unreadable", remedy=remedy, reason=reason) from None


def decode(data: bytes, file: str) -> str:
    from charset_normalizer import from_bytes

    pages = _code_pages.get() or CodePages()
    allowed = _UNICODE + ([pages.stated] if pages.stated else _CODE_PAGES)
    # Tables are full of marks such as ○ and レ, which at the usual threshold count as garbled text.
    readings = from_bytes(data, cp_isolation=allowed, threshold=1, preemptive_behaviour=False)
    # Names are no prose, so the library's guess at their language counts last. Valid UTF-8 is no accident.
    best = max(
        readings,
        key=lambda one: (one.encoding == "utf_8" and one.multi_byte_usage > 0, -one.chaos, one.multi_byte_usage),
        default=None,
    )
    if best is None:
        raise InputRefused.of(file, "", "file.encoding")
    if best.encoding not in _UNICODE and not (pages.stated or data.isascii()):
        pages.guessed[file] = best.encoding
    # Files joined together keep each part's mark, and DOS programs end theirs with Ctrl-Z.
    text = str(best).replace("\ufeff", "").removesuffix("\x1a")
    if control := _CONTROL.search(text):
        raise InputRefused.of(file, line_place(text.count("\n", 0, control.start()) + 1), "file.not_text")
    return _FENCE.sub("", text) if text.lstrip().startswith("```") else text
