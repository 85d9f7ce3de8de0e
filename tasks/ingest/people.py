"""A scenario's people: its roster, as a list or as cycles with dated exceptions, and who is absent."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.calendar import Calendar
from data_contracts.problems import InputRefused, Problem, named, row_place
from tasks.ingest.absences import Rostered, read_absences
from tasks.ingest.cycles import read_cycles
from tasks.ingest.date_cells import Period
from tasks.ingest.day_types import BaseHours
from tasks.ingest.marks import Marks
from tasks.ingest.positions import read_positions
from tasks.ingest.roster import read_roster, with_marks
from tasks.ingest.sheet import Sheet, read_sheets
from tasks.ingest.table import PartlyRead


@dataclass(frozen=True)
class People:
    """Each table is None if it was not named, or could not be read."""

    roster: pl.DataFrame | None = None  # ROSTER, and the `file`, `row` and `heading` of each entry
    other_work: pl.DataFrame | None = None  # the same for work that is no base duty, such as training
    absences: pl.DataFrame | None = None  # ABSENCES and `row`
    problems: tuple[Problem, ...] = ()


def read_people(
    calendar: Calendar, period: Period, base_duties: pl.DataFrame | None, locate: Callable[[str], Path], file: str
) -> People:
    if base_duties is None:  # nothing tells a duty from a slip
        return People()
    marks, hours = Marks(set(base_duties["duty"].drop_nulls()), calendar), BaseHours(calendar, base_duties)
    problems: list[Problem] = []

    def table(name: str | None, read: Callable[[list[Sheet]], pl.DataFrame]) -> pl.DataFrame | None:
        try:
            return None if name is None else read(read_sheets(locate(name)))
        except InputRefused as error:
            problems.extend(named(name or "", error.problems))
            return error.table if isinstance(error, PartlyRead) else None

    entries = _from(calendar.roster, table(calendar.roster, lambda sheets: read_roster(sheets, period, marks)))
    if bool(calendar.cycles) != bool(calendar.positions):
        problems.append(Problem.of(file, "calendar.positions" if calendar.cycles else "calendar.cycles", "cycle.both"))
    elif calendar.cycles:
        try:
            cycles = read_cycles(read_sheets(locate(calendar.cycles)), marks)
        except InputRefused as error:
            problems += named(calendar.cycles, error.problems)
        else:
            usual = table(calendar.positions, lambda sheets: with_marks(read_positions(sheets, cycles, period), marks))
            if (usual := _from(calendar.positions, usual)) is not None:
                entries = usual if entries is None else _with_exceptions(usual, entries, hours, problems)
    if entries is None:
        roster = other_work = None
    else:
        roster, other_work = (
            entries.filter(kind).drop("mark") for kind in (pl.col("mark").is_null(), pl.col("mark") == "work")
        )
    absences = None
    if not (problems and entries is None):  # names can be judged only against a roster that was read
        absences = table(calendar.absences, lambda sheets: read_absences(sheets, period, marks.duties, hours, entries))
    if calendar.cycles and roster is not None:
        absences = _with_empty_dates(absences, set(roster["date"]), period, hours)
    return People(roster, other_work, absences, tuple(problems))


def _with_empty_dates(
    absences: pl.DataFrame | None, staffed: set[datetime.date], period: Period, hours: BaseHours
) -> pl.DataFrame:
    """Cycles cover every date. One on which all are off has no row in the roster, so its duties count as absent."""
    vacant = [(date, duty) for date in period.dates_between(*period) if date not in staffed for duty in hours.on(date)]
    own = tables.frame(tables.ABSENCES, vacant).with_columns(row=pl.lit(None, pl.Int32))
    return own if absences is None else pl.concat([absences, own])


def _from(file: str | None, entries: pl.DataFrame | None) -> pl.DataFrame | None:
    return None if entries is None else entries.with_columns(file=pl.lit(file))


def _with_exceptions(
    usual: pl.DataFrame, exceptions: pl.DataFrame, hours: BaseHours, problems: list[Problem]
) -> pl.DataFrame:
    """An exception replaces its person's entry on its date, and takes its duty from whoever would have had it."""
    rostered = Rostered(usual, hours)
    spelt = {name: rostered.person(name) or name for name in exceptions["crew"].drop_nulls().unique()}
    exceptions = exceptions.select(usual.columns).with_columns(pl.col("crew").replace(spelt))
    # A borrowed person has a duty. A name with days off alone is misspelt, and somebody else would be called to work.
    known = rostered.names | set(exceptions.drop_nulls("duty")["crew"])
    strangers = exceptions.filter(~pl.col("crew").is_in(known)).unique("crew", keep="first", maintain_order=True)
    problems += [
        rostered.unknown(crew, file, row_place(row)) for crew, file, row in strangers["crew", "file", "row"].rows()
    ]
    for key in "crew", "duty":
        usual = usual.join(exceptions, on=["date", key], how="anti", maintain_order="left")
    return pl.concat([usual, exceptions])
