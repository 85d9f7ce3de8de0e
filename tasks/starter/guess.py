"""Guess all that a scenario needs beyond its timetable."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.clock import HOUR, MINUTE
from data_contracts.messages import Language, msg
from data_contracts.problems import Problem
from data_contracts.rules import Rules
from data_contracts.scenario import Section
from data_contracts.stage_input import StageConditions, StageInput
from solver.base_duties import BaseDuties, build_base_duties, impossible_trips
from tasks.ingest.imported import counted, some_of
from tasks.ingest.network import derive_track
from tasks.ingest.trains import number_runs
from tasks.ingest.vehicles import train_ends
from tasks.split.trips import split_trips
from tasks.starter.country import is_japanese
from tasks.starter.day_duties import build_for_day_types, for_all_days, marking_other_days
from tasks.starter.depots import Roads, guess_depots, guess_transfers, name_depots, trip_ends
from tasks.starter.preset import Preset, choose_preset
from tasks.starter.stations import guess_stations, longer_than
from tasks.starter.table_limits import KeptLimit
from tasks.starter.week import NO_TRAINS, Week

_UNWIELDY_TRIP = 0.8  # of max_spell; a longer trip can fill a meal's whole window
_MOST_LONG_RUNS = 24 * HOUR  # over all their routes; each few hours of them needs a depot of its own


@dataclass(frozen=True)
class DutyTables:
    """What `--duties` gave."""

    files: dict[str, Path]  # by day type
    duties: int
    added: int  # duties that Kouro built besides
    limits: tuple[KeptLimit, ...]


@dataclass(frozen=True)
class Starter:
    week: Week
    published: Preset
    preset: Preset  # with what Kouro changed in it
    stage: StageInput  # of the main timetable, with the stations, depots and transfers of all
    base_duties: pl.DataFrame
    language: Language
    example_section: Section
    warnings: tuple[Problem, ...]
    duty_tables: DutyTables | None = None


def guess_scenario(
    week: Week, file: str, preset_name: str | None = None, heartbeat: Callable[[], None] = lambda: None
) -> Starter:
    days, calls = [imported.calls for imported in week.timetables.values()], every_call(week)
    published = choose_preset(week.main.calls, preset_name, calls["type"])
    too_long = _too_long(days, published.rules)
    preset, stations, trips = workable_trips(days, published, set(too_long["train"]), heartbeat)
    roads = Roads(calls, derive_track(days))
    stages = dict(zip(week.timetables, _with_depots(preset, stations, trips, too_long, roads, heartbeat), strict=True))
    # An overnight duty may not fit the next day's type, so only day duties are sure to cover every date.
    build = partial(build_base_duties, day_duties_first=len(week.day_types) > 1, heartbeat=heartbeat)
    built = build_for_day_types(stages, build)
    base_duties = for_all_days(marking_other_days(built, stages), NO_TRAINS in week.day_types)
    return assemble(week, file, published, preset, stages, built, base_duties, too_long)


def assemble(
    week: Week,
    file: str,
    published: Preset,
    preset: Preset,
    stages: Mapping[str, StageInput],
    built: Mapping[str, BaseDuties],
    base_duties: pl.DataFrame,
    too_long: pl.DataFrame | None = None,
) -> Starter:
    warnings = [*(warning for read in week.timetables.values() for warning in read.warnings), *week.warnings]
    uncovered, main = pl.concat(one.uncovered for one in built.values()), next(iter(stages.values()))
    if too_long is not None and too_long.height:
        trains = [msg("init.long_train", train=train, length=seconds) for train, seconds in too_long.iter_rows()]
        values = {"trains": counted(len(trains), "train"), "names": some_of(trains), "preset": preset.name}
        warnings.append(Problem.of(file, "", "init.too_long", None, None, limit=_longest_duty(preset.rules), **values))
        uncovered = uncovered.filter(~_has_any(too_long["train"]))
    return Starter(
        week,
        published,
        preset,
        main,
        base_duties,
        language="ja" if is_japanese(every_call(week)) else "en",
        example_section=_example_section(week.main.calls, main),
        warnings=tuple(dict.fromkeys((*warnings, *_uncovered(uncovered, file)))),
    )


def every_call(week: Week) -> pl.DataFrame:
    return pl.concat((imported.calls for imported in week.timetables.values()), how="diagonal_relaxed")


def _longest_duty(rules: Rules) -> int:
    return max(rules.day.max_work, rules.overnight.max_work) * MINUTE


def _too_long(days: Sequence[pl.DataFrame], rules: Rules) -> pl.DataFrame:
    """The trains that run for longer than any duty may work, as `train` and `seconds`, the longest first.

    Their crews are based along the way. For one or two routes Kouro guesses where, and lists none here.
    """
    trains = pl.concat(train_ends(number_runs(calls)) for calls in days)
    trains = trains.with_columns(seconds=pl.col("end") - pl.col("start")).filter(
        pl.col("seconds") > _longest_duty(rules)
    )
    routes = trains.group_by(pl.concat_list("origin", "destination").list.sort()).agg(pl.col("seconds").max())
    trains = trains.select("train", "seconds").sort("seconds", "train", descending=[True, False])
    return trains.unique("train", maintain_order=True) if routes["seconds"].sum() > _MOST_LONG_RUNS else trains.clear()


def _has_any(trains: Iterable[str]) -> pl.Expr:
    """On TRIPS."""
    return pl.col("trains").list.set_intersection(pl.lit(list(trains), pl.List(pl.String))).list.len() > 0


def workable_trips(
    days: Sequence[pl.DataFrame],
    preset: Preset,
    uncut: Collection[str] = (),
    heartbeat: Callable[[], None] = lambda: None,
) -> tuple[Preset, pl.DataFrame, list[pl.DataFrame]]:
    """The rules, STATIONS and each day's TRIPS. The trains of `uncut` get no relief points of their own.

    On a loop vehicles never stand long, so the handover must be short.
    """
    names = pl.concat(calls["station"] for calls in days).unique(maintain_order=True)
    others = [own for calls in days if (own := calls.filter(~pl.col("train").is_in(list(uncut)))).height]
    tried = []
    for handover in range(preset.rules.handover, -1, -1):
        changed, relief, beds = preset.changed("handover", handover), set[str](), set[str]()
        for calls in others:
            heartbeat()
            own = guess_stations(calls, changed.rules, relief)
            relief.update(own.filter("relief")["station"])
            beds.update(own.filter("beds")["station"])
        stations = tables.frame(tables.STATIONS, [(name, name in relief, name in beds) for name in names])
        trips = [split_trips(calls, stations, changed.rules)[0] for calls in days]
        unwieldy = longer_than(pl.concat(trips), _UNWIELDY_TRIP * changed.rules.max_spell).filter(~_has_any(uncut))
        tried.append((unwieldy.height, (changed, stations, trips)))
        if unwieldy.is_empty():
            break
    return min(tried, key=lambda attempt: attempt[0])[1]


def _with_depots(
    preset: Preset,
    stations: pl.DataFrame,
    days: Sequence[pl.DataFrame],
    too_long: pl.DataFrame,
    roads: Roads,
    heartbeat: Callable[[], None],
) -> list[StageInput]:
    """Start from the depots that distances suggest, and add the taxis and depots that bring more trips in reach."""
    fits = (pl.col("end") - pl.col("start") <= preset.rules.max_spell * MINUTE) & ~_has_any(too_long["train"])
    wanted = pl.concat(days).filter(fits)
    remote = wanted.clear()

    def stages_with(depots: Sequence[str]) -> list[StageInput]:
        terms = StageConditions(rules=preset.rules, depots=name_depots(depots))
        transfers = guess_transfers(wanted, depots, roads, remote)
        return [StageInput(terms, trips, stations, tables.frame(tables.BASE_DUTIES), transfers) for trips in days]

    def impossible_with(depots: Sequence[str], day: int) -> pl.DataFrame:
        heartbeat()
        return impossible_trips(stages_with(depots)[day]).filter(fits)

    depots, in_vain = guess_depots(wanted, roads) or [next(iter(trip_ends(days[0])))], set[str]()
    for day in range(len(days)):
        if (impossible := impossible_with(depots, day)).height:
            remote = pl.concat([remote, impossible])
            impossible = impossible_with(depots, day)
        for station in trip_ends(impossible):
            if station not in {*depots, *in_vain} and station in trip_ends(impossible):
                left = impossible_with([*depots, station], day)
                if left.height < impossible.height:
                    depots, impossible = [*depots, station], left
                else:
                    in_vain.add(station)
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
