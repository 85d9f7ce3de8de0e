"""A plan for every date: verifying it, and seeing how two such calendars differ."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import polars as pl

from data_contracts.breach import breach_text
from data_contracts.calendar import ONE_DAY
from data_contracts.changes import differing_duties
from data_contracts.dated import CalendarInput, CalendarPlan, CalendarVerdict, DatedPlan
from data_contracts.failures import IllegalPlan
from data_contracts.verdict import Verdict
from tasks.calendar.date_inputs import JOURNEY
from tasks.run.dated.stored import CalendarStart
from tasks.verify import verify, verify_calendar

PlansByDate = Mapping[datetime.date, DatedPlan]


@dataclass(frozen=True)
class VerifiedCalendar:
    start: CalendarStart
    plan: CalendarPlan
    verdict: CalendarVerdict  # on all dates together
    verdicts: dict[str, Verdict]  # by plan
    cuts: dict[int, int]  # for each solve that its time limit cut, by its number: at which step

    def sums(self) -> dict[str, Any]:
        dates = self.verdict.dates
        return {
            "dates": dates.height,
            "plans": self.plan.dates["plan"].n_unique(),
            "uncovered": max(self.plan.uncovered.height, self.verdict.uncovered.height),
            **{name: int(dates[name].sum()) for name in ("trips", "work_days", "deadheads")},
            "stranded": self.verdict.stranded.height,
            "cost": round(float(dates["cost"].sum()), 6),
        }

    @property
    def may_not_fit(self) -> bool:
        """Whether an amendment of the issued dates might be needed, cover more, or bring a stranded crew home."""
        sound = self.verdict.legal and self.verdict.stranded.is_empty() and self.plan.uncovered["proven"].all()
        return bool(self.start.issued) and not sound

    @property
    def shortfall(self) -> tuple[int, int, int]:
        """The crews that are stranded, those of them that have no way home, and the uncovered trips."""
        stranded = self.verdict.stranded
        return stranded.height, stranded.filter(rule="depot").height, self.plan.uncovered.height


def verify_dates(
    data: CalendarInput, start: CalendarStart, plan: CalendarPlan, cuts: Mapping[int, int]
) -> VerifiedCalendar:
    """Raises IllegalPlan. What an issued date breaks is no fault of the solver's, and stays in the verdict."""
    verdict, frozen = verify_calendar(data.at(start.present), plan.duties(), start.issued), start.frozen
    verdicts = {name: verify(one.data, one.solution.duties) for name, one in plan.plans.items()}
    current = plan.dates.filter(~pl.col("date").is_in(list(start.present.past)))["plan"]
    for name in set(plan.dates["plan"]).difference(current):  # the plans of past dates are not judged
        verdicts[name] = replace(verdicts[name], breaches=verdicts[name].breaches.clear())
    issued = set(plan.dates.filter(pl.col("date").is_in(list(frozen)))["plan"])
    faults = [message for name, own in verdicts.items() if name not in issued for message in own.messages]
    faults += [breach_text(row) for row in verdict.breaches.iter_rows(named=True) if row["date"] not in frozen]
    if faults:
        raise IllegalPlan(faults)
    return VerifiedCalendar(start, plan, verdict, verdicts, dict(cuts))


def left_by(dates: Collection[datetime.date], uncovered: pl.DataFrame, before: pl.DataFrame) -> pl.DataFrame:
    """The rows of DATED_UNCOVERED that the duties of these dates answer for.

    They are the dates' own trips, and those of the next morning that fall to these duties or that had a crew `before`.
    """
    trips = uncovered.join(
        before.select("date", *JOURNEY, known=True).unique(), on=["date", *JOURNEY], how="left", maintain_order="left"
    )
    next_morning = pl.col("date").is_in([date + ONE_DAY for date in dates]) & (
        (pl.col("day") == 2) | pl.col("known").is_null()
    )
    return trips.filter(pl.col("date").is_in(list(dates)) | next_morning).drop("known")


def differing_dates(before: PlansByDate, after: PlansByDate) -> list[datetime.date]:
    """The dates whose duties are new, or differ for any crew."""
    differ = cache(lambda old, new: bool(differing_duties(old.solution.duties, new.solution.duties)))
    return [date for date, plan in after.items() if date not in before or differ(before[date], plan)]


def choose(
    kept: VerifiedCalendar, amended: VerifiedCalendar | None
) -> tuple[VerifiedCalendar, VerifiedCalendar | None]:
    """The calendar to put in force, and the one to propose. `kept` leaves the issued dates alone; `amended` may not."""
    if amended is None or (kept.verdict.legal and amended.shortfall >= kept.shortfall):
        return kept, None
    if kept.start.issued.keys().isdisjoint(differing_dates(kept.start.issued, amended.plan.by_date())):
        return amended, None  # such as when only the vehicles have other names
    return kept, amended
