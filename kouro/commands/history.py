"""`kouro history`: the runs so far, or the plan that was in force on a day."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from data_contracts.dates import in_words, parse_date
from data_contracts.foreign import recognised
from data_contracts.messages import listed, msg
from data_contracts.names import fold
from data_contracts.problems import refusal
from kouro import terminal
from kouro.commands import options

if TYPE_CHECKING:
    from data_contracts.verdict import Figures
    from tasks.ledger import Ledger, LogEntry
    from tasks.ledger.changes import Change
    from tasks.store.manifest import CalendarEntry, CalendarFigures, Manifest, Slot
    from tasks.store.out import Store

_HEADERS = terminal.headings("run started by via stages reason")
_TIMED = re.compile(r"(.+?)[T ]([01]?\d|2[0-3]):([0-5]\d)")
_RUN_FIELDS = (
    "run",
    "action",
    "scenario",
    "started",
    "finished",
    "by",
    "via",
    "reason",
    "what_if",
    "asked",
    "format",
    "kouro",
)


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.history"))(history)


def history(
    out: options.PastOut = None,
    as_json: options.Json = False,
    on: Annotated[str | None, typer.Option(metavar="DATE", help=msg("help.history.on"))] = None,
    crew: Annotated[str | None, typer.Option(metavar="NAME", help=msg("help.told"))] = None,
) -> None:
    from tasks.ledger import Ledger, open_ledger
    from tasks.store.artifacts import Damaged
    from tasks.store.history import read_runs
    from tasks.store.location import find_store

    store = find_store(out)
    if crew is not None:
        _print_told(store, open_ledger(store), crew, None if on is None else _moment(on)[0], as_json)
        return
    if on is not None:
        _print_day(store, open_ledger(store), *_moment(on), as_json)
        return
    damages: list[Damaged] = []
    try:
        ledger = open_ledger(store)
    except Damaged as damage:  # the runs that can be read are listed all the same
        ledger, damages = Ledger(), [damage]
    runs = list(read_runs(store, damages.append))
    if as_json:
        terminal.print_json([_described(store, run, ledger) for run in runs])
    else:
        terminal.print_table(_HEADERS, [_row(run, ledger) for run in runs], text_columns=range(len(_HEADERS)))
    if damages:
        raise type(damages[0])(dict.fromkeys(file for damage in damages for file in damage.files))


def _print_told(store: "Store", ledger: "Ledger", crew: str, day: datetime.date | None, as_json: bool) -> None:
    from tasks.run.told import told_to

    found = told_to(store, ledger, crew, day)
    if as_json:
        terminal.print_json([vars(told) | {"issue": told.issue.model_dump(mode="json")} for told in found])
        return
    rows = [
        [
            *(told.date, told.duty, msg(f"told.what.{told.what}", sign_on=told.sign_on, sign_off=told.sign_off)),
            *(told.issue.revision, f"{told.issue.at.astimezone():%Y-%m-%d %H:%M}", told.issue.by, told.run),
            " ".join(told.issue.reason.split()),
        ]
        for told in found
    ]
    headers = [msg(f"told.heading.{name}") for name in ("date", "duty", "what", "revision", "at")]
    terminal.print_table([*headers, *terminal.headings("by run reason")], rows, text_columns=range(len(headers) + 3))


def _moment(text: str) -> tuple[datetime.date, datetime.datetime]:
    """The day, and its end unless a time follows it."""
    timed = _TIMED.fullmatch(fold(text))
    try:
        day = parse_date(timed[1] if timed else text)
        time = datetime.time(int(timed[2]), int(timed[3]), 59, 999_999) if timed else datetime.time.max
        return day, datetime.datetime.combine(day, time).astimezone()
    except (ValueError, OverflowError) as error:
        raise refusal("--on", "", str(error), msg("command.history.year_first"), text) from None


def _print_day(store: "Store", now: "Ledger", day: datetime.date, at: datetime.datetime, as_json: bool) -> None:
    """The plan for a day, among those published by `at`. Before any run, it is the one in force now."""
    from kouro.issued import standing
    from tasks.ledger import read_ledger
    from tasks.store.artifacts import Damaged
    from tasks.store.history import read_run

    then = read_ledger(store, at=at)
    ledger = then if then.plans else now
    slot = ledger.slot_on(day) or ""
    entry, issued = ledger.in_force.get(slot), ledger.last_issued.get(slot)
    if entry is None:
        if as_json:
            terminal.print_json([])
        else:
            terminal.say(msg("command.history.no_plan", day=day))
            _print_issued(store, ledger, slot, if_not=None)
        return
    entry = entry.model_copy(update={"issue": ledger.issued[slot].issue if ledger.is_as_issued(slot) else None})
    run = read_run(store, entry.run)
    run = run.head().model_copy(update={"stages": (entry,), "finished": run.finished})
    # An eve is issued with the next stage, but its trains are those of the stage before.
    stage = [entry.stage, *(name for name, start in ledger.starts.items() if entry.dated and start <= day)][-1]
    if as_json:
        more = {
            "stage": stage,
            "plan": entry.name,
            "published_later": not then.plans,
            "given": _described_issue(store, issued),
        }
        terminal.print_json([_described(store, run, ledger) | more])
    else:
        terminal.say(msg("command.history.in_force" if then.plans else "command.history.later", day=day))
        terminal.print_table(_HEADERS, [_row(run, ledger)], text_columns=range(len(_HEADERS)))
        until = msg("command.history.until", until=entry.until) if entry.until else ""
        span = msg("dated.starting", date=day) if entry.dated else msg("command.history.from", date=entry.date) + until
        folder = terminal.short_path(store.root / entry.published.path)
        terminal.say(msg("command.history.stage", stage=stage, span=span, folder=folder))
        _print_issued(store, ledger, slot, if_not=standing(None))
    if damaged := store.damaged(entry.published):
        raise Damaged(damaged)


def _print_issued(store: "Store", ledger: "Ledger", slot: "Slot", if_not: str | None) -> None:
    from kouro.issued import standing

    if issued := ledger.last_issued.get(slot):
        code = "issue.its_plan" if slot in ledger.issued else "issue.since_withdrawn"
        terminal.say(standing(issued.issue))
        terminal.say(msg(code, folder=terminal.short_path(store.root / issued.folder)))
    elif if_not:
        terminal.say(if_not)


def _described_issue(store: "Store", entry: "LogEntry | None") -> dict[str, Any] | None:
    if entry is None:
        return None
    return entry.issue.model_dump(mode="json") | {"run": entry.run, "folder": store.root / entry.folder}


def _described(store: "Store", run: "Manifest", ledger: "Ledger") -> dict[str, Any]:
    from tasks.run.outputs import summary

    fields = run.model_dump(mode="json", include={*_RUN_FIELDS, "settings", "overrides", "failures", "removed"})
    stages = {
        entry.name: summary(run, entry) | {"status": run.status_of(entry), "folder": store.root / entry.published.path}
        for entry in run.plans
    }
    calendars = {
        key: _described_calendar(store, calendar, _issued_after(run, ledger) if key == "calendar" else {})
        for key, calendar in (("calendar", run.calendar), ("calendar_proposal", run.calendar_proposal))
        if calendar
    }
    issues = [
        {"stage": one.stage, "dates": one.dates, "revision": one.issue and one.issue.revision}
        for one in _issues(run, ledger)
    ]
    return {"run": run.run, **fields, "inputs": run.input_hashes, "stages": stages, **calendars, "issues": issues}


def _described_calendar(store: "Store", calendar: "CalendarEntry", issued: dict[str, int]) -> dict[str, Any]:
    return {
        **calendar.figures.model_dump(),
        "run": calendar.run,
        "folder": store.root / calendar.published.path,
        "by_date": {str(date): plan.name for date, plan in calendar.by_date().items()},
        "issued": issued,
    }


def _issued_after(run: "Manifest", ledger: "Ledger") -> dict[str, int]:
    """The revision of each date that was issued when the run ended."""
    then = replace(ledger, log=tuple(entry for entry in ledger.log if entry.run <= run.run and not run.what_if))
    return {str(date): entry.issue.revision for date, entry in then.issued_dates.items()}


def _issues(run: "Manifest", ledger: "Ledger") -> "list[Change]":
    from tasks.ledger.changes import issues_in

    return list(issues_in(entry for entry in ledger.log if entry.run == run.run))


def _row(run: "Manifest", ledger: "Ledger") -> list[object]:
    stages = [_said(entry.name, run.status_of(entry)) + " (" + _result(entry.figures) + ")" for entry in run.stages]
    stages += _said_of_calendar(run, ledger)
    stages += [*(_said(stage, "failed") for stage in run.failures), *(_said(stage, "removed") for stage in run.removed)]
    marks = msg("command.history.what_if") if run.what_if else ""
    marks += f"{run.asked.name}: " if run.asked and run.asked.name else ""
    marks += msg("command.history.interrupted") if run.finished is None else ""
    started = f"{run.started.astimezone():%Y-%m-%d %H:%M}"
    return [run.run, started, run.by, recognised(run.via, "via"), marks + listed(stages), " ".join(run.reason.split())]


def _said(subject: str, status: str) -> str:
    return subject + " " + msg(f"status.{status}")


def _said_of_calendar(run: "Manifest", ledger: "Ledger") -> Iterator[str]:
    if (calendar := run.calendar) is None:
        return
    for change in (issues := _issues(run, ledger)):
        yield _said(change.subject, change.kind) + msg(
            "issue.as_revision", revision=change.issue and change.issue.revision
        )
    if not issues:
        status = "solved" if any(run.status_of(plan) == "solved" for plan in calendar.plans) else "reused"
        said = _said(msg("dated.calendar"), status if calendar.run == run.run else "unchanged")
        sums = msg("dated.in_short", dates=calendar.figures.dates, issued=len(_issued_after(run, ledger)))
        yield said + " (" + listed([sums, _result(calendar.figures)]) + ")"
    if run.calendar_proposal:
        yield msg("dated.proposed", dates=in_words(list(run.calendar_proposal.by_date())))


def _result(figures: "Figures | CalendarFigures") -> str:
    return msg("command.history.cost", cost=figures.cost) + (
        msg("command.history.uncovered", uncovered=figures.uncovered) if figures.uncovered else ""
    )
