"""The auditor's question: each thing that one person was told, when, by whom and why."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from data_contracts.changes import differing_duties
from data_contracts.issuing import Issue
from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import InputRefused
from tasks.ledger import Ledger, LogEntry
from tasks.run.dated.people import absences_then, roster_told
from tasks.run.steps import Verified
from tasks.store.out import Store

What = Literal["works", "stands_by", "absent", "taken_away", "withdrawn"]


@dataclass(frozen=True)
class Told:
    date: datetime.date
    duty: str
    what: What
    sign_on: int | None  # seconds from the start of the date, if the duty is worked
    sign_off: int | None
    issue: Issue
    run: str
    folder: str  # with the person's card


def told_to(store: Store, ledger: Ledger, name: str, on: datetime.date | None) -> list[Told]:
    """What a person was told, by date and then by issue. A revision that left their duty alone is not listed."""
    rosters = [roster_told(store, entry, entry.dates) for entry in ledger.log]
    people = {_key(person): person for roster in rosters for person in roster["crew"].unique().sort()}
    if _key(name) not in people:
        remedy = did_you_mean(name, people.values()) + msg("told.nobody.remedy")
        raise InputRefused.of("--crew", "", "told.nobody", found=name, remedy=remedy)
    held: dict[datetime.date, dict[str, tuple[What, Verified]]] = {}
    found: list[Told] = []
    for entry, roster in zip(ledger.log, rosters, strict=True):
        own, verified = roster.filter(crew=people[_key(name)]), store.get(Verified, entry.plan.verified)
        absent = set(absences_then(store, entry)["date", "duty"].rows())
        for date in (date for date in entry.dates if on in (None, date)):
            worked, duties = set(verified.plan["duty"]), () if entry.withdrawn else own.filter(date=date)["duty"]
            now: dict[str, tuple[What, Verified]] = {
                duty: ("works" if duty in worked else "absent" if (date, duty) in absent else "stands_by", verified)
                for duty in duties
            }
            found += _news(entry, date, held.get(date, {}), now)
            held[date] = now
    return sorted(found, key=lambda told: told.date)


def _news(
    entry: LogEntry, date: datetime.date, old: dict[str, tuple[What, Verified]], new: dict[str, tuple[What, Verified]]
) -> Iterator[Told]:
    source = entry.issue, entry.run, entry.folder
    for duty in old.keys() - new.keys():
        yield Told(date, duty, "withdrawn" if entry.withdrawn else "taken_away", None, None, *source)
    for duty, (what, verified) in new.items():
        if duty not in old or old[duty][0] != what or duty in differing_duties(old[duty][1].plan, verified.plan):
            hours = verified.verdict.workloads.filter(duty=duty)["sign_on", "sign_off"].rows() or [(None, None)]
            yield Told(date, duty, what, hours[0][0], hours[0][1], *source)


def _key(name: str) -> str:
    return "".join(fold(name).casefold().split())
