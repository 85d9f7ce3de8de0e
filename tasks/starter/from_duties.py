"""`kouro init --duties`: a scenario around the duties that crews already work."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.problems import InputRefused, Problem
from data_contracts.rules import Rules
from data_contracts.stage_input import StageConditions, StageInput
from solver.base_duties import build_base_duties, complete_base_duties
from tasks.duties.table import TableDuties, table_duties
from tasks.ingest.duty_table import read_duty_table
from tasks.ingest.network import derive_track
from tasks.ingest.plan_file import respell_plan
from tasks.split.trips import split_trips
from tasks.starter import table_places
from tasks.starter.day_duties import build_for_day_types, for_all_days, marking_other_days, with_spare_day_duties
from tasks.starter.depots import Roads, guess_transfers
from tasks.starter.guess import DutyTables, Starter, assemble, every_call, workable_trips
from tasks.starter.preset import Preset, choose_preset
from tasks.starter.table_limits import KeptLimit, eased, tightest_limits, unlimited
from tasks.starter.table_places import Duties, read_freely, sound_duties
from tasks.starter.week import NO_TRAINS, Week
from tasks.verify.in_force import amending

_MOST_SHOWN = 10  # faults


def scenario_from_duties(
    week: Week,
    file: str,
    paths: Sequence[Path],
    preset_name: str | None = None,
    heartbeat: Callable[[], None] = lambda: None,
) -> Starter:
    """Each table serves the day type whose trains it fits best. Kouro builds the duties of any other type."""
    published = choose_preset(week.main.calls, preset_name, every_call(week)["type"])
    files, rows, free = _match_day_types(week, paths, published.rules)
    duties = {name: sound_duties(read) for name, read in free.items()}
    preset, stations = _relief(week, duties, published)
    stages, rows = _with_places(week, preset.rules, stations, duties, rows)

    def read(name: str, rules: Rules) -> tuple[StageInput, TableDuties]:
        data = replace(stages[name], terms=stages[name].terms.model_copy(update={"rules": rules}))
        found = table_duties(respell_plan(rows[name], data), data, files[name].name, lenient=True)
        return replace(data, base_duties=found.base_duties), found

    limits: list[KeptLimit] = []
    for name in files:
        data, found = read(name, unlimited(preset.rules))
        sound = {duty: own for duty, own in sound_duties(found).items() if duty not in found.faults}
        limits += tightest_limits(data, sound)
        preset = preset if preset.from_statute else eased(preset, data, sound)
    stages = {
        name: replace(one, terms=one.terms.model_copy(update={"rules": preset.rules})) for name, one in stages.items()
    }
    tabled = {name: read(name, preset.rules) for name in files}
    completed = {name: complete_base_duties(_with_legal_duties_pinned(*own), heartbeat) for name, own in tabled.items()}
    build = partial(build_base_duties, day_duties_first=True, heartbeat=heartbeat)
    built = build_for_day_types({name: one for name, one in stages.items() if name not in completed}, build)
    idle_days = NO_TRAINS in week.day_types
    built |= with_spare_day_duties(stages, completed, idle_days or bool(built), heartbeat)

    days = [pl.lit(name if len(week.day_types) > 1 else None, pl.String) for name in tabled]
    own = pl.concat(data.base_duties.with_columns(days=on) for (data, _), on in zip(tabled.values(), days, strict=True))
    others = marking_other_days(built, stages)
    others |= {name: others[name].join(own, on="duty", how="anti") for name in files}
    added = for_all_days(others, idle_days, taken=set(own["duty"]))
    starter = assemble(week, file, published, preset, stages, built, pl.concat([own, added], how="diagonal_relaxed"))
    faults = [fault for _, found in tabled.values() for each in found.faults.values() for fault in each]
    table = DutyTables(files, own["duty"].n_unique(), added["duty"].n_unique(), tuple(_tightest(limits)))
    return replace(starter, duty_tables=table, warnings=(*faults[:_MOST_SHOWN], *starter.warnings))


def _match_day_types(
    week: Week, paths: Sequence[Path], rules: Rules
) -> tuple[dict[str, Path], dict[str, pl.DataFrame], dict[str, TableDuties]]:
    """By day type: its table's path, its DUTY_TABLE, and its duties."""
    files, typed, free = dict[str, Path](), {}, {}
    usual = [name for name, read in week.timetables.items() if name in week.types or read is week.main]
    for path in paths:
        rows = read_duty_table(path)
        reads = {name: read_freely(rows, week.timetables[name].calls, rules, path.name) for name in usual}
        reads = {name: read for name, read in reads.items() if name not in files}
        if not reads:
            raise InputRefused.of(path.name, "", "init.too_many_tables", types=usual)
        name = min(reads, key=lambda name: _misses(reads[name], week.timetables[name].calls))
        if 2 * len(reads[name].faults) > rows["duty"].n_unique() or not sound_duties(reads[name]):
            faults = [fault for own in reads[name].faults.values() for fault in own]
            raise InputRefused([Problem.of(path.name, "", "init.other_timetable"), *faults[:_MOST_SHOWN]])
        files[name], typed[name], free[name] = path, rows, reads[name]
    return files, typed, free


def _misses(read: TableDuties, calls: pl.DataFrame) -> int:
    """The rows that fit no train, and the trains that no row has."""
    return sum(map(len, read.faults.values())) + len(set(calls["train"]) - set(read.plan["trains"].explode()))


def _relief(week: Week, duties: Mapping[str, Duties], preset: Preset) -> tuple[Preset, pl.DataFrame]:
    """The preset with a handover that the tables allow, and STATIONS. A day type with no table adds its guesses."""
    relief = {station for own in duties.values() for station in table_places.relief_points(own)}
    beds = {station for own in duties.values() for station in table_places.beds(own)}
    if others := [read.calls for name, read in week.timetables.items() if name not in duties]:
        preset, guessed, _ = workable_trips(others, preset)
        relief.update(guessed.filter("relief")["station"])
        beds.update(guessed.filter("beds")["station"])
    for name, own in duties.items():
        stand = table_places.shortest_stand(own, week.timetables[name].calls)
        preset = preset.changed("handover", stand) if stand is not None and stand < preset.rules.handover else preset
    names = every_call(week)["station"].unique(maintain_order=True)
    return preset, tables.frame(tables.STATIONS, [(name, name in relief, name in beds) for name in names])


def _with_places(
    week: Week, rules: Rules, stations: pl.DataFrame, duties: Mapping[str, Duties], rows: Mapping[str, pl.DataFrame]
) -> tuple[dict[str, StageInput], dict[str, pl.DataFrame]]:
    """Each day type's stage with the tables' depots, and each table with the depot of every duty filled in."""
    every = {duty: own for of_type in duties.values() for duty, own in of_type.items()}
    named = dict(pl.concat(rows.values()).select("duty", "depot").drop_nulls().iter_rows())
    depots, depot_of = table_places.depots(every, {duty: depot for duty, depot in named.items() if duty in every})
    trips = {name: split_trips(read.calls, stations, rules)[0] for name, read in week.timetables.items()}
    roads = Roads(every_call(week), derive_track([read.calls for read in week.timetables.values()]))
    guessed = guess_transfers(pl.concat(trips.values()), [depot.station for depot in depots.values()], roads)
    listed, pair = table_places.transfers(every), pl.concat_list("from", "to").list.sort().list.join("\n")
    transfers = pl.concat([listed, guessed.filter(~pair.is_in(listed.select(pair).to_series().implode()))])
    terms, no_duties = StageConditions(rules=rules, depots=depots), tables.frame(tables.BASE_DUTIES)
    depot = pl.col("duty").replace_strict(depot_of, default=None, return_dtype=pl.String)
    return (
        {name: StageInput(terms, own, stations, no_duties, transfers) for name, own in trips.items()},
        {name: own.with_columns(depot=depot) for name, own in rows.items()},
    )


def _with_legal_duties_pinned(data: StageInput, found: TableDuties) -> StageInput:
    amendment = amending(data, found.plan)
    legal = amendment.in_force.filter(pl.col("duty").is_in(amendment.still_legal))
    # A trip that two duties work stays with the first.
    again = (pl.col("activity") == "work") & ~pl.struct("vehicle", "start").is_first_distinct().over("activity")
    return replace(data, pinned=legal.filter(~again.any().over("duty")))


def _tightest(limits: Sequence[KeptLimit]) -> Iterator[KeptLimit]:
    """One of each key, for all tables together."""
    for key in sorted({limit.key for limit in limits}):
        yield (max if "max_" in key else min)(limit for limit in limits if limit.key == key)
