"""What a run prints of a calendar: its plans, its sums, and the dates that lack crews."""

import polars as pl

from data_contracts.dates import in_words
from data_contracts.messages import msg
from kouro import terminal
from kouro.issued import issue_mark
from tasks.ingest.csv_file import unmark
from tasks.run.call_sheet import time_in_words
from tasks.run.figures import uncovered_trips
from tasks.run.request import PlanResult
from tasks.run.summary import gap_in_words
from tasks.store.manifest import CalendarEntry, StageEntry
from tasks.store.names import BY_DATE, CALENDAR_CSV

_HEADERS = terminal.headings("plan first_date dates work_days deadheads")
SEARCH_HEADERS = terminal.headings("gap seconds")
_TRIPS_SHOWN = 10


def print_calendar(result: PlanResult, calendar: CalendarEntry, verbose: bool) -> None:
    plans = sorted(((one.entry, one.status) for one in result.outcomes if one.entry), key=lambda pair: pair[0].date)
    rows = [_row(entry) + (search_cells(entry, status) if verbose else []) for entry, status in plans]
    terminal.print_table(_HEADERS + (SEARCH_HEADERS if verbose else []), rows, text_columns=(0, 1))
    if verbose:
        terminal.say(msg("dated.gaps"), "dim")
    terminal.say()
    figures, listing = calendar.figures, terminal.short_path(result.folder / CALENDAR_CSV)
    terminal.say(msg("dated.figures", **figures.model_dump()), "bold")
    if (result.run or calendar.exercise) and (time := time_in_words(calendar)):
        terminal.say(time)
    terminal.say(msg("dated.listing", file=listing))
    changed = [date for change in result.changed("changed") for date in change.dates]
    if changed and len(changed) < figures.dates:
        terminal.say(msg("dated.changed", dates=in_words(changed)))
    if drafts := list(dict.fromkeys(entry.stage for entry, _ in plans if entry.draft)):
        terminal.say(msg("dated.drafts", n=len(drafts), stages=drafts))
    if cut := [entry.folder for entry, _ in plans if entry.search.stopped == "time_limit"]:
        terminal.say(msg("dated.cut", plans=cut))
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
    count, file = calendar.figures.uncovered, result.folder / BY_DATE / "uncovered.csv"
    dates = uncovered_trips(result.store, calendar)["date"].unique().sort().to_list()
    terminal.say()
    terminal.say(msg("dated.uncovered", n=count, dates=in_words(dates)), "bold red")
    if not file.exists():
        return
    trips = pl.read_csv(file.read_bytes(), infer_schema=False).fill_null("")
    # A trip that lacks a crew on many dates is told once.
    alike = trips.group_by("trains", "from", "start", "to", "end", "explanation", "remedy", maintain_order=True)
    for *texts, days in alike.agg(pl.col("date").str.to_date()).head(_TRIPS_SHOWN).rows():
        trains, origin, start, destination, end, explanation, remedy = map(unmark, texts)
        trip = msg("outcome.trip", trains=trains, origin=origin, start=start, destination=destination, end=end)
        terminal.say("  " + msg("dated.on", date=in_words(days), text=trip))
        terminal.say("    " + msg("outcome.why", text=explanation))
        terminal.say("    " + msg("outcome.remedy", text=remedy))
    terminal.say("  " + msg("outcome.list", file=terminal.short_path(file)))
