"""Replaying a calendar from the store alone. Nothing is written."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import count

from data_contracts.breach import breach_text
from data_contracts.dated import CalendarInput, CalendarPlan, CalendarVerdict
from data_contracts.solution import Solution
from tasks.calendar import PlanOrder
from tasks.ingest.plan_file import plan_bytes, read_plan
from tasks.run.dated.solving import weighted
from tasks.run.dated.stored import CalendarStart, PlanStore
from tasks.run.outputs import DUTIES_CSV
from tasks.run.request import COMPILE, Observer
from tasks.run.steps import Split
from tasks.solve import solve_stage
from tasks.solve.compiling import noticing_compilation
from tasks.store.manifest import CalendarEntry
from tasks.store.out import Store
from tasks.verify import verify_calendar


@dataclass(frozen=True)
class ReplayedCalendar:
    entry: CalendarEntry
    breaches: tuple[str, ...]  # of the stored files, by today's verifier
    differing: tuple[datetime.date, ...] | None  # dates with another duties.csv; None if the input is now refused

    @property
    def identical(self) -> bool:
        return self.differing == ()


def replay_calendar(
    store: Store, entry: CalendarEntry, data: CalendarInput | None, observer: Observer
) -> ReplayedCalendar:
    """`data` is what today's Kouro makes of the run's stored input files."""
    plans = PlanStore(store)
    start, duties = plans.get_start(entry.start), plans.get_calendar(entry.plan).duties()
    for plan in entry.plans:
        published = read_plan(store.root / plan.published.path / DUTIES_CSV, store.get(Split, plan.split).data)
        duties |= dict.fromkeys(plan.dates, published)
    rows = verify_calendar(
        store.get(CalendarInput, entry.data).at(start.present), duties, start.issued
    ).breaches.iter_rows(named=True)
    # Issued dates that no longer fit were the run's finding, and stand in its stored verdict.
    found = store.get(CalendarVerdict, entry.verdict).breaches.select("date", "duty", "rule").rows()
    known = {row for row in found if row[0] in start.frozen}
    breaches = tuple(breach_text(row) for row in rows if (row["date"], row["duty"], row["rule"]) not in known)
    if data is None:
        return ReplayedCalendar(entry, breaches, None)
    again = _plan_again(entry, data, start, observer).by_date()
    content = cache(lambda plan: plan_bytes(plan.solution.duties, plan.data.trips, plan.data.terms.clock_changes))
    stored = {plan.folder: store.read(plan.published, DUTIES_CSV) for plan in entry.plans}
    differing = (
        date
        for date, plan in entry.by_date().items()
        if date not in again or content(again[date]) != stored[plan.folder]
    )
    return ReplayedCalendar(entry, breaches, tuple(differing))


def _plan_again(entry: CalendarEntry, data: CalendarInput, start: CalendarStart, observer: Observer) -> CalendarPlan:
    numbers = count()

    def solve_one(order: PlanOrder) -> Solution:
        observer.on_step(order.title, "solve")
        # The step at which the time limit cut takes the clock's place.
        uncut = {"threads": None, "time_limit": None, "cut_at": entry.cuts.get(next(numbers))}
        settings = entry.settings[order.stage].model_copy(update=uncut)
        with noticing_compilation(partial(observer.on_step, order.title, COMPILE)):
            return solve_stage(
                weighted(order.data, entry.change_weight), settings, partial(observer.on_progress, order.title)
            )

    def solve(orders: Sequence[PlanOrder]) -> list[Solution]:
        return [solve_one(order) for order in orders]

    return start.plan(data, solve)
