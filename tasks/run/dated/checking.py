"""Judging other duties for one date, while all other dates keep theirs."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts.breach import breach_table, breach_text, read_breach
from data_contracts.dated import CalendarInput
from data_contracts.problems import InputRefused
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.calendar import date_input
from tasks.ledger import Ledger
from tasks.run.dated.stored import PlanStore
from tasks.run.snapshot import open_scenario
from tasks.store.location import store_of
from tasks.store.out import Store
from tasks.verify import verify, verify_calendar

DutiesByDate = Mapping[datetime.date, pl.DataFrame]


def store_around(scenario: Path, out: Path | None, file: Path) -> Store:
    """Without `out`, the output folder is the one in which `file` lies, or else the scenario's usual one."""
    name = open_scenario(scenario).name
    around = (folder for folder in file.resolve().parents if Store(folder).owner() == name)
    return store_of(scenario, name, out or next(around, None))


def duties_around(store: Store, ledger: Ledger, file: Path) -> DutiesByDate:
    """The duties in force on every date; or those that are proposed, if the file lies among them."""
    proposed = file.resolve().is_relative_to(store.proposed.resolve())
    entry = ledger.proposed if proposed else ledger.calendar
    if entry is None:
        raise InputRefused.of(str(store.root), "", "dated.no_chain")
    return PlanStore(store).get_calendar(entry.plan).duties()


def terms_of_date(data: CalendarInput, others: DutiesByDate, date: datetime.date, source: str) -> StageInput:
    """What the date's duties are held to. `source` names where the date was given."""
    first, last = data.first_date, data.calendar.until
    if not first <= date <= last:
        raise InputRefused.of(source, "", "dated.outside", found=str(date), first=first, last=last)
    if date not in others:
        raise InputRefused.of(source, "", "dated.unplanned", found=str(date))
    return date_input(data, others, date)


def check_date(
    data: CalendarInput,
    others: DutiesByDate,
    date: datetime.date,
    terms: StageInput,
    duties: pl.DataFrame,
    issued: Collection[datetime.date] = (),
) -> Verdict:
    """The breaches are the date's own, and those that its duties newly cause on other dates."""
    known = set(verify_calendar(data, others, issued).breaches.select("date", "duty", "rule").rows())
    found = []
    for row in verify_calendar(data, {**others, date: duties}, issued).breaches.iter_rows(named=True):
        breach = read_breach(row)
        if row["date"] == date:
            found.append(breach)
        elif breach.rule != "cover" and (row["date"], breach.duty, breach.rule) not in known:
            found.append(breach._replace(message=breach_text(row), duty=None, activity=None))
    return replace(verify(terms, duties), breaches=breach_table(found))
