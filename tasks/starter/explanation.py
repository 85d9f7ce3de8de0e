"""What `kouro init` tells of its guesses, on the terminal and in the scenario."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from data_contracts.messages import msg
from tasks.ingest.book.places import sheet_place
from tasks.ingest.imported import counted, some_of
from tasks.ingest.scenario import SCENARIO_FILE
from tasks.starter.guess import Starter

_LISTED = 12
_FILES = {
    **dict.fromkeys(("scenario", "depots", "calendar"), SCENARIO_FILE),
    **{name: f"{name}.csv" for name in ("timetable", "stations", "base_duties", "transfers")},
    "rules": "rules.toml",
}


def introduction(starter: Starter, file: str, in_workbook: bool) -> list[str]:
    """The paragraphs at the head of the scenario. `file` names the export."""
    return [
        msg("init.about"),
        "",
        msg("init.from", file=file),
        *starter.week.summary(),
        *(msg("init.warning", problem=str(one)) for one in starter.warnings),
        "",
        msg("command.init.guesses"),
        *("- " + guess for guess in guesses(starter, in_workbook)),
        *kept_limits(starter),
    ]


def kept_limits(starter: Starter) -> list[str]:
    """Lines that list the tightest limits of the duty table, if there is one."""
    if starter.duty_tables is None:
        return []
    lines = (
        msg("init.limit", key=key, minutes=minutes, duty=duty) for key, minutes, duty in starter.duty_tables.limits
    )
    return ["", msg("init.limits"), *("- " + line for line in lines)]


def _changed_keys(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    keys = []
    for key in (key for key in before if before[key] != after[key]):
        inner = _changed_keys(before[key], after[key]) if isinstance(before[key], dict) else []
        keys += [f"{key}.{one}" for one in inner] or [key]
    return keys


def guesses(starter: Starter, in_workbook: bool) -> Iterator[str]:
    """One sentence for each guess, with the file or sheet in which to correct it."""
    where = {name: sheet_place(name) for name in _FILES} if in_workbook else _FILES

    def guess(name: str, /, **values: object) -> str:
        return msg(f"init.guess.{name}", **where, **values)

    stage, rules, duties = starter.stage, starter.stage.terms.rules, starter.base_duties
    tabled = starter.duty_tables
    yield guess("statute" if starter.preset.from_statute else "rules", name=starter.preset.name)
    if rules.handover < starter.published.rules.handover and not tabled:
        yield guess("handover", minutes=rules.handover)
    if tabled and (keys := _changed_keys(starter.published.rules.model_dump(), rules.model_dump())):
        yield guess("eased", keys=keys)
    if rules.empty_stock:
        yield guess("empty_stock", types=rules.empty_stock)
    for column in ("relief", "beds"):
        places = stage.stations.filter(column)["station"].to_list()
        yield guess(column, places=some_of(places, _LISTED) if places else guess("no_station"))
    yield guess("depots", places=some_of([depot.station for depot in stage.terms.depots.values()], _LISTED))
    if stage.transfers.height:
        yield guess("transfers", taxis=counted(stage.transfers.height, "taxi link"))
    overnight = duties.filter(pl.col("kind") == "overnight").height
    week, day = starter.week, duties["duty"].n_unique() - overnight
    if tabled is None:
        yield guess("base_duties_by_type" if len(week.timetables) > 1 else "base_duties", day=day, overnight=overnight)
    else:
        files = [msg("init.table_of", file=path.name, day_type=name) for name, path in tabled.files.items()]
        yield guess("base_plan", n=tabled.duties, files=files)
        yield from [guess("added_duties", n=tabled.added)] if tabled.added else []
    if inferred := sum(imported.inferred_vehicles for imported in week.timetables.values()):
        yield guess("vehicles", vehicles=counted(inferred, "vehicle"))
    if unreadable := list(dict.fromkeys(train.name for one in week.timetables.values() for train in one.unreadable)):
        yield guess("unreadable", names=some_of(unreadable, _LISTED))
    yield guess("date", until=week.until)
    yield guess("week", types=week.types) if len(set(week.types)) > 1 else guess("daily")
    if week.feed_until:
        yield guess("feed_dates", until=week.feed_until, n=len(week.dates))
    if week.holidays:
        holidays = "region" if "-" in week.holidays else "holidays"
        yield guess(holidays, country=week.holidays, day_type=week.holiday_type or week.types[-1])
    yield guess(f"language.{starter.language}")
