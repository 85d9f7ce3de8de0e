"""The report step: the files of each plan that is new in a ledger, and the pages about all its plans together."""

import dataclasses
import hashlib
import logging
import posixpath
import shutil
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl
from pydantic import BaseModel

from data_contracts.changes import changed_duties
from data_contracts.failures import explain, is_disk_full
from data_contracts.messages import Language, msg
from data_contracts.stage_record import StageRecord
from tasks.ingest.csv_file import write_csv
from tasks.ingest.timetable import write_timetable
from tasks.ledger import Ledger
from tasks.ledger.latest import LATEST, PAGES, Page, read_pages
from tasks.run import outputs
from tasks.run.dated.people import reassignments
from tasks.run.records import Records, load_proposal
from tasks.store.artifacts import Artifact
from tasks.store.files import hash_file, hash_folder, hash_value, json_bytes
from tasks.store.history import PLANS, PROPOSED
from tasks.store.manifest import MANIFEST, CalendarEntry, Manifest, StageEntry
from tasks.store.names import BY_DATE, CALENDAR_CSV
from tasks.store.out import Store

# These say where a plan came from. While all else is equal, the plan keeps the files of the run that made it.
_PROVENANCE = {"run", "inputs", "previous_plan", "previous_workloads", "previous_run"}
_log = logging.getLogger("kouro")


def publish(
    store: Store, manifest: Manifest, before: Ledger, ledger: Ledger, language: Language, folder: Path
) -> Ledger:
    """Write what the run stores into its folder. Returns the ledger with the hashes of those files."""
    if ledger.calendar:
        this_run = {"run": manifest.run, "language": language}
        proposed = ledger.proposed and ledger.proposed.model_copy(update=this_run)
        ledger = replace(ledger, calendar=ledger.calendar.model_copy(update=this_run), proposed=proposed)
    writer = _PlanWriter(Records(store, ledger, manifest), manifest, Ledger() if manifest.what_if else before, folder)
    plans, proposals = (tuple(map(writer.written, entries)) for entries in (ledger.plans, ledger.proposals))
    ledger = replace(ledger, plans=plans, proposals=proposals)
    records, old_pages = writer.records.of(ledger), {} if store.damaged(*before.archives) else read_pages(store, before)
    with store.workspace() as pages:
        shown = folder / PLANS if manifest.what_if else pages / LATEST
        error = _tried(partial(_draw_pages, records, old_pages, shown, language), "planning.no_overview")
        if ledger.calendar:
            _write_listings(records, manifest, folder, shown, pages / PROPOSED)
            calendar, proposed = _stored(ledger.calendar, folder, PLANS), ledger.proposed
            ledger = replace(ledger, calendar=calendar, proposed=proposed and _stored(proposed, folder, PROPOSED))
        if manifest.what_if:
            return replace(ledger, pages_error=error)
        earlier_pages = _without_unchanged(pages, old_pages)
        shutil.make_archive(str((folder / PAGES).with_suffix("")), "zip", pages)
    archive = Artifact(path=f"runs/{manifest.run}", files={PAGES: hash_file(folder / PAGES)})
    return replace(ledger, pages=archive, pages_error=error, earlier_pages=earlier_pages)


def _without_unchanged(folder: Path, old: dict[str, Page]) -> tuple[tuple[Artifact, tuple[str, ...]], ...]:
    """Delete the pages that an earlier run stored as they are now. Returns their names, by that run's archive."""
    unchanged: dict[str, list[str]] = {}
    for name, page in old.items():
        if (folder / name).is_file() and (folder / name).read_bytes() == page.content:
            (folder / name).unlink()
            unchanged.setdefault(page.archive.path, []).append(name)
    return tuple((old[names[0]].archive, tuple(names)) for names in unchanged.values())


class _PlanWriter:
    def __init__(self, records: Records, manifest: Manifest, before: Ledger, folder: Path) -> None:
        self.records, self._manifest, self._folder = records, manifest, folder
        self._before = {plan.drawn_from: plan for plan in (*before.plans, *before.proposals) if not plan.report_error}
        self._tables: dict[int, tuple[pl.DataFrame, str]] = {}

    def written(self, entry: StageEntry) -> StageEntry:
        """The entry with its files. A calendar's plan keeps those of an earlier run if they would say the same."""
        if entry.published.files and not entry.dated:
            return entry
        manifest, place = self._manifest, PROPOSED if entry.proposed else PLANS
        entry = entry.model_copy(update={"run": manifest.run})
        record = self.records.plan(entry)
        drawn_from = hash_value(list(self._hashes(record)), entry.dated, entry.issue, entry.language, manifest.code)
        old = self._before.get(drawn_from) if entry.dated else None
        if old and not self.records.store.damaged(*old.artifacts()):
            return old
        changed = entry.search.changed_duties if entry.amended or not entry.dated else None
        if record.previous_plan is not None:
            changed = len(changed_duties(record.previous_plan, record.solution.duties, record.data))
        path, folder = f"runs/{manifest.run}/{place}/{entry.folder}", self._folder / place / entry.folder
        facts = {"drawn_from": drawn_from, "changed_duties": changed, "published": Artifact(path=path, files={})}
        entry = _write_plan(record, manifest, entry.model_copy(update=facts), folder)
        if not entry.dated:  # a stage's folder is often passed on alone
            (folder / MANIFEST).write_bytes(
                manifest.model_copy(update={"stages": (_with_files(entry, folder),)}).sealed()
            )
        return _with_files(entry, folder)

    def _hashes(self, value: object) -> Iterator[str]:
        if isinstance(value, pl.DataFrame):
            if id(value) not in self._tables:  # many plans share each timetable
                self._tables[id(value)] = value, hashlib.sha256(value.write_json().encode()).hexdigest()
            yield self._tables[id(value)][1]
        elif dataclasses.is_dataclass(value):
            ignored = _PROVENANCE if isinstance(value, StageRecord) else ()
            yield from self._hashes(
                [getattr(value, one.name) for one in dataclasses.fields(value) if one.name not in ignored]
            )
        elif isinstance(value, dict | list | tuple):
            for item in value.items() if isinstance(value, dict) else value:
                yield from self._hashes(item)
        else:
            yield value.model_dump_json() if isinstance(value, BaseModel) else repr(value)


def _write_plan(record: StageRecord, manifest: Manifest, entry: StageEntry, folder: Path) -> StageEntry:
    def draw() -> None:
        from tasks.report import write_stage_reports

        write_stage_reports(record, folder, entry.language)

    entry = entry.model_copy(update={"report_error": _tried(draw, "planning.no_reports")})
    if entry.report_error:
        shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    outputs.write_plan_files(record.data, record.solution, record.verdict, folder)
    if record.draft:
        write_timetable(record.timetable, folder / outputs.DRAFT_TIMETABLE)
    outputs.write_history_row(manifest, entry, folder / "figures.parquet")
    (folder / "summary.json").write_bytes(json_bytes(outputs.summary(manifest, entry)))
    return entry


def draw_overview(records: Records, folder: Path, language: Language, entries: Path | None = None) -> None:
    """index.html, and with a calendar by-date/."""
    from tasks.report import write_index
    from tasks.report.dated import write_calendar_reports

    if records.calendar:
        write_calendar_reports(records.calendar, folder / BY_DATE, language, entries)
    own = [records.with_proposal(plan) for plan in records.ledger.plans if plan.name == plan.stage]
    write_index(own, folder, language, records.calendar, records.log)


def _draw_pages(records: Records, old: dict[str, Page], folder: Path, language: Language) -> None:
    """The overview; and the page of each issued plan that has a proposal, drawn again with a banner."""
    from tasks.report import write_report_page
    from tasks.report.dated import ENTRIES

    for plan in records.ledger.plans:
        if plan.issue and not records.ledger.waiting.keys().isdisjoint(plan.slots):
            (folder / plan.folder).mkdir(parents=True)
            write_report_page(records.with_proposal(plan), folder / plan.folder / "report.html", plan.language)
    with records.store.workspace() as workspace:
        # People's phones hold the calendar entries of the pages that these replace.
        if entries := old.get(f"{LATEST}/{BY_DATE}/{ENTRIES}"):
            (workspace / ENTRIES).write_bytes(entries.content)
        draw_overview(records, folder, language, workspace / ENTRIES if entries else None)


def _write_listings(records: Records, manifest: Manifest, run: Path, latest: Path, proposed: Path) -> None:
    """A calendar's own tables: for the history in `run`, and for the two folders that show the ledger."""
    ledger, calendar = records.ledger, records.calendar
    assert ledger.calendar and calendar
    for plans, record, place, shown in (
        (ledger.in_force, calendar, PLANS, latest),
        (ledger.waiting, calendar.proposal and calendar.proposal.record, PROPOSED, proposed),
    ):
        if record:
            dates = record.plan.dates.filter(pl.col("date").is_in(list(plans))).select("date", "stage", "day_type")
            # In the history, a plan that did not change lies in the folder of an earlier run.
            paths = [
                posixpath.relpath(f"/{plan.published.path}", f"/runs/{manifest.run}/{place}") for plan in plans.values()
            ]
            for folder, names in (run / place, paths), (shown, [plan.folder for plan in plans.values()]):
                folder.mkdir(parents=True, exist_ok=True)
                write_csv(dates.with_columns(plan=pl.Series(names)), folder / CALENDAR_CSV)
    issued = len(ledger.issued.keys() & ledger.in_force.keys())
    summary = {"scenario": manifest.scenario, "run": manifest.run, **ledger.calendar.figures.model_dump()}
    for folder in run / PLANS, latest:
        (folder / "summary.json").write_bytes(json_bytes(summary | {"issued_dates": issued}))
    if calendar.proposal:
        from tasks.report.dated import write_stranded

        _write_amendments(records.store, ledger, proposed)
        write_stranded(calendar.proposal.record, proposed / BY_DATE, ledger.calendar.language)


def _write_amendments(store: Store, ledger: Ledger, folder: Path) -> None:
    proposals = {plan.folder: load_proposal(store, plan) for plan in ledger.proposals}
    rows = [
        (date, duty, change, plan.folder)
        for date, plan in ledger.waiting.items()
        for duty, change in proposals[plan.folder].to_call.items()
    ]
    schema = {"date": pl.Date, **dict.fromkeys(("duty", "change", "plan"), pl.String)}
    write_csv(pl.DataFrame(rows, schema, orient="row"), folder / "amendments.csv")
    if not (people := reassignments(store, ledger, ledger.proposed)).is_empty():
        (folder / BY_DATE).mkdir(exist_ok=True)
        write_csv(people, folder / BY_DATE / "reassigned.csv")


def _stored(calendar: CalendarEntry, run: Path, place: str) -> CalendarEntry:
    published = Artifact(path=f"runs/{calendar.run}/{place}", files=hash_folder(run / place))
    return calendar.model_copy(update={"published": published})


def _with_files(entry: StageEntry, folder: Path) -> StageEntry:
    return entry.model_copy(update={"published": Artifact(path=entry.published.path, files=hash_folder(folder))})


def _tried(draw: Callable[[], object], code: str) -> str | None:
    """Draw, or say why not: crews can work from a verified plan that has no reports."""
    try:
        draw()
    except Exception as failure:
        if is_disk_full(failure):
            raise
        _log.exception("The reports could not be drawn")
        return msg(code, why=explain(failure))
    return None
