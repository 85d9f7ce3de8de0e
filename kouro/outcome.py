"""What a run prints: its course, the table of stages, and what needs the planner's attention."""

from collections.abc import Sequence
from pathlib import Path

from rich.cells import cell_len

from data_contracts.clock import format_clock
from data_contracts.messages import msg, sentences
from data_contracts.solution import Progress, activity
from kouro import terminal
from kouro.calls import print_call_sheet
from kouro.dated import SEARCH_HEADERS, print_calendar, print_proposed_calendar, search_cells
from kouro.issued import issue_mark, print_proposals
from kouro.progress import StageProgress
from tasks.run import outputs
from tasks.run.records import load_uncovered
from tasks.run.request import COMPILE, WAIT, Observer, PlanResult, StageOutcome
from tasks.store.manifest import CALENDAR, StageEntry, Status
from tasks.store.out import Store

_HEADERS = terminal.headings("stage date trips uncovered work_days deadheads mean_work")
_TRIPS_SHOWN = 20
_LOGGED_STEPS = ("solve", WAIT, COMPILE)


class TerminalObserver(Observer):
    def __init__(self, progress: StageProgress) -> None:
        self._progress = progress
        self._warned: set[str] = set()

    def on_step(self, stage: str | None, step: str) -> None:
        text = activity(step)
        self._progress.step(
            msg("progress.of_stage", stage=stage, text=text) if stage else text, log=step in _LOGGED_STEPS
        )

    def on_progress(self, stage: str, progress: Progress) -> None:
        self._progress.update(msg("progress.stage", stage=stage), progress)

    def on_warning(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            terminal.warn(message)


def print_result(result: PlanResult, verbose: bool = False) -> None:
    terminal.say()
    if result.calendar:
        print_call_sheet(result)
        if result.ledger.proposed and not verbose:
            print_proposed_calendar(result, result.ledger.proposed)
        else:
            print_calendar(result, result.calendar, verbose)
    elif all(outcome.stage != CALENDAR for outcome in result.outcomes):
        terminal.note(msg("dated.first_mornings"))  # scripts read the table from the first line of the output
        _print_stages(result.outcomes, verbose)
        for outcome in result.outcomes:
            if outcome.entry and outcome.folder:
                _print_remarks(result.store, outcome.entry, outcome.folder, outcome.status)
    print_proposals(result)
    terminal.say()
    for change in result.changed("removed"):
        terminal.say(msg("outcome.removed", stage=change.stage))
    if result.run:
        terminal.say(msg("outcome.recorded", run=result.run))
    elif not result.errors:
        terminal.say(msg("outcome.unchanged"))
    if result.index:
        terminal.say(msg("outcome.open", index=terminal.short_path(result.index)))
    for error in result.errors:
        terminal.error(error)


def _print_stages(outcomes: Sequence[StageOutcome], verbose: bool) -> None:
    headers = [*_HEADERS, *(SEARCH_HEADERS if verbose else ()), msg("heading.files")]
    rows = [(_row(outcome, verbose) + [""] * len(headers))[: len(headers)] for outcome in outcomes]
    if terminal.fits(headers, rows):
        terminal.print_table(headers, rows, text_columns=(0, 1, len(headers) - 1))
        return
    terminal.print_table(headers[:-1], [row[:-1] for row in rows], text_columns=(0, 1))
    if folders := [str(row[-1]) for row in rows if row[-1]]:
        label = terminal.plain(msg("outcome.files"))
        terminal.say(f"\n{label}" + f"\n{' ' * cell_len(label)}".join(folders))


def _row(outcome: StageOutcome, verbose: bool) -> list[object]:
    entry = outcome.entry
    if entry is None or outcome.folder is None:
        return [outcome.stage, msg("status.failed")]
    figures = entry.figures
    return [
        (msg("command.draft", stage=entry.stage) if entry.draft else entry.stage) + issue_mark(entry),
        entry.date,
        figures.trips,
        figures.uncovered,
        figures.work_days,
        figures.deadheads,
        format_clock(round(figures.mean_work_s / 60) * 60),
        *(search_cells(entry, outcome.status) if verbose else ()),
        terminal.short_path(outcome.folder),
    ]


def _print_remarks(store: Store, entry: StageEntry, folder: Path, status: Status) -> None:
    remarks = _remarks(entry, folder)
    if entry.amended and status in ("solved", "reused"):
        notice, changed = terminal.short_path(folder / "amendments.html"), entry.changed_duties
        remarks.insert(0, msg("steady.changed", n=changed, file=notice) if changed else msg("steady.kept"))
    if not remarks and not entry.figures.uncovered:
        return
    terminal.say()
    terminal.say(msg("command.stage", stage=entry.stage), "bold")
    for remark in remarks:
        terminal.say("  " + remark)
    if entry.figures.uncovered:
        _print_uncovered(store, entry, folder)
    _print_rows(folder / outputs.EXTRA_DUTIES, msg("outcome.extra_duties"))
    _print_rows(folder / outputs.EXTRA_TRANSFERS, msg("outcome.extra_transfers"))


def _remarks(entry: StageEntry, folder: Path) -> list[str]:
    search, kept, remarks = entry.search, entry.figures.kept_share, []
    if entry.draft:
        draft = terminal.short_path(folder / outputs.DRAFT_TIMETABLE)
        remarks.append(msg("outcome.draft", draft=draft))
    if search.stopped == "time_limit":
        remarks.append(msg("outcome.time_limit"))
    if kept is not None:
        remarks.append(msg("outcome.kept", kept=kept))
    for depot in search.binding_caps:
        used = entry.figures.work_days_by_depot.get(depot, 0)
        remarks.append(msg("outcome.cap", depot=depot, used=used))
    return [*remarks, *search.notes]


def _print_uncovered(store: Store, entry: StageEntry, folder: Path) -> None:
    count, least = entry.figures.uncovered, entry.search.uncovered_lower_bound
    proof = msg("outcome.fewest") if least >= count else msg("outcome.at_least", least=least) if least else ""
    terminal.say("  " + sentences(msg("outcome.uncovered", n=count), proof), "bold red")
    alike: dict[tuple[str, str], list[dict[str, str]]] = {}  # trips with one cause and one remedy share their lines
    for trip in load_uncovered(store, entry)[:_TRIPS_SHOWN]:
        alike.setdefault((trip["explanation"], trip["remedy"]), []).append(trip)
    for (explanation, remedy), trips in alike.items():
        for trip in trips:
            ends = {"origin": trip["from"], "start": trip["start"], "destination": trip["to"], "end": trip["end"]}
            terminal.say("    " + msg("outcome.trip", trains=trip["trains"], **ends))
        if explanation:
            terminal.say("      " + msg("outcome.why", text=explanation))
        if remedy:
            terminal.say("      " + msg("outcome.remedy", text=remedy))
    listing = outputs.UNCOVERED if terminal.languages.language == "en" else "report.html"  # the CSV file is English
    file, more = terminal.short_path(folder / listing), count - _TRIPS_SHOWN
    terminal.say("  " + (msg("outcome.more", n=more, file=file) if more > 0 else msg("outcome.list", file=file)))


def _print_rows(path: Path, advice: str) -> None:
    if path.exists():
        terminal.say("  " + msg("outcome.rows", advice=advice, path=terminal.short_path(path)))
        header, *rows = path.read_text(encoding="utf-8-sig").splitlines()
        terminal.say(header, "dim")
        for row in rows:
            terminal.say(row)
