"""The repeating plan of each kind of day. It fixes which of its trips are morning trips, worked on day 2."""

from dataclasses import replace
from itertools import pairwise

from data_contracts.dated import CalendarPlan, DatedPlan, DayKind
from data_contracts.stage_input import StageInput
from tasks.calendar.dates import Dates
from tasks.calendar.waves import PlanOrder, Steps, Waves, digest
from tasks.ingest.plan_file import with_trains
from tasks.split.stage_input import match_trips, returns_to_base_plan, to_amend
from tasks.verify.in_force import amending


def plan_repeating(dates: Dates, waves: Waves, in_force: CalendarPlan | None) -> dict[DayKind, DatedPlan]:
    """Each stage's own plan, and those of the other kinds of day that occur in it.

    The date on which a stage starts during the day never repeats. Crews begin it with the plan of the stage before.
    """
    kinds = [dates.kind(date) for date in (*dates.planned, dates.morning_after)]
    first_type, occurring = dates.data.calendar.week[0], set(kinds)
    usual = [DayKind(stage, day_type) for stage in dates.data.starts for day_type in dates.data.calendar.day_types]
    before = {after: stage for stage, after in pairwise(dates.data.starts)}
    first_days = {
        kind: DayKind(before[kind.stage or ""], kind.day_type) for kind in kinds if dates.data.is_first_day(kind)
    }
    later = dict.fromkeys(kind for kind in kinds if kind.stage and kind.since and kind not in first_days)
    occurring.update(first_days.values())
    occurring |= {kind._replace(since=None) for kind in later}
    wanted = [*(kind for kind in usual if kind in occurring or kind.day_type == first_type), *later]
    plans: dict[DayKind, DatedPlan] = {}

    def models(kind: DayKind) -> tuple[DayKind | None, DayKind | None]:
        """The plan of the stage that it starts from, and the earlier stage's to keep close to."""
        if kind.since:
            return kind._replace(since=None), None
        earlier = dates.data.close_to.get(kind.stage or "")
        own = None if kind.day_type == first_type else DayKind(kind.stage, first_type)
        alike = DayKind(earlier, kind.day_type)
        if alike in wanted and dates.data.days[kind.stage or ""][kind.name].data.terms.amend:
            return own, alike
        return own, DayKind(earlier, first_type) if earlier else None

    while waiting := [kind for kind in wanted if kind not in plans]:
        ready = [kind for kind in waiting if all(model in plans for model in models(kind) if model)]
        lines = (
            _plan(dates, kind, _in_force(in_force, kind), *(model and plans[model] for model in models(kind)))
            for kind in ready
        )
        # A plan between two kinds of day is an amendment, and takes about a third as long.
        to_come = (
            len(waiting) - len(ready) + len({pair for pair in dates.pairs.values() if pair.today != pair.tomorrow}) / 3
        )
        plans.update(zip(ready, waves.run(list(lines), to_come), strict=True))
    return {kind: plans[kind] for kind in wanted} | {kind: plans[held] for kind, held in first_days.items()}


def _in_force(calendar: CalendarPlan | None, kind: DayKind) -> DatedPlan | None:
    name = calendar and calendar.repeating.get(kind.stage or "", {}).get(kind.name)
    return calendar.plans[name] if calendar and name else None


def _plan(
    dates: Dates, kind: DayKind, in_force: DatedPlan | None, own: DatedPlan | None, earlier: DatedPlan | None
) -> Steps[DatedPlan]:
    stage = kind.stage or ""
    data = dates.data.days[stage][kind.name].data
    if earlier:
        data = replace(
            data, reference=match_trips(with_trains(earlier.solution.duties, earlier.data.trips), data.trips)
        )
    if in_force and digest(afresh(in_force.data)) == digest(data):
        return DatedPlan.of(kind, kind, True, in_force.data, in_force.solution)
    before = earlier.solution.duties if earlier and earlier.day_type == kind.day_type else None
    if in_force and not returns_to_base_plan(data, in_force.data.base_plan, in_force.solution.duties):
        data = amending(data, in_force.solution.duties)
    elif not kind.since and (data.base_plan.height or (data.terms.amend and before is not None)):
        data = to_amend(data, None, before)
    elif own:
        # Where the day types differ little, crews should not have to learn two unrelated plans.
        amendment = amending(data, own.solution.duties)
        alike = kind.since or 2 * len(amendment.still_legal) > own.solution.duties["duty"].n_unique()
        data = amendment if alike else data
    solution = yield PlanOrder(f"{stage}-{kind.name}" if own else stage, stage, data)
    return DatedPlan.of(kind, kind, True, data, solution)


def afresh(data: StageInput) -> StageInput:
    return replace(data, in_force=data.pinned.clear(), still_legal=(), stand_ins=())
