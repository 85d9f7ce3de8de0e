"""Who works which base duty on which date."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import polars as pl

from data_contracts.names import fold
from data_contracts.problems import InputRefused, Problem
from tasks.ingest.crew_tables import DUTY_HEADINGS, with_dates
from tasks.ingest.date_cells import Period
from tasks.ingest.roster_grid import CREW_HEADINGS, read_roster_grid
from tasks.ingest.sheet import Sheet
from tasks.ingest.spelling import respell, unify
from tasks.ingest.table import Column, PartlyRead, columns_found, header_key, read_table

DATE, DUTY = Column("date", "日付 年月日 月日 勤務日 日 day"), Column("duty", f"{DUTY_HEADINGS} 勤務")
CREW = Column("crew", CREW_HEADINGS)
ROSTER_COLUMNS = (DATE, CREW, DUTY)
# What a roster writes where a crew starts no base duty.
_DAY_OFF = (
    "休 公 公休 休日 休み 休暇 特休 特 年休 年 有休 有給 代休 振休 指定休 病欠 欠勤"
    " off rest leave holiday sick rd al x × / ―"
)
_MORNING_AFTER = "明 明け 泊明 泊明け 非 非番 〃 → ~ > >> after"
_OTHER_WORK = "予 予備 研修 訓練 出張 reserve spare standby training"
_NO_DUTY = {"", "ー", "–", "—", *map(header_key, f"{_DAY_OFF} {_MORNING_AFTER} {_OTHER_WORK}".split())}


def read_roster(sheets: Sequence[Sheet], period: Period, duties: Collection[str]) -> pl.DataFrame:
    """ROSTER with `row`, from a list or a grid. `heading` is that of the duty's column."""
    columns = with_dates(ROSTER_COLUMNS, period)
    try:
        grid = None if len(columns_found(sheets, columns)) == len(columns) else read_roster_grid(sheets, period)
        table, problems = read_table(sheets, columns, ("roster", "勤務表")) if grid is None else (grid, [])
    except InputRefused as error:
        raise InputRefused(map(without_people, error.problems)) from None
    table = respell(_one_spelling(unify(table, "crew")), duties, "duty")
    marks = [text for text in table["duty"].drop_nulls().unique() if _is_mark(text, duties)]
    table = table.filter(~pl.col("duty").is_in(marks))
    table = table.with_columns(heading=pl.lit("duty")) if grid is None else table
    if problems:
        raise PartlyRead(map(without_people, problems), table)
    return table


def person_key(name: str) -> str:
    return re.sub(r"[ .]", "", fold(name).casefold())


def _one_spelling(roster: pl.DataFrame) -> pl.DataFrame:
    """Sato and SATO, or 山田 太郎 and 山田太郎, are one person who needs rest, unless one date lists both."""
    keys = {name: person_key(name) for name in roster["crew"].drop_nulls().unique()}
    person = pl.col("crew").replace(keys)
    namesakes = pl.col("crew").n_unique().over(person, "date") > 1
    marked = roster.with_columns(namesakes=namesakes)
    spelt = pl.when(pl.col("namesakes").any().over(person)).then("crew").otherwise(pl.col("crew").first().over(person))
    return marked.with_columns(crew=spelt).drop("namesakes")


def _is_mark(text: str, duties: Collection[str]) -> bool:
    return text not in duties and header_key(text) in _NO_DUTY


def without_people(problem: Problem) -> Problem:
    """Problems reach logs and events, so none quotes a whole row."""
    return replace(problem, value=None) if problem.value and "," in problem.value else problem
