"""What every command prints through, in the user's language. Markup is off, so that a name stays text."""

import json
import re
import shlex
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from data_contracts import messages
from data_contracts.messages import msg
from data_contracts.problems import Problem
from tasks.ingest.language import Languages
from tasks.store.long_paths import ordinary

# Exit statuses.
OK, FAILED, REFUSED, UNCOVERED, INTERRUPTED = 0, 1, 2, 3, 130

# Soft wrap leaves long lines to the terminal, so that paths and rows can be copied and searched whole.
console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
error_console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNBOUNDED = 10_000


languages = Languages()  # of the command that is running


def plain(text: object) -> str:
    """The text in the user's language, with the control characters that a terminal would obey spelt out."""
    said = messages.say(str(text), languages.language)
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", ordinary(said))


def as_argument(text: object) -> str:
    """The text, quoted for a command to paste. Windows' cmd knows no single quotes, and Japanese needs none."""
    word = str(text)
    if re.fullmatch(r"[\w@%+=:,./-]+", word):
        return word
    return subprocess.list2cmdline([word]) if sys.platform == "win32" else shlex.quote(word)


def short_path(path: Path) -> Path:
    """Relative to the working folder, if it lies below that."""
    path = Path(ordinary(str(path)))
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def say(text: object = "", style: str = "") -> None:
    console.print(Text(plain(text), style))


def note(text: object) -> None:
    """Beside the command's output, not part of it."""
    error_console.print(plain(text))


def warn(text: object) -> None:
    error_console.print(Text.assemble((plain(msg("terminal.warning")), "bold yellow"), plain(text)))


def error(text: object) -> None:
    error_console.print(Text.assemble((plain(msg("terminal.error")), "bold red"), plain(text)))


def print_warnings(warnings: Iterable[Problem]) -> None:
    for warning in dict.fromkeys(warnings):
        warn(warning)


def print_refusal(problems: Sequence[Problem]) -> None:
    for problem in problems:
        error(problem)
    if len(problems) > 1:
        note(msg("terminal.refused", n=len(problems)))


def print_interrupted() -> None:
    error_console.show_cursor()
    note(msg("terminal.interrupted"))


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, ensure_ascii=not console.encoding.startswith("utf"), default=str))


def journey(trip: Mapping[str, Any]) -> str:
    """The places and times of a row of TRIPS, in words."""
    return msg("terminal.journey", origin=trip["from"], start=trip["start"], destination=trip["to"], end=trip["end"])


def headings(names: str) -> list[str]:
    return [msg(f"heading.{name}") for name in names.split()]


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], text_columns: Iterable[int] = (0,)) -> None:
    """Print a table at its full width, never cutting a cell. All but `text_columns` align right."""
    cells = list(rows)
    console.print(_table(headers, cells, set(text_columns), gap=2 if fits(headers, cells) else 1), crop=False)


def fits(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> bool:
    """Whether the table's lines would stay whole. Only a terminal wraps them."""
    return not console.is_terminal or (_table(headers, rows, set(), gap=2).width or 0) <= console.width


def _table(headers: Sequence[str], rows: Sequence[Sequence[object]], left: set[int], gap: int) -> Table:
    table = Table(box=None, pad_edge=False, padding=(0, gap, 0, 0), header_style="bold")
    for index, header in enumerate(headers):
        table.add_column(Text(plain(header)), justify="left" if index in left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    table.width = console.measure(table, options=console.options.update_width(_UNBOUNDED)).maximum
    return table
