"""The pipeline of a scenario with a calendar, after ingest and validate: split → solve → verify."""

from flows.monitoring.run_page import RunPage
from flows.runtime.cluster import Cluster
from flows.runtime.offload import solving_waves
from tasks.run.dated.calendar_run import CalendarRun
from tasks.run.dated.dates_to_issue import DatesToIssue
from tasks.run.dated.entries import enter_calendar
from tasks.run.dated.solving import solve_dates
from tasks.run.dated.stored import CalendarStart
from tasks.run.dated.verifying import VerifiedCalendar, choose
from tasks.run.prefect_tasks import split_dates, verify_dates


def plan_dates(run: CalendarRun, cluster: Cluster, page: RunPage, issuing: DatesToIssue | None = None) -> None:
    if (issuing is None or not issuing.new) and run.unchanged():
        return
    data = split_dates(run)
    with solving_waves(run.scenario.name, cluster, page, page.check_cancelled) as solve_wave:

        def planned_from(start: CalendarStart) -> VerifiedCalendar:
            plan, cuts = solve_dates(run, start, solve_wave)  # a task for each distinct plan
            return verify_dates(data, start, plan, cuts)

        kept = planned_from(issuing.start if issuing else run.timed(run.start(), run.issued_plans))
        if issuing:
            issuing.check(run, kept)
        amended, held = None, kept.start.issued
        if kept.may_not_fit:
            amended = planned_from(run.timed(CalendarStart(kept.plan, held, amend_issued=True), held))
    kept, amended = choose(kept, amended)
    if run.manifest.what_if:  # it proposes nothing, and shows the calendar as it would be once amended
        kept, amended = amended or kept, None
    enter_calendar(run, kept, amended, issuing)
