"""A planned calendar as its reports see it, rebuilt from the store alone."""

from dataclasses import replace

from data_contracts.dated import CalendarInput, CalendarRecord, ChainVerdict
from data_contracts.stage_record import StageRecord
from tasks.run.dated.stored import PlanStore
from tasks.run.records import with_standing
from tasks.run.scenario_steps import Validated
from tasks.run.steps import Verified
from tasks.store import history
from tasks.store.manifest import CalendarEntry, Manifest, StageEntry
from tasks.store.names import folder_name
from tasks.store.out import Store


def find_calendar(store: Store, run: str | None = None) -> CalendarEntry | None:
    """That of a past run, or with None the one in force."""
    if run is None:
        return history.current(store, history.refuse).calendar
    return history.read_run(store, history.resolve_run(store, run)).calendar


def load_calendar_record(store: Store, entry: CalendarEntry, manifest: Manifest | None = None) -> CalendarRecord:
    manifest = manifest or history.read_entry(store, entry)
    chain = PlanStore(store).get_calendar(entry.plan)
    unlisted = {name: folder_name(name) for name in chain.plans}  # a proposal lists only the plans that it amends
    return CalendarRecord(
        scenario=manifest.scenario,
        run=entry.run,
        data=store.get(CalendarInput, entry.data),
        plan=chain,
        chain=store.get(ChainVerdict, entry.chain),
        verdicts={plan.name: store.get(Verified, plan.verified).verdict for plan in entry.plans},
        folders=unlisted | {plan.name: plan.folder for plan in entry.plans},
        inputs=manifest.input_hashes,
        issues={date: given.issue for date, given in entry.issued.items()},
        what_if=manifest.what_if,
        warnings=store.get(Validated, manifest.validated).warnings,
        made=manifest.started,
    )


def plan_record(store: Store, calendar: CalendarRecord, entry: StageEntry) -> StageRecord:
    from tasks.report.dated import dated_record

    record = with_standing(store, dated_record(calendar, entry.name), entry)
    if entry.proposed and record.dated and entry.dated:  # it has some of its plan's dates, and stands apart
        dated = replace(record.dated, dates=entry.dated.dates, usual=None, usual_folder=None, usual_duties=None)
        return replace(record, folder=entry.folder, dated=dated)
    return record
