"""The first date of a stage that starts during the day: the earlier trains are those of the stage before."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

import polars as pl

from data_contracts.clock import HOUR, MINUTE
from data_contracts.closure_stages import is_made_by_closure
from data_contracts.dates import parse_clock
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place, stage_place
from data_contracts.scenario import Section, Stage
from tasks.ingest.imported import Imported, ImportLog, counted, some_of
from tasks.ingest.network.draft import ALL_ABOARD, Call, distinct_trip_ids, station_places, trains_of, with_passes
from tasks.ingest.network.track import Track, edge
from tasks.ingest.trains import finish, number_runs
from tasks.ingest.vehicles import fresh_vehicle_names

Train = list[Call]
_SAME_RUN = 3 * HOUR  # two trains of one number that leave a station so close together are one


def draft_first_day(
    stage: Stage,
    before: pl.DataFrame,
    after: pl.DataFrame,
    track: Track,
    closed: Mapping[Section, Section],
    min_turnaround: int,
    file: str,
    off_rails: Collection[str] = (),
) -> Imported:
    """The trains of `before` that leave before the stage `starts`, and from then on those of `after`."""
    starts, log = parse_clock(stage.starts or ""), ImportLog(file)
    before, after = (number_runs(calls.drop("row", strict=False)) for calls in (before, after))
    places = station_places(pl.concat([before, after]))

    def ways(calls: pl.DataFrame, early: bool) -> list[Train]:
        trains = (train for train in trains_of(calls) if (train[0]["departure"] < starts) == early)
        return [list(with_passes(train, track, places)) for train in trains]

    whole = ways(before, early=True)
    earlier = [
        way if way[0]["type"] in off_rails else _ended(way, closed, starts, stage.draft.turn_back) for way in whole
    ]
    # A train that is under way runs on, so the other timetable's piece of it would run twice.
    under_way = _UnderWay(earlier, starts)
    later = [way for way in ways(after, early=False) if not under_way.runs(way)]
    # Where a section reopens, a train that left before then as a piece still has its other piece to run.
    through = _UnderWay(ways(after, early=True), starts)
    later += [
        way
        for way in ways(before, early=False)
        if through.runs(way) and not under_way.runs(way) and first_entry(way, closed, starts) is None
    ]
    trains = [*earlier, *_with_vehicles(earlier, later, min_turnaround)]
    rows = [call | {"run": run} for run, train in enumerate(trains) for call in train if "passes" not in call]
    ended = [way[0]["train"] for way, own in zip(whole, earlier, strict=True) if len(own) < len(way)]
    cut = msg("draft.first_day.cut", trains=counted(len(ended), "train"), names=some_of(ended)) if ended else ""
    log.warn(
        msg("draft.first_day", date=stage.date, starts=starts, cut=cut),
        msg("draft.of_closure.remedy" if is_made_by_closure(stage) else "draft.first_day.remedy"),
        stage_place(stage.name),
    )
    return finish(distinct_trip_ids(pl.DataFrame(rows, schema=before.schema)), min_turnaround, log)


def check_first_day(
    stage: Stage, calls: pl.DataFrame, track: Track, before: Sequence[Section], after: Sequence[Section], file: str
) -> Iterator[Problem]:
    """One problem for each section that a train enters while it is closed. Those `before` are until `starts`."""
    starts, numbered = parse_clock(stage.starts or ""), number_runs(calls)
    ways = [list(with_passes(train, track, {})) for train in trains_of(numbered)]
    for sections, early in (before, True), (after, False):
        for section in sections:
            closed = track.closed([section])
            found = [way[at] for way in ways for at in entries(way, closed) if (way[at]["departure"] < starts) == early]
            if found:
                first, code = found[0], "closure.not_open_yet" if early else "closure.enters"
                values = {"train": first["train"], "station": first["station"], "at": first["departure"]}
                values |= {"one": section[0], "other": section[1], "starts": starts, "n": len(found)}
                yield Problem(file, row_place(first.get("row")), msg(code, **values), msg("closure.enters.remedy"))


def entries(way: Sequence[Call], closed: Collection[Section]) -> Iterator[int]:
    """The places in a train's way from which it enters closed track. One that is already there only leaves it."""
    inside = [edge(one["station"], other["station"]) in closed for one, other in pairwise(way)]
    return (at for at, here in enumerate(inside) if here and not (at and inside[at - 1]))


def first_entry(way: Sequence[Call], closed: Collection[Section], starts: int) -> int | None:
    return next((at for at in entries(way, closed) if way[at]["departure"] >= starts), None)


def _ended(way: Train, closed: Collection[Section], starts: int, turn_back: Collection[str]) -> Train:
    """The train as far as it gets: to the closure, or to the last turn-back station that it has not left yet."""
    last = first_entry(way, closed, starts)
    if last is None:
        return way
    turns = (at for at in range(1, last + 1) if way[at]["station"] in turn_back and way[at]["departure"] >= starts)
    last = max(turns, default=last)
    final = {key: value for key, value in way[last].items() if key != "passes"}
    return [*way[:last], final | ALL_ABOARD | {"departure": final["arrival"]}]


class _UnderWay:
    """The departures that some trains still have before them at a time."""

    def __init__(self, trains: Sequence[Train], time: int) -> None:
        self._onward: dict[Section, list[Call]] = defaultdict(list)
        for call, following in (hop for train in trains for hop in pairwise(train) if hop[1]["arrival"] >= time):
            self._onward[call["station"], following["station"]].append(call)

    def runs(self, train: Train) -> bool:
        """Whether the train is the rest of one of them."""
        first = train[0]
        return any(
            abs(call["departure"] - first["departure"]) < (_SAME_RUN if call["train"] == first["train"] else 1)
            for call in self._onward[first["station"], train[1]["station"]]
        )


def _with_vehicles(earlier: Sequence[Train], later: Sequence[Train], min_turnaround: int) -> Iterator[Train]:
    """Each working of the later trains takes a vehicle that the earlier ones left at its first station, if any."""
    free = {train[0]["vehicle"]: train[-1] for train in sorted(earlier, key=lambda train: train[-1]["arrival"])}
    workings: dict[str, list[list[Train]]] = defaultdict(list)
    for train in sorted(later, key=lambda train: train[0]["departure"]):
        own = workings[train[0]["vehicle"]]
        if not own or own[-1][-1][-1]["arrival"] > train[0]["departure"]:  # both timetables may use one name
            own.append([])
        own[-1].append(train)
    spare = fresh_vehicle_names({*free, *workings})
    for working in sorted((one for own in workings.values() for one in own), key=lambda one: one[0][0]["departure"]):
        first = working[0][0]
        waiting = [
            (name == first["vehicle"], last["arrival"], name)
            for name, last in free.items()
            if last["station"] == first["station"] and last["arrival"] + min_turnaround * MINUTE <= first["departure"]
        ]
        vehicle = max(waiting)[2] if waiting else next(spare) if first["vehicle"] in free else first["vehicle"]
        free[vehicle] = working[-1][-1]
        yield from ([call | {"vehicle": vehicle} for call in train] for train in working)
