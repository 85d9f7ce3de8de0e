"""Which dates an issue gives to crews, and with which plans."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from data_contracts.breach import read_breach
from data_contracts.calendar import ONE_DAY
from data_contracts.calls import moment_in_words
from data_contracts.dated import CalendarPlan, DatedPlan
from data_contracts.messages import Message, msg
from data_contracts.present import Present
from data_contracts.problems import InputRefused
from tasks.calendar import date_input
from tasks.ledger import Ledger
from tasks.run.dated.calendar_run import CalendarRun
from tasks.run.dated.stored import CalendarStart
from tasks.run.dated.verifying import VerifiedCalendar, differing_dates, left_by
from tasks.run.figures import uncovered_trips
from tasks.run.issuing import check_issuable, check_replaces, chosen_dates, duties_to_issue, read_copy
from tasks.run.request import IssueRequest
from tasks.store import history
from tasks.store.artifacts import Artifact
from tasks.store.manifest import CalendarEntry
from tasks.verify import verify
from tasks.verify.in_force import unproven


@dataclass(frozen=True)
class DatesToIssue:
    request: IssueRequest
    dates: tuple[datetime.date, ...]
    new: bool  # crews lack the duties of some of them, or other people have those duties now
    start: CalendarStart
    amended: tuple[str, ...]  # the stages whose plans are not as a fresh run would make them
    edited: DatedPlan | None = None
    file: Artifact | None = None

    def check(self, run: CalendarRun, verified: VerifiedCalendar) -> None:
        """Refuse dates that are not legal under the scenario as it now is, or that lack crews without leave."""
        assert run.before.calendar is not None
        breaches = verified.verdict.breaches
        own = [row["date"] in self.dates or _other_date(row) in self.dates for row in breaches.iter_rows(named=True)]
        before = uncovered_trips(run.store, run.before.calendar)
        run.issued_uncovered = left_by(self.dates, verified.plan.uncovered, before).height
        name = self.request.file.name if self.request.file else msg("dated.the_plan")
        check_issuable(breaches.filter(own or True), run.issued_uncovered, self.request, name)


def _other_date(breach: dict[str, object]) -> object:
    """The date of the crew's other duty, if the breach is a short rest between two."""
    message = read_breach(breach).message
    return message.values.get("date") if breach["rule"] == "min_rest" and isinstance(message, Message) else None


def dates_to_issue(run: CalendarRun, request: IssueRequest) -> DatesToIssue:
    """Raises InputRefused."""
    ledger, in_force = run.before, run.before.calendar
    if in_force is None:
        raise InputRefused.of(str(run.store.root), "", "issue.no_plan")
    run.language = request.language or in_force.language
    source = in_force if request.file else _source(run, request, in_force, ledger.proposed)
    plan, issued = run.plans.get_calendar(source.plan), run.issued_plans
    if source.starts != run.data.starts or not plan.dates.equals(_under_calendar(run, plan)):
        raise InputRefused.of(msg("dated.the_plan"), "", "dated.outdated")
    if source is ledger.proposed and not (request.stage or request.through or request.date):
        dates = [date for date in issued if date in ledger.waiting]
    else:
        dates = chosen_dates(request, replace(ledger, calendar=source), plan.dates["date"].to_list())
    if not request.file:
        _check_in_time(run, source, dates)
    # A plan that has been made keeps its own horizon, since its notice was for the time until this issue.
    horizon = None if request.file or run.now is None else max(run.now, source.horizon or run.now)
    start = run.timed(CalendarStart(plan), issued, horizon)
    file, edited = None, None
    if request.file:
        file, rows = read_copy(run.store, request.file)
        dates = dates if request.date else _dates_of_file(request.file, dates, ledger)
        if not (dates := [date for date in dates if date not in start.present.past]):
            raise InputRefused.of(request.file.name, "", "now.past")
        plan, edited = _with_file(run, request, plan, dates, rows, start.present)
    check_replaces(run.store, ledger, request, dates)
    chosen = {date: start.past.get(date) or edited or one for date, one in plan.by_date().items() if date in dates}
    renamed = _with_new_vehicles(issued, plan, start) if source is ledger.proposed else {}
    as_it_was = source is in_force and in_force.key == run.key and not edited
    return DatesToIssue(
        request,
        tuple(dates),
        new=bool(differing_dates(issued, chosen)) or not run.reassigned.keys().isdisjoint(dates),
        start=replace(start, in_force=plan, issued=issued | renamed | chosen),
        amended=in_force.amended if as_it_was else tuple(run.data.starts),
        edited=edited,
        file=file,
    )


def _with_new_vehicles(
    issued: dict[datetime.date, DatedPlan], proposed: CalendarPlan, start: CalendarStart
) -> dict[datetime.date, DatedPlan]:
    """The issued dates on which a proposal only renames vehicles. No crew is told, but its other dates rely on that."""
    plans = {date: plan for date, plan in proposed.by_date().items() if date in issued and date not in start.past}
    same = plans.keys() - differing_dates(issued, plans)
    return {date: plans[date] for date in same if not plans[date].solution.duties.equals(issued[date].solution.duties)}


def _check_in_time(run: CalendarRun, source: CalendarEntry, dates: list[datetime.date]) -> None:
    """In an exercise, an issue that is given no time is made at the time for which its plans were made."""
    run.now = run.now or source.now
    deadline = min((source.deadlines[date] for date in dates if date in source.deadlines), default=None)
    if run.now and deadline and run.now > deadline:
        what = msg("dated.the_proposal", run=source.run) if source is run.before.proposed else msg("dated.the_plan")
        raise InputRefused.of(what, "", "now.stale", deadline=moment_in_words(deadline), now=moment_in_words(run.now))


def _source(
    run: CalendarRun, request: IssueRequest, in_force: CalendarEntry, waiting: CalendarEntry | None
) -> CalendarEntry:
    source, proposed = waiting or in_force, waiting is not None
    if request.run:
        manifest = history.find_run(run.store, request.run)
        found, proposed = manifest.calendar_proposal or manifest.calendar, manifest.calendar_proposal is not None
        if found is None:
            raise InputRefused.of(str(run.store.root), "", "issue.no_plan", found=request.run)
        source = waiting if waiting and waiting.plan == found.plan else found
    if proposed and (source is not waiting or source.data != run.stored_data):
        raise InputRefused.of(msg("dated.the_proposal", run=source.run), "", "issue.stale")
    return source


def _under_calendar(run: CalendarRun, plan: CalendarPlan) -> pl.DataFrame:
    """The plan's DATES, with the day types that they have now."""
    calendar = run.data.calendar
    dates = plan.dates.filter(pl.col("date") <= calendar.until)

    def types(of: Iterable[datetime.date]) -> pl.Series:
        return pl.Series([calendar.day_type(date) for date in of], dtype=pl.String)

    return dates.with_columns(
        day_type=types(dates["date"]), next_day_type=types(date + ONE_DAY for date in dates["date"])
    )


def _dates_of_file(file: Path, dates: list[datetime.date], ledger: Ledger) -> list[datetime.date]:
    """The dates of the plan in whose folder the file lies, or else those of the stage's own plan."""
    plans = [plan for plan in ledger.plans if not set(plan.dates).isdisjoint(dates)]
    meant = [plan for plan in plans if plan.folder == file.resolve().parent.name]
    meant = meant or [plan for plan in plans if plan.name in ledger.starts]
    if len(meant) != 1:
        raise InputRefused.of(file.name, "", "dated.which_plan")
    return [date for date in dates if date in meant[0].dates]


def _with_file(
    run: CalendarRun,
    request: IssueRequest,
    plan: CalendarPlan,
    dates: list[datetime.date],
    rows: pl.DataFrame,
    present: Present,
) -> tuple[CalendarPlan, DatedPlan]:
    first, name = dates[0], plan.name_on(dates[0])
    repeats, service = plan.plans[name].repeats and request.date is None, run.data.service_on(first)
    repeats &= not present.is_under_way(first)
    data = service.data if repeats and service else date_input(run.data.at(present), plan.duties(), first)
    duties = duties_to_issue(rows, data, request, run.observer)
    if (stranded := verify(data, duties).stranded).height and not request.accept_uncovered:
        raise InputRefused.of(msg("dated.the_plan"), "", "now.strands", n=stranded.height, duties=stranded["duty"])
    edited = DatedPlan.of(run.data.kind(first), run.data.kind(first + ONE_DAY), repeats, data, unproven(data, duties))
    return replace(plan, plans=plan.plans | {name: edited}) if repeats else plan, edited
