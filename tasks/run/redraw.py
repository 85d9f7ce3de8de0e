"""The plans of a run, or those in force, for `kouro report` to draw again."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from data_contracts.messages import Language
from data_contracts.problems import InputRefused
from data_contracts.stage_record import StageRecord
from tasks.ledger import Ledger, open_ledger, read_ledger
from tasks.report import write_stage_reports
from tasks.report.redraw import choose_stages, stage_of_file
from tasks.run.outputs import write_remedies
from tasks.run.publish import draw_overview
from tasks.run.records import Records
from tasks.store import history
from tasks.store.out import Store


def records_of(store: Store, run: str | None) -> Records:
    """The plans that a past run listed, with what crews held then; or with None, the plans in force."""
    if run is None:
        return Records(store, open_ledger(store))
    manifest = history.find_run(store, run)
    if manifest.what_if:
        return Records(store, Ledger.of(manifest))
    then = read_ledger(store, after=manifest.run)
    return Records(store, then if manifest.calendar else replace(Ledger.of(manifest), log=then.log))


def chosen_records(records: Records, stages: Collection[str]) -> list[StageRecord]:
    """The plans of these stages, or of all."""
    names = choose_stages(list(records.ledger.starts), stages, str(records.store.root))
    return [records.with_proposal(plan) for plan in records.ledger.plans if plan.stage in names]


def record_of_file(records: list[StageRecord], file: Path) -> StageRecord:
    """The plan in whose folder the file lies, or else the own plan of the only stage."""
    if not any(record.dated for record in records):
        stages = [record.stage for record in records]
        return records[stages.index(stage_of_file(file, stages))]
    meant = [record for record in records if record.folder == file.resolve().parent.name]
    meant = meant or [record for record in records if record.dated and record.dated.name == record.stage]
    if len(meant) != 1:
        raise InputRefused.of(file.name, "", "dated.which_record")
    return meant[0]


def redraw_calendar(records: Records, folder: Path, language: Language) -> None:
    """Lay the reports out as in `latest`. The overview links to every plan, so all are drawn."""
    for plan in records.ledger.plans:
        record = records.with_proposal(plan)
        write_stage_reports(record, folder / plan.folder, language)
        write_remedies(record.data, record.solution, folder / plan.folder)
    draw_overview(records, folder, language)
