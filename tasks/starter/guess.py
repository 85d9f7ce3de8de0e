"""Guess all that a scenario needs beyond its timetable."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from data_contracts import tables
from data_contracts.messages import msg
from data_contracts.problems import Problem
from data_contracts.scenario import Language, Section
from data_contracts.stage_input import StageConditions, StageInput
from solver.base_duties import build_base_duties, impossible_trips
from tasks.ingest.imported import counted, some_of
from tasks.ingest.network import derive_track
from tasks.split.trips import split_trips
from tasks.starter.country import is_japanese
from tasks.starter.day_duties import build_for_day_types, for_all_days
from tasks.starter.depots import Roads, guess_depots, guess_transfers, name_depots, trip_ends
from tasks.starter.preset import Preset, choose_preset
from tasks.starter.stations import guess_stations, longer_than
from tasks.starter.week import NO_TRAINS, Week

_UNWIELDY_TRIP = 0.8  # of max_spell; a longer trip can fill a meal's whole window


@dataclass(frozen=True)
class Starter:
    week: Week
    preset: Preset
    shorter_handover: bool  # than the preset's own
    stage: StageInput  # of the main timetable, with the stations, depots and transfers of all
    base_duties: pl.DataFrame
    language: Language
    example_section: Section
    warnings: tuple[Problem, ...]


def guess_scenario(
    week: Week, file: str, preset_name: str | None = None, heartbeat: Callable[[], None] = lambda: None
) -> Starter:
    days = [imported.calls for imported in week.timetables.values()]
    every_call = pl.concat(days, how="diagonal_relaxed")
    published = choose_preset(week.main.calls, preset_name, every_call["type"])
    preset, stations, trips = _workable_trips(days, published)
    stages = _with_depots(preset, stations, trips, Roads(every_call, derive_track(days)))
    by_type = dict(zip(week.timetables, stages, strict=True))
    idle_days = NO_TRAINS in week.day_types
    built = build_for_day_types(by_type, partial(build_base_duties, heartbeat=heartbeat), idle_days, heartbeat)
    warnings = [warning for imported in week.timetables.values() for warning in imported.warnings]
    uncovered = pl.concat(one.uncovered for one in built.values())
    return Starter(
        week,
        preset,
        preset.rules.handover < published.rules.handover,
        stages[0],
        for_all_days({name: one.table for name, one in built.items()}, idle_days),
        language="ja" if is_japanese(every_call) else "en",
        example_section=_example_section(week.main.calls, stages[0]),
        warnings=tuple(dict.fromkeys((*warnings, *week.warnings, *_uncovered(uncovered, file)))),
    )


def _workable_trips(days: Sequence[pl.DataFrame], preset: Preset) -> tuple[Preset, pl.DataFrame, list[pl.DataFrame]]:
    """The rules, STATIONS and each day's TRIPS. On a loop vehicles never stand long, so the handover must be short."""
    tried = []
    for handover in range(preset.rules.handover, -1, -1):
        changed = preset.changed("handover", handover)
        each = pl.concat(guess_stations(calls, changed.rules) for calls in days)
        stations = tables.conform(each.group_by("station", maintain_order=True).max(), tables.STATIONS)
        trips = [split_trips(calls, stations, changed.rules)[0] for calls in days]
        unwieldy = longer_than(pl.concat(trips), _UNWIELDY_TRIP * changed.rules.max_spell).height
        tried.append((unwieldy, (changed, stations, trips)))
        if not unwieldy:
            break
    return min(tried, key=lambda attempt: attempt[0])[1]


def _with_depots(
    preset: Preset, stations: pl.DataFrame, days: Sequence[pl.DataFrame], roads: Roads
) -> list[StageInput]:
    """Start from the depots that distances suggest, and add each one that brings more trips within a duty's reach."""
    every_trip = pl.concat(days)

    def stages_with(depots: Sequence[str]) -> list[StageInput]:
        terms = StageConditions(rules=preset.rules, depots=name_depots(depots))
        transfers = guess_transfers(every_trip, depots, roads)
        return [StageInput(terms, trips, stations, tables.frame(tables.BASE_DUTIES), transfers) for trips in days]

    def impossible_with(depots: Sequence[str]) -> pl.DataFrame:
        return pl.concat(map(impossible_trips, stages_with(depots)))

    depots = guess_depots(every_trip, roads)
    impossible = impossible_with(depots)
    for station in trip_ends(impossible):
        if station not in depots and station in trip_ends(impossible):
            left = impossible_with([*depots, station])
            if left.height < impossible.height:
                depots, impossible = [*depots, station], left
    return stages_with(depots)


def _example_section(calls: pl.DataFrame, stage: StageInput) -> Section:
    """The outer end of the longest line, back to a relief point if there is one. That cuts no open track off."""
    ways = calls.group_by("vehicle", "train", maintain_order=True).agg(pl.col("station").unique(maintain_order=True))
    way: list[str] = max(ways["station"].to_list(), key=len)
    if way[-1] in (depot.station for depot in stage.terms.depots.values()):
        way.reverse()
    relief = set(stage.stations.filter("relief")["station"])
    inner = [station for station in way[1:-1] if station in relief]
    return inner[-1] if inner else way[max(len(way) - 2, 0)], way[-1]


def _uncovered(trips: pl.DataFrame, file: str) -> Iterator[Problem]:
    if trips.height:
        named = [
            msg("init.trip", train=trains[0], station=station, start=start)
            for trains, station, start in trips.select("trains", "from", "start").iter_rows()
        ]
        yield Problem.of(file, "", "init.uncovered", trips=counted(trips.height, "trip"), names=some_of(named))
