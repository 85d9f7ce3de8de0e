"""The options that say what to read from a timetable file. `import` and `init` share them."""

from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from data_contracts.foreign import fault_of
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem
from data_contracts.timetable_source import TimetableSource

FILE_HELP = msg("help.import.file")
DEFAULTS = TimetableSource(file="timetable.csv")

Date = Annotated[str | None, typer.Option("--date", metavar="D", help=msg("help.import.date"))]
Diagram = Annotated[str | None, typer.Option("--diagram", metavar="NAME", help=msg("help.import.diagram"))]
Routes = Annotated[list[str] | None, typer.Option("--route", metavar="NAME", help=msg("help.import.route"))]
Agencies = Annotated[
    list[str] | None,
    typer.Option("--agency", metavar="NAME", help=msg("help.import.agency")),
]
RouteTypes = Annotated[
    list[int] | None,
    typer.Option("--route-type", metavar="N", help=msg("help.import.route_type")),
]
MinTurnaround = Annotated[
    int, typer.Option("--min-turnaround", metavar="MINUTES", help=msg("help.import.min_turnaround"))
]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help=msg("help.import.encoding"))]
KeepApart = Annotated[bool, typer.Option("--keep-apart", help=msg("help.import.keep_apart"))]
DayStarts = Annotated[str | None, typer.Option("--day-starts", metavar="HH:MM", help=msg("help.import.day_starts"))]
_FLAGS = {"routes": "route", "agencies": "agency", "route_types": "route_type"}


def source_of(file: Path, **options: object) -> TimetableSource:
    """The file with its options, which are named as in a scenario."""
    given = {key: value for key, value in options.items() if value is not None}
    try:
        return TimetableSource.model_validate({"file": file.resolve().name or str(file), **given})
    except ValidationError as error:
        raise InputRefused(
            Problem(
                "--" + _FLAGS.get(key := str(fault["loc"][0]), key).replace("_", "-"),
                "",
                fault_of(fault),
                msg("command.correct_option"),
                str(fault["input"]),
            )
            for fault in error.errors()
        ) from None
