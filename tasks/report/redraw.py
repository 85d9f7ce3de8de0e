"""Reports drawn on demand, into a folder of their own: history and `latest` are never touched."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from data_contracts.messages import Language, msg
from data_contracts.problems import InputRefused, check_stage_name
from data_contracts.stage_record import StageRecord
from tasks.ingest.scenario import load_scenario
from tasks.report import write_index, write_stage_reports
from tasks.report.edited import unplanned_record
from tasks.store.names import folder_name
from tasks.validate import validate


def choose_stages(names: Sequence[str], wanted: Collection[str], source: str) -> list[str]:
    """The stages that were asked for, or else all."""
    if not names:
        raise InputRefused.of(source, "", "redraw.nothing")
    for name in wanted:
        check_stage_name(name, names, source)
    return [name for name in names if name in wanted or not wanted]


def stage_of_file(path: Path, names: Sequence[str]) -> str:
    """The stage that a plan file is for: the only one in question, or the one in whose folder the file lies."""
    found = names if len(names) == 1 else [name for name in names if folder_name(name) == path.resolve().parent.name]
    if not found:
        remedy = msg("redraw.which_stage.remedy", names=names)
        raise InputRefused.of(str(path), "", "redraw.which_stage", remedy=remedy)
    return found[0]


def scenario_record(path: Path, wanted: Collection[str], duties: Path) -> tuple[StageRecord, Language]:
    """The stage that the plan file is for, from the scenario's files as they are now."""
    loaded = load_scenario(path)
    names = choose_stages([stage.name for stage in loaded.scenario.stages_by_date()], wanted, loaded.file)
    name = stage_of_file(duties, names)
    return unplanned_record(loaded.scenario, name, validate(loaded, [name]).stages[name]), loaded.scenario.language


def new_folder(asked: Path | None, parent: Path) -> Path:
    """Planners edit the workbook where they find it, so a folder that holds anything is never drawn into."""
    if asked is None:
        name = f"{datetime.datetime.now():%Y%m%d-%H%M%S}"
        folders = (parent / (f"{name}-{number}" if number > 1 else name) for number in count(1))
        return next(folder for folder in folders if not folder.exists())
    if asked.exists() and (not asked.is_dir() or any(asked.iterdir())):
        raise InputRefused.of(str(asked), "", "redraw.not_empty")
    return asked


def draw(records: Sequence[StageRecord], folder: Path, language: Language) -> list[Path]:
    """Lay the reports out as in `latest`. Returns each stage's report.html."""
    records = [replace(record, folder=folder_name(record.stage)) for record in records]
    for record in records:
        write_stage_reports(record, folder / folder_name(record.stage), language)
    write_index(records, folder, language)
    return [folder / folder_name(record.stage) / "report.html" for record in records]
