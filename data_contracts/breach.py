"""A broken rule, as data, and as a row of BREACHES."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.messages import msg, restored, stored

Span = tuple[int, int]  # seconds from the start of day 1


class Breach(NamedTuple):
    """The three texts are messages, so `message.code` says what is wrong and `message.values` holds its figures."""

    rule: str  # a name in the RULEBOOK
    limit: str
    actual: str
    message: str
    activity: int | None = None  # counted from 0 within the duty, where one is at fault
    span: Span | None = None  # the time at fault, such as a gap, a spell or a meal's window
    duty: str | None = None  # None for a breach of the whole plan


def breach_table(breaches: Iterable[Breach]) -> pl.DataFrame:
    """The breaches as a table of BREACHES."""
    rows = []
    for breach in breaches:
        texts = [breach.limit, breach.actual, breach.message]
        coded = json.dumps(stored(texts), ensure_ascii=False)
        english = [str.__str__(text) for text in texts]
        rows.append((breach.duty, breach.activity, breach.rule, *english, *(breach.span or (None, None)), coded))
    return tables.frame(tables.BREACHES, rows)


def read_breach(row: Mapping[str, Any]) -> Breach:
    """A row of BREACHES. One that format 1 stored has its English alone."""
    english = [row[column] or "" for column in ("limit", "actual", "message")]
    limit, actual, message = restored(json.loads(row["coded"])) if row.get("coded") else english
    span = None if row.get("start") is None else (row["start"], row["end"])
    return Breach(row["rule"], limit, actual, message, row["activity"], span, row["duty"])


def read_breaches(table: pl.DataFrame) -> list[Breach]:
    return [read_breach(row) for row in table.iter_rows(named=True)]


def breach_text(row: Mapping[str, Any]) -> str:
    """A row of BREACHES in words, with its duty, and with its date if it has one."""
    breach = read_breach(row)
    text = msg("issue.of_duty", duty=breach.duty, text=breach.message) if breach.duty else breach.message
    return msg("dated.on", date=row["date"], text=text) if row.get("date") else text
