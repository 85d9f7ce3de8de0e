"""The calendar on index.html: its months, its plans, and the trips that are left without a crew."""

import calendar
import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from data_contracts.calendar_record import CalendarRecord
from data_contracts.dated import DatedPlan
from data_contracts.verdict import Figures
from tasks.report.dated.date_pages import date_headline
from tasks.report.dated.days import CalendarView
from tasks.report.dated.uncovered import DatedTrip, uncovered_by_date
from tasks.report.findings import gap_text
from tasks.report.words import Words

_MOST_UNCOVERED = 200  # rows on the page; uncovered.csv has all


class Month(NamedTuple):
    first: datetime.date
    weeks: list[list[datetime.date]]  # Monday first; only those with a planned date


class PlanRow(NamedTuple):
    name: str
    plan: DatedPlan
    dates: list[datetime.date]
    figures: Figures
    gap: str


@dataclass
class CalendarOverview:
    view: CalendarView
    tone: str
    headline: str
    months: list[Month]
    tones: dict[datetime.date, str]
    plans: list[PlanRow]
    uncovered: list[DatedTrip]
    more_uncovered: int

    @property
    def has_crews(self) -> bool:
        return any(date in self.view.dates for date in self.view.record.data.roster["date"])

    def cover(self, stage: str) -> tuple[str, int]:
        """The tone of the stage's dates together, and their uncovered trips."""
        days = [day for day in self.view.dates.values() if (day.stage or day.eve_of) == stage]
        tones = {self.tones[day.date] for day in days}
        worst = next((tone for tone in ("waiting", "illegal", "stranded", "short") if tone in tones), "good")
        return worst, sum(day.uncovered for day in days)


def calendar_overview(record: CalendarRecord, words: Words) -> CalendarOverview:
    view, uncovered = CalendarView(record), uncovered_by_date(record, words)
    plans = [
        PlanRow(name, plan, dates, record.verdicts[name].figures, gap_text(plan.solution.search, words))
        for name, plan in record.plan.plans.items()
        if (dates := record.plan.dates.filter(plan=name)["date"].to_list())
    ]
    plans.sort(key=lambda row: row.dates[0])
    shown = uncovered[:_MOST_UNCOVERED]
    tone, headline = _headline(record, len(uncovered), words)
    tones = {date: date_headline(view, day, words)[0] for date, day in view.dates.items()}
    return CalendarOverview(view, tone, headline, list(_months(view)), tones, plans, shown, len(uncovered) - len(shown))


def _headline(record: CalendarRecord, uncovered: int, words: Words) -> tuple[str, str]:
    figures, plans = record.verdict.dates, record.plan.dates["plan"].n_unique()
    values = {"trips": int(figures["trips"].sum()), "dates": figures.height, "plans": plans}
    if record.proposal:
        return "waiting", words("index.dates_waiting", n=len(record.proposal.reasons_by_date))
    if not record.verdict.legal:
        return "illegal", words("calendar.illegal", n=record.verdict.breaches.height)
    if record.verdict.stranded.height:
        return "stranded", words("answer.stranded", n=record.verdict.stranded.height)
    if uncovered:
        return "short", words("calendar.short", n=uncovered, **values)
    return "good", words("calendar.covered", **values)


def _months(view: CalendarView) -> Iterator[Month]:
    for first in dict.fromkeys(date.replace(day=1) for date in view.dates):
        weeks = calendar.Calendar().monthdatescalendar(first.year, first.month)
        yield Month(first, [week for week in weeks if any(d in view.dates and d.month == first.month for d in week)])
