"""TOML as people type it in Notepad."""

import re
import tomllib
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from operator import methodcaller
from pathlib import Path
from typing import Any

from data_contracts.foreign import recognised
from data_contracts.messages import msg
from data_contracts.names import fold
from data_contracts.problems import InputRefused, line_place
from tasks.ingest import limits
from tasks.ingest.text import decode, read_bytes

Key = tuple[str | int, ...]

_STRING_OR_COMMENT = re.compile(r'("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*+"?|\'[^\'\n]*\'?|#.*)')
# What TOML wants in quotes although it can mean only one thing: a date, a clock time, a key in Japanese.
_UNQUOTED = re.compile(
    r"(?<![\w:.+/-])(?:"
    r"\d{1,4}[/.年-]\d{1,2}[/.月-]\d{1,4}日?(?![\w:/.-]| \d| *=)"
    r"|(?<!\d )\d{1,2}:\d\d(?::\d\d)?(?![\w:.+-])"
    r")|(?<![\w-])[\w-]*[^\x00-\x7f“”‘’「」][\w・-]*(?= *[=.\]])"
)
_FULL_WIDTH = re.compile("[\u00a0\u3000０-９：／＝，．－［］｛｝]")
_TRUTH = re.compile(r"(?<==)( *)(True|TRUE|False|FALSE|yes|no)\b")
_TABLE = re.compile(r"\s*+(\[\[?)([^\[\],]++)\]\]?\s*+(?:#.*)?")
_ASSIGNMENT = re.compile(r"([^=#{\[]++)=")


@dataclass(frozen=True)
class TomlFile:
    name: str
    values: dict[str, Any]
    lines: dict[Key, int]
    notes: dict[Key, str] = field(default_factory=dict)  # the comment on a key's line, and under () all others

    def place(self, key: Key) -> str:
        """Such as "line 12, stages[2].date". Lists count from 1."""
        line = next((self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), None)
        return msg("toml.place", line=line, key=dotted(key)) if line else dotted(key)


def dotted(key: Key) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


def read_toml(path: Path) -> TomlFile:
    text = re.sub(r"\r\n?", "\n", decode(read_bytes(path, limits.MAX_TOML_BYTES), path.name))
    _check_size(path.name, text)
    try:
        try:
            values = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            values = tomllib.loads(_mended(text))
    except (ValueError, RecursionError) as error:
        raise _syntax_error(path.name, text, str(error)) from None
    if not values:
        raise InputRefused.of(path.name, "", "file.empty")
    lines = _key_lines(text)
    return TomlFile(path.name, values, lines, _comments(text, lines))


def _check_size(file: str, text: str) -> None:
    """Before it is parsed, since the parser's memory grows with the square of a key's parts."""
    bare = _STRING_OR_COMMENT.sub("s", text)
    limits.check_setting(file, "", bare.count("=") + bare.count("\n["), limits.MAX_KEYS, "limit.keys")
    parts = max(map(methodcaller("count", "."), re.split(r"[=,\[\]{}\n]", bare))) + 1
    limits.check_setting(file, "", parts, limits.MAX_KEY_PARTS, "limit.key_parts")
    limits.check_setting(file, "", max(map(len, re.split(r"[^\w・-]", bare))), limits.MAX_NAME, "limit.name")


def _comments(text: str, lines: dict[Key, int]) -> dict[Key, str]:
    keys, comments = {line: key for key, line in lines.items()}, defaultdict(list)
    number, counted = 1, 0
    for match in _STRING_OR_COMMENT.finditer(text):
        number, counted = number + text.count("\n", counted, match.start()), match.start()
        if match[0].startswith("#"):
            comments[keys.get(number, ())].append(match[0][1:].removeprefix(" ").rstrip())
    return {key: "\n".join(parts) for key, parts in comments.items()}


def _mended(text: str) -> str:
    parts = _STRING_OR_COMMENT.split(text)
    for index in range(0, len(parts), 2):
        plain = _FULL_WIDTH.sub(lambda match: fold(match[0]) or " ", parts[index])
        plain = _TRUTH.sub(lambda match: match[1] + str(match[2].lower() in ("true", "yes")).lower(), plain)
        parts[index] = _UNQUOTED.sub(r'"\g<0>"', plain)
    return "".join(parts)


def _syntax_error(file: str, text: str, reason: str) -> InputRefused:
    lines = text.rstrip("\n").split("\n")
    at = re.search(r"\(at line (\d+)", reason)
    number = min(int(at[1]), len(lines)) if at else len(lines)
    line = lines[number - 1].strip()
    if re.search("[“”‘’「」＂]", line.partition("#")[0]):
        remedy = msg("toml.quotes")
    elif "\\" in line:
        remedy = msg("toml.path")
    elif "overwrite" in reason or "twice" in reason:
        remedy = msg("toml.twice")
    elif at is None:
        remedy = msg("toml.unclosed")
    else:
        remedy = msg("toml.syntax")
    cause = re.sub(r" \(at .*", "", reason)
    return InputRefused.of(
        file,
        line_place(number),
        "toml.invalid",
        found=line,
        remedy=remedy,
        cause=recognised(cause[:1].lower() + cause[1:]),
    )


def _key_lines(text: str) -> dict[Key, int]:
    """The line of each table and key. A key inside an inline table or a list is found under the one that holds it."""
    lines: dict[Key, int] = {}
    lengths: Counter[Key] = Counter()
    table: Key = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _TABLE.fullmatch(line):
            *parents, name = _key_parts(header[2])
            table = ()
            for parent in parents:
                table = (*table, parent)
                if table in lengths:
                    table = (*table, lengths[table] - 1)
            table = (*table, name)
            if header[1] == "[[":
                lengths[table] += 1
                table = (*table, lengths[table] - 1)
            lines.setdefault(table, number)
        elif assignment := _ASSIGNMENT.match(line):
            lines.setdefault((*table, *_key_parts(assignment[1])), number)
    return lines


def _key_parts(dotted: str) -> list[str]:
    return [part.strip().strip("\"'") for part in dotted.split(".")]
