"""`kouro history`: the runs so far, or the plan that was in force on a day."""

import datetime
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from data_contracts.dates import parse_date
from data_contracts.foreign import recognised
from data_contracts.messages import listed, msg, sentences
from data_contracts.names import fold
from data_contracts.problems import refusal
from kouro import terminal
from kouro.commands import options

if TYPE_CHECKING:
    from data_contracts.verdict import Figures
    from tasks.store.history import OnDamage
    from tasks.store.manifest import CalendarEntry, CalendarFigures, Manifest, StageEntry
    from tasks.store.out import Store

_HEADERS = terminal.headings("run started by via stages reason")
_TIMED = re.compile(r"(.+?)[T ]([01]?\d|2[0-3]):([0-5]\d)")
_RUN_FIELDS = ("run", "action", "scenario", "started", "finished", "by", "via", "reason", "what_if", "format", "kouro")


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.history"))(history)


def history(
    out: options.PastOut = None,
    as_json: options.Json = False,
    on: Annotated[str | None, typer.Option(metavar="DATE", help=msg("help.history.on"))] = None,
) -> None:
    from tasks.store.artifacts import Damaged
    from tasks.store.history import read_runs
    from tasks.store.location import find_store

    store = find_store(out)
    damages: list[Damaged] = []
    if on is not None:
        _print_day(store, *_moment(on), as_json, damages.append)
    elif as_json:
        terminal.print_json([_described(store, run) for run in read_runs(store, damages.append)])
    else:
        terminal.print_table(_HEADERS, map(_row, read_runs(store, damages.append)), text_columns=range(len(_HEADERS)))
    if damages:
        raise Damaged(dict.fromkeys(file for damage in damages for file in damage.files))


def _moment(text: str) -> tuple[datetime.date, datetime.datetime]:
    """The day, and its end unless a time follows it."""
    timed = _TIMED.fullmatch(fold(text))
    try:
        day = parse_date(timed[1] if timed else text)
        time = datetime.time(int(timed[2]), int(timed[3]), 59, 999_999) if timed else datetime.time.max
        return day, datetime.datetime.combine(day, time, datetime.datetime.now().astimezone().tzinfo)
    except ValueError as error:
        raise refusal("--on", "", str(error), msg("command.history.year_first"), text) from None


def _print_day(store: "Store", day: datetime.date, at: datetime.datetime, as_json: bool, on_damage: "OnDamage") -> None:
    from kouro.issued import standing
    from tasks.store.artifacts import Damaged
    from tasks.store.history import last_issued, plan_on, read_run

    entry = plan_on(store, day, on_damage, at)
    if entry is None:
        if as_json:
            terminal.print_json([])
        else:
            terminal.say(msg("command.history.no_plan", day=day))
        return
    alone: dict[str, object] = {
        "stages": (entry,),
        "failures": {},
        "removed": (),
        "calendar": None,
        "calendar_proposal": None,
    }
    run = read_run(store, entry.run).model_copy(update=alone)
    if damaged := store.damaged(entry.published):
        on_damage(Damaged(damaged))
    later = run.started > at
    given = last_issued(store, entry.stage, on_damage, at, day)
    if as_json:
        more = {"stage": entry.stage, "plan": entry.name, "published_later": later, "given": _given(store, given)}
        terminal.print_json([_described(store, run) | more])
        return
    if later:
        terminal.say(msg("command.history.later", day=day))
    else:
        terminal.say(msg("command.history.in_force", day=day))
    terminal.print_table(_HEADERS, [_row(run)], text_columns=range(len(_HEADERS)))
    until = msg("command.history.until", until=entry.until) if entry.until else ""
    span = msg("dated.starting", date=day) if entry.dated else msg("command.history.from", date=entry.date) + until
    terminal.say(
        msg(
            "command.history.stage",
            stage=entry.stage,
            span=span,
            folder=terminal.short_path(store.root / entry.published.path),
        )
    )
    if given and not entry.issue:
        folder = terminal.short_path(store.root / given.published.path)
        terminal.say(sentences(standing(given.issue), msg("issue.since_withdrawn", folder=folder)))
    else:
        terminal.say(standing(entry.issue))


def _given(store: "Store", entry: "StageEntry | None") -> dict[str, Any] | None:
    if entry is None or entry.issue is None:
        return None
    return entry.issue.model_dump(mode="json") | {"run": entry.run, "folder": store.root / entry.published.path}


def _described(store: "Store", run: "Manifest") -> dict[str, Any]:
    from tasks.run.outputs import summary

    fields = run.model_dump(mode="json", include={*_RUN_FIELDS, "settings", "overrides", "failures", "removed"})
    stages = {
        entry.name: summary(run, entry) | {"status": run.status_of(entry), "folder": store.root / entry.published.path}
        for entry in run.plans
    }
    calendars = {
        key: _described_calendar(store, calendar)
        for key, calendar in (("calendar", run.calendar), ("calendar_proposal", run.calendar_proposal))
        if calendar
    }
    return {"run": run.run, **fields, "inputs": run.input_hashes, "stages": stages, **calendars}


def _described_calendar(store: "Store", calendar: "CalendarEntry") -> dict[str, Any]:
    return {
        **calendar.figures.model_dump(),
        "run": calendar.run,
        "folder": store.root / calendar.published.path,
        "by_date": {str(date): plan.name for date, plan in calendar.by_date().items()},
        "issued": {str(date): given.issue.revision for date, given in calendar.issued.items()},
    }


def _row(run: "Manifest") -> list[object]:
    stages = [_said(entry.name, run.status_of(entry)) + " (" + _result(entry.figures) + ")" for entry in run.stages]
    stages += _said_of_calendar(run)
    stages += [*(_said(stage, "failed") for stage in run.failures), *(_said(stage, "removed") for stage in run.removed)]
    marks = msg("command.history.what_if") if run.what_if else ""
    marks += msg("command.history.interrupted") if run.finished is None else ""
    started = f"{run.started.astimezone():%Y-%m-%d %H:%M}"
    return [run.run, started, run.by, recognised(run.via, "via"), marks + listed(stages), " ".join(run.reason.split())]


def _said(stage: str, status: str) -> str:
    return f"{stage} " + msg(f"status.{status}")


def _said_of_calendar(run: "Manifest") -> Iterator[str]:
    from tasks.run.dated.misfits import in_words

    if calendar := run.calendar:
        status = {"issue": "issued", "withdraw": "withdrawn"}.get(run.action, "solved")
        if status == "solved" and not any(run.status_of(plan) == "solved" for plan in calendar.plans):
            status = "reused"
        said = _said(msg("dated.calendar"), status if calendar.run == run.run else "unchanged")
        sums = msg("dated.in_short", dates=calendar.figures.dates, issued=len(calendar.issued))
        yield said + " (" + listed([sums, _result(calendar.figures)]) + ")"
    if run.calendar_proposal:
        yield msg("dated.proposed", dates=in_words(list(run.calendar_proposal.by_date())))


def _result(figures: "Figures | CalendarFigures") -> str:
    return msg("command.history.cost", cost=figures.cost) + (
        msg("command.history.uncovered", uncovered=figures.uncovered) if figures.uncovered else ""
    )
