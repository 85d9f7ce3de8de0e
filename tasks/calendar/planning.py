"""From the repeating plans to a plan for every date."""

import datetime
from collections.abc import Mapping

from data_contracts.dated import CalendarInput, CalendarPlan, DatedPlan
from tasks.calendar.amendments import Amendments
from tasks.calendar.date_inputs import DateInputs
from tasks.calendar.dates import Dates
from tasks.calendar.first_plans import FirstPlans
from tasks.calendar.listing import list_plans
from tasks.calendar.proofs import Proofs
from tasks.calendar.repair import Repair
from tasks.calendar.repeating import plan_repeating
from tasks.calendar.shortening import keep_periods, restore_pins
from tasks.calendar.waves import Solve, Waves


def plan_calendar(
    data: CalendarInput,
    solve: Solve,
    *,
    in_force: CalendarPlan | None = None,
    issued: Mapping[datetime.date, DatedPlan] | None = None,
    amend_issued: bool = False,
    past: Mapping[datetime.date, DatedPlan] | None = None,
) -> CalendarPlan:
    """`solve` is given waves of inputs that are distinct, independent and free of dates. It alone takes time.

    A date's plan `in_force` stays if it fits, and is amended if not. An `issued` one stays even so, and the others fit
    it, unless `amend_issued`. A date that `data.present` says is past keeps its plan in `past`, or else the base plan.
    """
    dates, issued = Dates(data), issued or {}
    waves = Waves(solve, dates.planned)
    inputs, frozen = (
        DateInputs(dates),
        frozenset(() if amend_issued else issued.keys() & dates.pairs.keys()) | dates.past,
    )
    amendments, proofs = Amendments(inputs, waves), Proofs(inputs)

    repeating = plan_repeating(dates, waves, in_force)
    first = FirstPlans(amendments, repeating)
    first.start_from(in_force, issued, frozen)
    first.keep_past(past or {})
    planned = keep_periods(amendments, amendments.fit(first.plan(frozen)))
    planned = restore_pins(amendments, Repair(amendments, proofs, repeating).run(planned))
    return list_plans(planned, repeating, proofs)
