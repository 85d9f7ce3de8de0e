"""Vehicle operations (運用) of OuDiaSecond.

Up to version 1.05 each train bears its operation's number. Later files say only what happens before and after each
train, and give the number where an operation starts. The next train is the first to start from the same track.
"""

import bisect
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from data_contracts.clock import DAY
from tasks.ingest.oudia.train import Train, read_time
from tasks.ingest.spelling import distinct
from tasks.ingest.vehicles import fresh_vehicle_names, linking

# `portion` follows the key of a set that is coupled or uncoupled there; its last letter says which end this is.
_KEY = re.compile(r"Operation(?P<position>[0-9]{1,6})(?P<side>[AB])(?P<portion>(?:\.[0-9]+[AB])*)")
_SHUNT, _DEPOT, _OFF_LINE, _CONNECT, _RENUMBER = "0", "3", "4", "5", "6"


@dataclass(frozen=True)
class _End:
    """Where a vehicle comes to a train, or leaves it."""

    train: int | None  # None for a portion, which takes its turn on a track but has no crew of its own
    starts: bool
    place: tuple[str, ...] | None  # a station and its track, or the code that links two off-line ends
    time: int  # from the start of the day
    number: str = ""


def read_vehicles(trains: Sequence[Train], linked: bool, day_starts: int) -> list[str | None]:
    """Each train's vehicle, where the file gives one. `linked` says that its before and after entries are in use."""
    if not linked:
        typed = [_first_number(train.block.text("OperationNumber")) or None for train in trains]
        return pl.DataFrame({"number": typed}, {"number": pl.String}).select(linking("number")).to_series().to_list()
    ends = [end for index, train in enumerate(trains) for end in _ends(train, index, day_starts)]
    numbers = {end.train: end.number for end in ends if end.number and end.train is not None}
    following = _following(ends)
    fresh = fresh_vehicle_names(set(numbers.values()))
    times = [[((call.time or 0) - day_starts) % DAY for call in (one.calls[0], one.calls[-1])] for one in trains]
    workings: list[tuple[str, list[int]]] = []
    for first in sorted(set(range(len(trains))) - set(following.values()), key=lambda train: (times[train], train)):
        if first not in numbers and first not in following:
            continue
        name, sequence = numbers.get(first) or next(fresh), [first]
        while sequence[-1] in following:
            sequence.append(following[sequence[-1]])
        # A number that comes again is the same vehicle, unless that is still out.
        back = (earlier for other, earlier in workings if other == name and times[earlier[-1]][1] < times[first][0])
        if earlier := next(back, None):
            earlier += sequence
        else:
            workings.append((name, sequence))
    names = distinct([name for name, _ in workings])
    vehicles = {train: name for name, (_, sequence) in zip(names, workings, strict=True) for train in sequence}
    return [vehicles.get(train) for train in range(len(trains))]


def _first_number(numbers: str) -> str:
    """Coupled sets each have a number, and one crew works them together."""
    return re.split("[;+]", numbers)[0].strip()


def _ends(train: Train, index: int, day_starts: int) -> Iterator[_End]:
    visits = {visit.position: visit for visit in train.visits}
    calls = train.calls
    for key in train.block.values:
        match = _KEY.fullmatch(key)
        if match is None or int(match["position"]) not in visits:
            continue
        starts = key.endswith("B")
        visit = visits[int(match["position"])]
        steps = [step.partition("/") for step in train.block.text(key).split(",")]
        kind, _, details = steps[0 if starts else -1]
        shunts = [re.split("[$/]", shunt) for code, _, shunt in steps if code == _SHUNT]
        track, *shunt_times = shunts[0 if starts else -1][:3] if shunts else [visit.track]
        owner = None if match["portion"] else index
        fallback = calls[0 if starts else -1].time or 0
        own_time = visit.time if starts or visit.arrival is None else visit.arrival
        parts = details.split("$")
        times = [parts[0] if kind == _CONNECT else "", *(shunt_times if starts else reversed(shunt_times))]
        time = next((time for time in (*map(read_time, times), own_time) if time is not None), fallback)
        time = (time - day_starts) % DAY
        renumbered = next((_first_number(new) for code, _, new in steps if starts and code == _RENUMBER), "")
        if kind == _CONNECT:
            # The provisional number counts only where no earlier train is found, which makes this a working's start.
            provisional = _first_number(details.partition("$")[2]) if starts else ""
            yield _End(owner, starts, (visit.station, track), time, provisional or renumbered)
        elif kind in (_DEPOT, _OFF_LINE):
            tail = parts[-1] if len(parts) > (1 if kind == _DEPOT else 2) else ""
            link, has_link, numbers = tail.partition("/")
            if starts and not has_link:  # versions before 1.10 have no link code
                link, numbers = "", link
            number = _first_number(numbers) if starts else ""
            yield _End(owner, starts, (link,) if link and not number else None, time, number or renumbered)


def _following(ends: Sequence[_End]) -> dict[int, int]:
    """The train that each train's vehicle works next."""
    waiting: dict[tuple[str, ...], list[_End]] = defaultdict(list)
    in_order = sorted(ends, key=lambda end: end.time)
    for end in in_order:
        if end.starts and end.place:
            waiting[end.place].append(end)
    following: dict[int, int] = {}
    followers: set[int] = set()
    for end in in_order:
        if end.starts or end.place is None:
            continue
        starts = waiting[end.place]
        at = bisect.bisect_left(starts, end.time, key=lambda start: start.time)
        if at < len(starts):
            train = starts.pop(at).train
            if end.train is not None and train is not None and end.train not in following and train not in followers:
                following[end.train] = train
                followers.add(train)
    return following
