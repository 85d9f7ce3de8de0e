"""Write a first scenario, as a folder or as one workbook."""

import datetime
import shutil
import tempfile
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts.messages import Language, msg, said, say
from data_contracts.problems import InputRefused
from data_contracts.tables import without_unused
from tasks.ingest.book import layout
from tasks.ingest.book.keys import flatten
from tasks.ingest.csv_file import clock_columns, write_csv
from tasks.ingest.gtfs import write_details
from tasks.ingest.no_trains import no_trains
from tasks.ingest.scenario import SCENARIO_BOOK, SCENARIO_FILE
from tasks.ingest.timetable import write_timetable
from tasks.ingest.toml_file import Key
from tasks.starter.contents import KeyList, read_contents
from tasks.starter.convert import names_workbook, new_files
from tasks.starter.explanation import introduction
from tasks.starter.guess import Starter
from tasks.starter.to_workbook import write_workbook
from tasks.starter.toml_text import as_comment, toml_text
from tasks.starter.week import Week

_DETAILS = "gtfs_details"
_SCENARIOS = (SCENARIO_FILE, SCENARIO_BOOK)  # a folder stands for only one
_FILES = ("timetable.csv", "stations.csv", "base_duties.csv", "transfers.csv", "rules.toml", _DETAILS)
_CLOSES_AFTER = datetime.timedelta(days=7)
_EXPLAINED: tuple[Key, ...] = (
    *((key,) for key in ("language", "steady", "timetable", "timetables", "stations", "base_duties", "transfers")),
    (_DETAILS,),
    ("base_plan",),
    *(("calendar", key) for key in ("until", "week", "holidays")),
    ("stages", 0, "running"),
)
_WIDTH = {"en": 116, "ja": 1000}  # textwrap cannot break Japanese


def check_target(target: Path) -> None:
    """Refuse a place where a file would be overwritten, before the long work."""
    folder, names = target, [*_SCENARIOS, *_FILES]
    if names_workbook(target):
        folder, names = target.parent, [*_SCENARIOS] if target.name == SCENARIO_BOOK else [target.name]
    if folder.exists() and not folder.is_dir():
        raise InputRefused.of(str(folder), "", "init.a_file")
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputRefused.of(str(folder), "", "init.taken", files=taken)


def write_starter(starter: Starter, target: Path, file: str, language: Language) -> None:
    """`file` names the export, and `language` is that of the comments and the help."""
    in_workbook = names_workbook(target)
    named = target.resolve().parent if target.name == SCENARIO_BOOK else target.resolve()
    name = (named.stem if names_workbook(named) else named.name) or "scenario"
    head = _wrapped(introduction(starter, file, in_workbook), language)
    with new_files(target.parent if in_workbook else target) as draft, tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) if in_workbook else draft
        _write_tables(starter, folder)
        (folder / "rules.toml").write_text(starter.preset.text_in(language), "utf-8")
        (folder / SCENARIO_FILE).write_text(_scenario(starter, name, head, language), "utf-8")
        if in_workbook:
            contents = read_contents(folder)
            # The workbook has help of its own for what the comments explain.
            contents.settings = replace(contents.settings, notes={(): head})
            rules = contents.rules["rules"]
            contents.rules["rules"] = (
                rules if starter.preset.from_statute else replace(rules, notes={(): rules.notes[()]})
            )
            write_workbook(contents, draft / target.name, language)


def _write_tables(starter: Starter, folder: Path) -> None:
    stage, flags = starter.stage, pl.col("relief", "beds").replace_strict({True: "yes", False: "no"})
    for day_type, file in _timetable_files(starter.week).items():
        write_timetable(starter.week.timetables.get(day_type, no_trains()).calls, folder / file)
    write_csv(without_unused(stage.stations).with_columns(flags), folder / "stations.csv")
    write_csv(clock_columns(without_unused(starter.base_duties), "sign_on", "sign_off"), folder / "base_duties.csv")
    write_csv(without_unused(stage.transfers), folder / "transfers.csv")
    for day_type, path in starter.duty_tables.files.items() if starter.duty_tables else ():
        shutil.copyfile(path, folder / _duty_table_files(starter)[day_type])
    if starter.week.main.gtfs:
        write_details(_feed_details(starter.week), folder / _DETAILS)


def _timetable_files(week: Week) -> dict[str, str]:
    return {name: f"timetable-{name}.csv" if at else "timetable.csv" for at, name in enumerate(week.day_types)}


def _duty_table_files(starter: Starter) -> dict[str, str]:
    paths = starter.duty_tables.files if starter.duty_tables else {}
    return {name: f"base_plan{f'-{name}' * (len(paths) > 1)}{path.suffix.lower()}" for name, path in paths.items()}


def _feed_details(week: Week) -> dict[str, pl.DataFrame]:
    """The agencies, routes and stops of every day type."""
    details = {}
    for table, key in (("agency", None), ("routes", "route_id"), ("stops", "stop_id")):
        rows = pl.concat((imported.gtfs[table] for imported in week.timetables.values()), how="diagonal_relaxed")
        details[table] = rows.unique(key, keep="first", maintain_order=True)
    return details


def _scenario(starter: Starter, name: str, head: str, language: Language) -> str:
    week, depots = starter.week, starter.stage.terms.depots
    others = {name: file for name, file in _timetable_files(week).items() if file != "timetable.csv"}
    plans = _duty_table_files(starter)
    trains = {"timetable": "timetable.csv", "timetables": others}
    settings = {
        "name": name,
        "language": starter.language,
        "steady": True,
        **trains,
        **{table: f"{table}.csv" for table in ("stations", "base_duties", "transfers")},
        "base_plan": next(iter(plans.values()), None) if len(week.day_types) == 1 else plans,
        "rules": "rules.toml",
        _DETAILS: _DETAILS if week.main.gtfs else None,
        "calendar": {
            "until": week.until,
            "week": list(week.types),
            "time_zone": week.time_zone,
            "holidays": week.holidays,
            "holiday_type": week.holiday_type,
            "dates": {str(date): day_type for date, day_type in week.dates.items()},
        },
        "depots": {depot: {"station": own.station} for depot, own in depots.items()},
        "stages": [{"name": "normal", "date": week.start, "running": True, **trains}],
    }
    values = {key: value for key, value in flatten(settings, layout.SCENARIO) if value}
    first_depot = ("depots", next(iter(depots)), "station")
    explained = [key for key in _EXPLAINED if any(other[: len(key)] == key for other in values)]
    notes = {key: said(f"init.comment.{key[-1]}", language) for key in explained}
    notes |= {
        (): f"{head}\n\n{said('init.comment.paths', language)}",
        first_depot: said("init.comment.depots", language),
    }
    closure = {"name": "closure", "date": week.start + _CLOSES_AFTER, "closes": [list(starter.example_section)]}
    reopening = {"name": "reopened", "date": week.start + 2 * _CLOSES_AFTER, "reopens": closure["closes"], **trains}
    example = KeyList(dict(flatten({"stages": [closure, reopening]}, layout.SCENARIO)), {})
    return "\n".join(
        [
            toml_text(KeyList(values, notes), layout.SCENARIO),
            as_comment(_wrapped([msg("init.comment.example")], language)),
            as_comment(toml_text(example, layout.SCENARIO)),
        ]
    )


def _wrapped(paragraphs: Iterable[str], language: Language) -> str:
    texts = (say(paragraph, language) for paragraph in paragraphs)
    return "\n".join(
        textwrap.fill(one, _WIDTH[language], subsequent_indent="  ", break_on_hyphens=False) for one in texts
    )
