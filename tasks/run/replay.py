"""Replaying a past run from the store alone. Nothing is written."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from data_contracts.breach import read_breaches
from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from data_contracts.verdict import Figures, Verdict
from tasks.calendar import calendar_input
from tasks.ingest.plan_file import plan_bytes, read_plan
from tasks.ingest.stage_tables import StageTables
from tasks.ledger import Ledger, latest
from tasks.run.dated.replay import ReplayedCalendar, replay_calendar
from tasks.run.dated.stored import StoredStart
from tasks.run.outputs import DUTIES_CSV
from tasks.run.request import COMPILE, Observer
from tasks.run.scenario_steps import Validated, load_snapshot
from tasks.run.snapshot import Snapshot
from tasks.run.steps import Split, Verified, split_tables, stored_plan, verify_solution
from tasks.solve import solve_stage
from tasks.solve.compiling import noticing_compilation
from tasks.store import versions
from tasks.store.artifacts import Damaged
from tasks.store.manifest import Manifest, StageEntry
from tasks.store.out import Store
from tasks.validate import validate
from tasks.verify import verify


@dataclass(frozen=True)
class ReplayedStage:
    entry: StageEntry
    breaches: tuple[str, ...]  # of the stored duties.csv, by today's verifier
    figures: Figures | None  # of the plan solved again; None if the stored inputs are now refused
    identical: bool  # duties.csv, byte for byte


def check_hashes(store: Store, manifest: Manifest) -> int:
    """Count the files that the run stands on. Raises Damaged with all that are missing or altered."""
    artifacts = list(manifest.artifacts())
    if not store.damaged(manifest.validated):
        artifacts += store.get(Validated, manifest.validated).artifacts()
    for calendar in manifest.calendars:
        if not store.damaged(calendar.start):
            artifacts += store.get(StoredStart, calendar.start).artifacts()
    if manifest.ledger and not store.damaged(manifest.ledger):
        artifacts += store.get(Ledger, manifest.ledger).archives
    if damaged := store.damaged(*artifacts):
        raise Damaged(damaged)
    return len({(artifact.path, name) for artifact in artifacts for name in artifact.files})


def edited_copies(store: Store) -> list[str]:
    """The files in `latest` that are not as Kouro wrote them."""
    return [f"latest/{name}" for name in latest.edited_files(store.latest, set(latest.read_shown(store).hashes))]


def version_changes(manifest: Manifest) -> list[str]:
    """How this installation differs from the run's, in what can change a plan."""
    then = {"Kouro": manifest.kouro, **manifest.libraries}
    now = {"Kouro": versions.kouro_version(), **versions.library_versions()}
    changed = [name for name in then if now.get(name, then[name]) != then[name]]
    changes: list[str] = [msg("run.version_changed", name=name, then=then[name], now=now[name]) for name in changed]
    if any(manifest.code.get(step) != versions.code_version(step) for step in ("prepare", "solve")):
        return changes or [msg("run.code_changed")]
    return changes


def replay_run(store: Store, manifest: Manifest, observer: Observer) -> Iterator[ReplayedStage | ReplayedCalendar]:
    """Verify each stored plan, then ingest, validate, split and solve again from the stored input files."""
    observer.on_step(None, "validate")
    try:
        snapshot = Snapshot(store, manifest.scenario_file, manifest.inputs)
        then = store.get(Validated, manifest.validated).scenario.calendar if manifest.calendar else None
        loaded = load_snapshot(snapshot, manifest.overrides, then)
        stages = validate(loaded).stages
        dates = calendar_input(loaded) if manifest.calendar else None
    except InputRefused as refused:
        stages, dates = {}, None
        for problem in refused.problems:
            observer.on_warning(msg("run.now_refused", problem=str(problem)))
    for calendar in manifest.calendars:
        # In format 2, a run that only proposed repeated the calendar in force, which other inputs had made.
        repeated = calendar.run != manifest.run and manifest.calendar_proposal
        if not repeated and not (manifest.action == "withdraw" and calendar is manifest.calendar_proposal):
            yield replay_calendar(store, calendar, dates, observer)
    for entry in manifest.stages:
        data = store.get(Split, entry.split).data
        verdict = verify(data, read_plan(store.root / entry.published.path / DUTIES_CSV, data))
        breaches = _judged(entry, verdict, observer) if manifest.format == 1 else tuple(verdict.messages)
        if entry.stage in stages:
            yield ReplayedStage(entry, breaches, *_solve_again(store, entry, stages[entry.stage], observer))
        else:
            yield ReplayedStage(entry, breaches, None, False)


def _judged(entry: StageEntry, verdict: Verdict, observer: Observer) -> tuple[str, ...]:
    """The breaches of a plan of format 1, which let crews ride an uncovered trip. That gets only a warning."""
    breaches = read_breaches(verdict.breaches)
    for ride in breaches:
        if ride.rule == "no_driver":
            observer.on_warning(msg("breach.no_driver.stored", stage=entry.stage, duty=ride.duty, ride=ride.message))
    return tuple(breach.message for breach in breaches if breach.rule != "no_driver")


def _solve_again(store: Store, entry: StageEntry, tables: StageTables, observer: Observer) -> tuple[Figures, bool]:
    observer.on_step(entry.stage, "solve")
    earlier, in_force = stored_plan(store, entry.close_to), stored_plan(store, entry.amended)
    data = split_tables(tables, earlier, in_force, entry.change_weight).data
    if entry.edited:  # nothing solved it, so its duties are an input
        duties = store.get(Verified, entry.verified).plan
        return verify(data, duties).figures, plan_bytes(duties, data.trips) == store.read(entry.published, DUTIES_CSV)
    # The step at which the time limit cut takes the clock's place.
    settings = entry.settings.model_copy(update={"threads": None, "time_limit": None, "cut_at": entry.search.cut_at})
    with noticing_compilation(partial(observer.on_step, entry.stage, COMPILE)):
        solution = solve_stage(data, settings, partial(observer.on_progress, entry.stage))
    figures = verify_solution(data, solution).verdict.figures
    return figures, plan_bytes(solution.duties, data.trips) == store.read(entry.published, DUTIES_CSV)
