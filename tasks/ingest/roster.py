"""Who works which base duty on which date."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from data_contracts.names import fold
from data_contracts.problems import InputRefused, Problem
from tasks.ingest.crew_tables import DUTY_HEADINGS, with_dates
from tasks.ingest.date_cells import Period
from tasks.ingest.marks import Marks
from tasks.ingest.roster_grid import CREW_HEADINGS, read_roster_grid
from tasks.ingest.sheet import Sheet
from tasks.ingest.spelling import on_one_line, respell, unify
from tasks.ingest.table import Column, PartlyRead, columns_found, read_table

DATE, DUTY = Column("date", "日付 年月日 月日 勤務日 日 day"), Column("duty", f"{DUTY_HEADINGS} 勤務")
CREW = Column("crew", CREW_HEADINGS)
ROSTER_COLUMNS = (DATE, CREW, DUTY)


def read_roster(sheets: Sequence[Sheet], period: Period, marks: Marks) -> pl.DataFrame:
    """The entries of a list or a grid, as `with_marks` gives them. `heading` is that of the duty's column."""
    columns = with_dates(ROSTER_COLUMNS, period)
    try:
        grid = None if len(columns_found(sheets, columns)) == len(columns) else read_roster_grid(sheets, period)
        table, problems = read_table(sheets, columns, ("roster", "勤務表")) if grid is None else (grid, [])
    except InputRefused as error:
        raise InputRefused(map(without_people, error.problems)) from None
    table = with_marks(table.with_columns(heading=pl.lit("duty")) if grid is None else table, marks)
    if problems:
        raise PartlyRead(map(without_people, problems), table)
    return table


def with_marks(entries: pl.DataFrame, marks: Marks) -> pl.DataFrame:
    """Where an entry is no duty, its `duty` becomes null and its `mark` says "off" or "work"."""
    entries = respell(_one_spelling(on_one_line(entries, "duty")), marks.duties, "duty")
    kinds = {text: marks.of(text) for text in ("", *entries["duty"].drop_nulls().unique())}
    entries = entries.with_columns(mark=pl.col("duty").fill_null("").replace_strict(kinds, return_dtype=pl.String))
    return entries.with_columns(pl.when(pl.col("mark").is_null()).then("duty"))


def person_key(name: str) -> str:
    return re.sub(r"[ .]", "", fold(name).casefold())


def _one_spelling(roster: pl.DataFrame) -> pl.DataFrame:
    """Sato and SATO, or 山田 太郎 and 山田太郎, are one person who needs rest, unless one date lists both."""
    roster = unify(roster, "crew")
    keys = {name: person_key(name) for name in roster["crew"].drop_nulls().unique()}
    person = pl.col("crew").replace(keys)
    namesakes = pl.col("crew").n_unique().over(person, "date") > 1
    marked = roster.with_columns(namesakes=namesakes)
    spelt = pl.when(pl.col("namesakes").any().over(person)).then("crew").otherwise(pl.col("crew").first().over(person))
    return marked.with_columns(crew=spelt).drop("namesakes")


def without_people(problem: Problem) -> Problem:
    """Problems reach logs and events, so none quotes a whole row."""
    return replace(problem, value=None) if problem.value and "," in problem.value else problem
