"""`kouro init`: from an export to a scenario that plans as it stands."""

import datetime
import enum
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import import_options as options
from kouro.interrupt import prompt_interrupt
from kouro.progress import StageProgress

_READING, _BUILDING = msg("init.reading"), msg("progress.base_duties")


class PresetChoice(enum.StrEnum):
    regional = "regional"
    metro = "metro"
    jp_lsa = "jp-lsa"
    de_arbzg = "de-arbzg"


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.init"))(init)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help=msg("help.init.folder"))],
    file: Annotated[Path, typer.Option("--from", metavar="FILE", help=options.FILE_HELP)],
    duties: Annotated[list[Path] | None, typer.Option("--duties", metavar="FILE", help=msg("help.init.duties"))] = None,
    date: options.Date = None,
    diagram: options.Diagram = None,
    one_day: Annotated[bool, typer.Option("--one-day", help=msg("help.init.one_day"))] = False,
    preset: Annotated[PresetChoice | None, typer.Option("--rules", "--preset", help=msg("help.init.preset"))] = None,
    workbook: Annotated[bool, typer.Option("--workbook", help=msg("help.init.workbook"))] = False,
    routes: options.Routes = None,
    agencies: options.Agencies = None,
    route_types: options.RouteTypes = None,
    min_turnaround: options.MinTurnaround = options.DEFAULTS.min_turnaround,
    day_starts: options.DayStarts = None,
    keep_apart: options.KeepApart = False,
    encoding: options.Encoding = None,
) -> None:
    from tasks.ingest.scenario import SCENARIO_BOOK
    from tasks.run.request import COMPILE
    from tasks.solve.compiling import noticing_compilation
    from tasks.starter.convert import names_workbook
    from tasks.starter.explanation import guesses, kept_limits
    from tasks.starter.folder import check_target, write_starter
    from tasks.starter.from_duties import scenario_from_duties
    from tasks.starter.guess import guess_scenario
    from tasks.starter.reading import read_week

    source = options.source_of(
        file,
        date=date,
        diagram=diagram,
        routes=routes,
        agencies=agencies,
        route_types=route_types,
        min_turnaround=min_turnaround,
        day_starts=day_starts,
        keep_apart=keep_apart,
        encoding=encoding,
    )
    target = folder / SCENARIO_BOOK if workbook and not names_workbook(folder) else folder
    check_target(target)
    began = time.monotonic()
    with prompt_interrupt(), StageProgress() as progress:
        week = read_week(
            file, source, datetime.date.today(), one_day, partial(_report, progress, file, _READING, began)
        )
    for line in week.summary():
        terminal.say(line)
    with prompt_interrupt(), StageProgress() as progress, noticing_compilation(lambda: progress.step(COMPILE)):
        progress.step(_BUILDING)
        heartbeat = partial(_report, progress, folder, _BUILDING, began)
        if duties:
            starter = scenario_from_duties(week, source.file, duties, preset and preset.value, heartbeat)
        else:
            starter = guess_scenario(week, source.file, preset and preset.value, heartbeat)
    if terminal.languages.language == "ja":  # whatever the stations' names are written in
        starter = replace(starter, language="ja")
    write_starter(starter, target, source.file, terminal.languages.language)
    terminal.print_warnings(starter.warnings)
    terminal.say("\n" + msg("command.init.guesses"), "bold")
    for guess in guesses(starter, names_workbook(target)):
        terminal.say("- " + guess)
    for line in kept_limits(starter):
        terminal.say(line)
    terminal.say("\n" + msg("command.init.wrote", folder=target, quoted=terminal.as_argument(folder)), "green")


def _report(progress: StageProgress, subject: Path, step: str, began: float) -> None:
    from data_contracts.solution import Progress

    progress.update(subject.name, Progress(step, time.monotonic() - began))
