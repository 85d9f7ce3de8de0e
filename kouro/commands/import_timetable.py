"""`kouro import`: turn an export into the timetable CSV that a planner edits."""

from pathlib import Path
from typing import Annotated

import typer

from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from kouro import terminal
from kouro.commands import import_options as options


def register(app: typer.Typer) -> None:
    app.command("import", help=msg("help.import"))(import_timetable)


def import_timetable(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=options.FILE_HELP)],
    out: Annotated[Path, typer.Option("--out", metavar="CSV", help=msg("help.import.out"))] = Path("timetable.csv"),
    date: options.Date = None,
    diagram: options.Diagram = None,
    routes: options.Routes = None,
    agencies: options.Agencies = None,
    route_types: options.RouteTypes = None,
    buses: Annotated[bool, typer.Option("--replacement-buses", help=msg("help.import.buses"))] = False,
    min_turnaround: options.MinTurnaround = options.DEFAULTS.min_turnaround,
    day_starts: options.DayStarts = None,
    keep_apart: options.KeepApart = False,
    encoding: options.Encoding = None,
) -> None:
    from tasks.ingest.timetable import timetable_files, write_timetable
    from tasks.starter.export import read_export

    source = options.source_of(
        file,
        date=date,
        diagram=diagram,
        routes=routes,
        agencies=agencies,
        route_types=route_types,
        replacement_buses=buses,
        min_turnaround=min_turnaround,
        day_starts=day_starts,
        keep_apart=keep_apart,
        encoding=encoding,
    )
    if out.is_dir():
        raise InputRefused.of("--out", "", "command.import.folder", found=str(out), example=out / "timetable.csv")
    if out.suffix.lower() in (".xlsx", ".xls", ".zip", ".oud", ".oud2"):
        raise InputRefused.of("--out", "", "command.import.not_csv", found=str(out))
    if out.exists() and any(read.exists() and out.samefile(read) for read in timetable_files(file)):
        raise InputRefused.of("--out", "", "command.import.overwrite", found=str(out))
    imported = read_export(file, source)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_timetable(imported.calls, out)
    terminal.print_warnings(imported.warnings)
    for line in imported.summary():
        terminal.say(line)
    terminal.say(msg("command.wrote", file=out), "green")
