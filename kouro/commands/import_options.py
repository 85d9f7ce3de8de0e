"""The options that say what to read from a timetable file. `import` and `init` share them."""

from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from data_contracts.problems import InputRefused, Problem
from data_contracts.timetable_source import TimetableSource

FILE_HELP = "A GTFS zip or folder, an OuDia file, or a CSV or Excel timetable."
DEFAULTS = TimetableSource(file="timetable.csv")

Date = Annotated[
    str | None, typer.Option("--date", metavar="D", help="GTFS: the service day.  [default: a typical weekday]")
]
Diagram = Annotated[str | None, typer.Option("--diagram", metavar="NAME", help="OuDia: the diagram. Excel: the sheet.")]
Routes = Annotated[
    list[str] | None, typer.Option("--route", metavar="NAME", help="GTFS: only this route, by id or name. Repeatable.")
]
Agencies = Annotated[
    list[str] | None,
    typer.Option("--agency", metavar="NAME", help="GTFS: only this agency, by id or name. Repeatable."),
]
RouteTypes = Annotated[
    list[int] | None,
    typer.Option("--route-type", metavar="N", help="GTFS: this route_type, in place of all rail modes. Repeatable."),
]
MinTurnaround = Annotated[
    int, typer.Option("--min-turnaround", metavar="MINUTES", help="The least that an inferred vehicle stands.")
]
DayStarts = Annotated[
    str, typer.Option("--day-starts", metavar="HH:MM", help="Trains that leave earlier are the last of the day.")
]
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
                fault["msg"].replace("Value error,", "this").replace("Input", "this"),
                "Correct the option.",
                str(fault["input"]),
            )
            for fault in error.errors()
        ) from None
