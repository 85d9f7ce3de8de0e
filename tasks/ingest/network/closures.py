"""What is closed on a stage's date, which trains must not run there, and what it cuts off."""

import itertools
from collections.abc import Iterator, Mapping

import polars as pl

from data_contracts import tables
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place, stage_place
from data_contracts.rules import Rules
from data_contracts.scenario import ScenarioSpec, Section, Stage
from tasks.ingest.imported import counted, some_of
from tasks.ingest.network.graph import connected_parts
from tasks.ingest.network.sections import closed_sections
from tasks.ingest.network.track import Track, edge, hops


def check_closures(
    scenario: ScenarioSpec, track: Track, timetables: Mapping[str, pl.DataFrame], file: str
) -> list[Problem]:
    """Errors in the scenario's sections and drafts, and in `timetables`: those of the stages that have their own."""
    problems = list(_sections_without_track(scenario, track, file))
    for index, stage in enumerate(scenario.stages, start=1):
        if stage.is_drafted:
            problems += _draft_problems(scenario, stage, track, file, f"stages[{index}]")
        elif stage.timetable and stage.name in timetables:
            problems += _trains_on_closed_track(scenario, stage, track, timetables[stage.name], stage.timetable.file)
    return problems


def _sections_without_track(scenario: ScenarioSpec, track: Track, file: str) -> Iterator[Problem]:
    named = {"still_closed": scenario.still_closed}
    for index, stage in enumerate(scenario.stages, start=1):
        slow = tuple(order.section for order in stage.draft.slow)
        own = {"reopens": stage.reopens, "closes": stage.closes, "closed": stage.closed, "draft.slow": slow}
        named |= {f"stages[{index}].{key}": sections for key, sections in own.items()}
    for place, sections in named.items():
        # Without the normal timetable, no train shows the track that is closed throughout.
        was_open = scenario.timetable is not None or place.endswith(("closes", "].closed", "slow"))
        for one, other in sections:
            if one == other or (was_open and not track.between((one, other))):
                remedy = msg("closure.no_track.remedy")
                yield Problem.of(file, place, "closure.no_track", found=f"{one} – {other}", remedy=remedy)


def _draft_problems(scenario: ScenarioSpec, stage: Stage, track: Track, file: str, place: str) -> Iterator[Problem]:
    if (stage.timetable or scenario.timetable) is None:
        message = msg("closure.no_normal", name=stage.name)
        yield Problem(file, place, message, msg("closure.no_normal.remedy"))
        return
    for station in stage.draft.turn_back:
        if station not in track.neighbours:
            remedy = msg("closure.no_call.remedy")
            yield Problem.of(file, f"{place}.draft.turn_back", "closure.no_call", found=station, remedy=remedy)
    for name in stage.draft.without_types:
        if name not in track.types:
            remedy = msg("closure.no_type.remedy", types=some_of(sorted(track.types), 30))
            yield Problem.of(file, f"{place}.draft.without_types", "closure.no_type", found=name, remedy=remedy)


def _trains_on_closed_track(
    scenario: ScenarioSpec, stage: Stage, track: Track, calls: pl.DataFrame, file: str
) -> Iterator[Problem]:
    """One problem for each section, at the first train that runs over it."""
    runs = hops(calls)
    for section in closed_sections(scenario, stage, track):
        barred = blocked_hops(track, track.closed([section]))
        trains = runs.join(barred, on=["station", "next_station"], how="semi", maintain_order="left")
        if trains.is_empty():
            continue
        first, *others = trains.unique(["vehicle", "train"], keep="first", maintain_order=True).to_dicts()
        message = msg(
            "closure.closed",
            train=first["train"],
            station=first["station"],
            next_station=first["next_station"],
            one=section[0],
            other=section[1],
            name=stage.name,
            date=stage.date,
        )
        if others:
            message += msg(
                "closure.others",
                others=counted(len(others), "other"),
                trains=some_of([train["train"] for train in others]),
            )
        remedy = msg("closure.closed.remedy")
        yield Problem(file, row_place(first.get("row")), message, remedy)


def blocked_hops(track: Track, closed: Mapping[Section, Section]) -> pl.DataFrame:
    blocked = [
        hop for hop, route in track.routes.items() if any(edge(a, b) in closed for a, b in itertools.pairwise(route))
    ]
    return pl.DataFrame(blocked, schema={"station": pl.String, "next_station": pl.String}, orient="row")


def stage_track(scenario: ScenarioSpec, stage: Stage, track: Track) -> pl.DataFrame:
    """TRACK on the stage's date. Open track is isolated where no open track leads from it to a depot."""
    sections = closed_sections(scenario, stage, track)
    closed = track.closed(sections)
    depots = {home for depot in scenario.depots.values() for home in depot.homes}
    parts = connected_parts(piece for piece in track.edges if piece not in closed)
    isolated = {station for part in parts if not part & depots for station in part}
    rows = [(*piece, piece in closed, piece not in closed and piece[0] in isolated) for piece in track.edges]
    unseen = {edge(*section) for section in sections if not track.between(section)}
    return tables.frame(tables.TRACK, sorted(rows + [(*piece, True, False) for piece in unseen]))


def check_reach(
    scenario: ScenarioSpec, stage: Stage, calls: pl.DataFrame, transfers: pl.DataFrame, rules: Rules, file: str
) -> list[Problem]:
    """A warning for each part of the stage's network that neither a train nor a transfer joins to a depot."""
    by_train = hops(calls).select("station", "next_station").unique().rows()
    links = transfers.select("from", "to").rows()
    reached = {home for depot in scenario.depots.values() for home in depot.homes}
    if rules.transfers_anywhere:
        reached |= {station for part in connected_parts(by_train + links) if part & reached for station in part}
    else:  # a transfer opens or closes a duty, so one of its ends is a depot
        reached |= {station for link in links if reached.intersection(link) for station in link}
    problems = []
    for part in connected_parts(by_train):
        if not part & reached:
            trains = calls.filter(pl.col("station").is_in(part)).select("vehicle", "train").n_unique()
            message = msg("closure.isolated", stations=some_of(sorted(part), 8), trains=counted(trains, "train"))
            remedy = msg("closure.isolated.remedy")
            problems.append(Problem(file, stage_place(stage.name), message, remedy))
    return problems
