"""One name typed in two ways, such as Ａ and A, or 007 and the 7 that a spreadsheet makes of it."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

import polars as pl

from data_contracts.model import LINE_BREAK
from data_contracts.names import fold

# Japanese Excel saves 1-2 as 1月2日. Elsewhere it becomes 2-Jan or 1-Feb, and the file does not say which.
_AS_DATE = re.compile(r"([0-9]{1,2})[-月]([0-9]{1,2})日?")
_AS_NUMBER = re.compile(r"[0-9]{1,9}\.0+|[0-9]\.[0-9]+[Ee]\+0[0-9]")


def _key(name: str) -> str:
    name = fold(name)
    if date := _AS_DATE.fullmatch(name):
        return f"{int(date[1])}-{int(date[2])}"
    return re.sub(r"^0*([0-9]+)(?:\.0)?$", r"\1", name)


def spelling_in(known: Iterable[str]) -> Callable[[str], str]:
    """Gives a name the spelling of the one known name that it can stand for."""
    spellings = defaultdict(set)
    for name in known:
        spellings[_key(name)].add(name)
    return lambda name: min(meant) if len(meant := spellings[_key(name)]) == 1 else name


def respell(table: pl.DataFrame, known: Iterable[str], *columns: str) -> pl.DataFrame:
    """The same for each name in these columns."""
    spelt, typed = spelling_in(known), {name for column in columns for name in table[column].drop_nulls().unique()}
    changes = {name: spelt(name) for name in typed if spelt(name) != name}
    return table.with_columns(pl.col(columns).replace(changes)) if changes else table


def unify(table: pl.DataFrame, column: str) -> pl.DataFrame:
    """Where one column has a name in both full and half width, keep one of the two throughout. 101.0 is 101."""
    table = on_one_line(table, column)
    names = sorted(table[column].drop_nulls().unique(), key=lambda name: (len(name), name))
    first = {fold(name): name for name in reversed(names)}
    if all(_AS_NUMBER.fullmatch(name) and float(name).is_integer() for name in names):
        first = {fold(name): str(int(float(name))) for name in names}
    changes = {name: first[fold(name)] for name in names if first[fold(name)] != name}
    return table.with_columns(pl.col(column).replace(changes)) if changes else table


def on_one_line(table: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """A line break in a name reads as a space."""
    broken = [name for name in columns if table[name].unique().str.contains(LINE_BREAK).any()]
    return table.with_columns(pl.col(broken).str.replace_all(LINE_BREAK, " ").str.strip_chars()) if broken else table


def distinct(names: Iterable[str]) -> list[str]:
    """The same names, with -2, -3 and so on after each repeat."""
    names = list(names)
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}-{seen[name]}" in taken:
                seen[name] += 1
            name = f"{name}-{seen[name]}"
            taken.add(name)
        result.append(name)
    return result
