"""Duty cards (行路票), one to an A4 page."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from data_contracts.calendar import ONE_DAY
from data_contracts.stage_record import StageRecord
from tasks.report.findings import word_breach
from tasks.report.itinerary import Entry, Itineraries
from tasks.report.pages import write_page
from tasks.report.plan import Duty, PlanView
from tasks.report.standing import revision_on
from tasks.report.words import Words


class Card(NamedTuple):
    duty: Duty
    entries: list[Entry]
    broken_rules: list[str]


def make_cards(plan: PlanView, duties: Iterable[Duty], words: Words) -> list[Card]:
    itineraries = Itineraries(plan, words)
    return [
        Card(duty, itineraries.of(duty), [word_breach(breach, words).rule for breach in duty.breaches])
        for duty in duties
    ]


def card_dates(record: StageRecord, words: Words) -> dict[str, dict[str, str]]:
    """For each of the plan's dates, what the cards say once that date is chosen."""
    return {
        str(date): {
            "1": words.date(date),
            "2": words.date(date + ONE_DAY),
            "revision": revision_on(record, date, words),
        }
        for date in (record.dated.dates if record.dated else ())
    }


def write_cards(plan: PlanView, path: Path, words: Words) -> None:
    cards = make_cards(plan, plan.duties.values(), words)
    context = {"record": plan.record, "normal": plan.normal, "card_dates": card_dates(plan.record, words)}
    write_page("cards.html", path, words, cards=cards, **context)
