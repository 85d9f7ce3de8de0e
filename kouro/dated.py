"""What a run prints of a calendar: its plans, its sums, and the dates that lack crews."""

import polars as pl

from data_contracts.causes import read_finding
from data_contracts.clock import format_clock
from data_contracts.dates import in_words
from data_contracts.messages import msg, sentences
from kouro import terminal
from kouro.issued import issue_mark
from tasks.run.call_sheet import time_in_words
from tasks.run.figures import uncovered_trips
from tasks.run.request import PlanResult
from tasks.run.summary import gap_in_words
from tasks.store.manifest import CalendarEntry, StageEntry
from tasks.store.names import BY_DATE

_HEADERS = terminal.headings("plan first_date dates work_days deadheads")
SEARCH_HEADERS = terminal.headings("gap seconds")
_TRIPS_SHOWN = 10


def print_proposed_calendar(result: PlanResult, proposed: CalendarEntry) -> None:
    """While an amendment waits, the planner needs its figures, and not those of the plans that it will replace."""
    terminal.say(sentences(msg("dated.as_amended"), msg("dated.figures", **proposed.figures.model_dump())), "bold")
    if time := time_in_words(proposed):
        terminal.say(time)
    if proposed.figures.uncovered:
        _print_uncovered(result, proposed)


def print_calendar(result: PlanResult, calendar: CalendarEntry, verbose: bool) -> None:
    plans = sorted(((one.entry, one.status) for one in result.outcomes if one.entry), key=lambda pair: pair[0].date)
    rows = [_row(entry) + (search_cells(entry, status) if verbose else []) for entry, status in plans]
    terminal.print_table(_HEADERS + (SEARCH_HEADERS if verbose else []), rows, text_columns=(0, 1))
    if verbose:
        terminal.say(msg("dated.gaps"), "dim")
    terminal.say()
    figures = calendar.figures
    terminal.say(msg("dated.figures", **figures.model_dump()), "bold")
    if (result.run or calendar.exercise) and (time := time_in_words(calendar)):
        terminal.say(time)
    changed = [date for change in result.changed("changed") for date in change.dates]
    if changed and len(changed) < figures.dates:
        terminal.say(msg("dated.changed", dates=in_words(changed)))
    if drafts := list(dict.fromkeys(entry.stage for entry, _ in plans if entry.draft)):
        terminal.say(msg("dated.drafts", n=len(drafts), stages=drafts))
    if cut := [entry.folder for entry, _ in plans if entry.search.stopped == "time_limit"]:
        terminal.say(msg("dated.cut", plans=cut))
    for entry, status in plans:  # --fresh would replace only a stage's own plan, and none that is issued
        is_free = entry.folder == entry.stage and entry.stage in calendar.amended and not entry.issue
        if is_free and status == "solved" and (saving := entry.search.fresh_saving):
            terminal.say(msg("dated.on", date=entry.folder, text=msg("search.fresh_might_save", n=saving)))
    if figures.uncovered:
        _print_uncovered(result, calendar)


def search_cells(entry: StageEntry, status: str) -> list[object]:
    """The plan's gap and the seconds of its search, which only --verbose shows."""
    seconds = f"{entry.search.solve_seconds:.1f}" if status == "solved" else msg(f"status.{status}")
    return [gap_in_words(entry), seconds]


def _row(entry: StageEntry) -> list[object]:
    return [
        entry.folder + issue_mark(entry),
        entry.date,
        len(entry.dates),
        entry.figures.work_days,
        entry.figures.deadheads,
    ]


def _print_uncovered(result: PlanResult, calendar: CalendarEntry) -> None:
    trips = uncovered_trips(result.store, calendar)
    dates = in_words(trips["date"].unique().sort().to_list())
    terminal.say()
    terminal.say(msg("dated.uncovered", n=calendar.figures.uncovered, dates=dates), "bold red")
    # A trip that lacks a crew on many dates is told once.
    alike = trips.group_by("trains", "from", "start", "to", "end", "explanation", "remedy", maintain_order=True)
    for trip in alike.agg("date", pl.first("cause", "rule", "coded")).head(_TRIPS_SHOWN).iter_rows(named=True):
        times = {"start": format_clock(trip["start"]), "end": format_clock(trip["end"])}
        text = msg(
            "outcome.trip", trains=" / ".join(trip["trains"]), origin=trip["from"], destination=trip["to"], **times
        )
        terminal.say("  " + msg("dated.on", date=in_words(trip["date"]), text=text))
        finding = read_finding(trip)
        terminal.say("    " + msg("outcome.why", text=finding.explanation))
        terminal.say("    " + msg("outcome.remedy", text=finding.remedy))
    if calendar is result.calendar:
        terminal.say("  " + msg("outcome.list", file=terminal.short_path(result.folder / BY_DATE / "uncovered.csv")))
