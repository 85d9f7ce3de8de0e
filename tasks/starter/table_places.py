"""What a depot's own duty table says of its railway: the depots, the relief points, the beds and the taxis."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import polars as pl

from data_contracts import tables
from data_contracts.clock import MINUTE
from data_contracts.names import fold
from data_contracts.rules import Rules
from data_contracts.scenario import Depot
from data_contracts.stage_input import StageConditions, StageInput
from tasks.duties.table import TableDuties, table_duties
from tasks.ingest.plan_file import respell_plan
from tasks.split.trips import split_trips
from tasks.starter.depots import name_depots
from tasks.verify import Activity, by_duty

Duties = Mapping[str, Sequence[Activity]]
_NUMBER = re.compile(r"[\s_.-]*\d+\D?$")  # what follows the depot in a name such as 山-01


def read_freely(rows: pl.DataFrame, calls: pl.DataFrame, rules: Rules, file: str) -> TableDuties:
    """The table's duties as if crews could change and sleep at every station. No ride is added."""
    names = calls["station"].unique(maintain_order=True)
    stations = tables.frame(tables.STATIONS, [(name, True, True) for name in names])
    rules = rules.model_copy(update={"handover": 0})
    trips = split_trips(calls, stations, rules)[0]
    termini = calls.group_by("vehicle", "train").agg(pl.col("station").gather([0, -1]))["station"].explode()
    terms = StageConditions(rules=rules, depots={name: Depot(station=name) for name in sorted(set(termini))})
    data = StageInput(terms, trips, stations, tables.frame(tables.BASE_DUTIES))
    return table_duties(respell_plan(rows, data), data, file, lenient=True, find_rides=False)


def sound_duties(read: TableDuties) -> Duties:
    """Without the rows that fit no train."""
    plan = read.plan.filter(~pl.col("vehicle").str.ends_with("?").fill_null(False))
    return by_duty(tables.conform(plan, tables.DUTIES))


def changes_of_crew(duties: Duties) -> Iterator[tuple[Activity, bool]]:
    """Each activity with which a crew boards a vehicle (True), and each with which it leaves one (False)."""
    for own in duties.values():
        for before, after in pairwise([None, *own, None]):
            stays = before and after and (before[:3], before.destination) == (after[:3], after.origin)
            if not stays:
                yield from ((one, boards) for one, boards in ((before, False), (after, True)) if one and one.vehicle)


def relief_points(duties: Duties) -> set[str]:
    return {one.origin if boards else one.destination for one, boards in changes_of_crew(duties)}


def shortest_stand(duties: Duties, calls: pl.DataFrame) -> int | None:
    """The fewest whole minutes for which a vehicle stands where a crew boards or leaves it."""
    hops = calls.with_columns(to=pl.col("station").shift(-1).over("vehicle", "train"), end=pl.col("arrival").shift(-1))
    hops = hops.drop_nulls("to").sort("vehicle", "departure")
    stands = hops.select("vehicle", "departure", came=pl.col("end").shift().over("vehicle")).drop_nulls()
    changes = {(one.vehicle, one.start if boards else one.end, boards) for one, boards in changes_of_crew(duties)}
    seconds = [
        leaves - came
        for vehicle, leaves, came in stands.iter_rows()
        if (vehicle, leaves, True) in changes or (vehicle, came, False) in changes
    ]
    return min(seconds) // MINUTE if seconds else None


def beds(duties: Duties) -> set[str]:
    """Where a table leaves out a ride beside the sleep, the crew may sleep at either end of it."""
    nights = (pair for own in duties.values() for pair in pairwise(own) if pair[0].day < pair[1].day)
    return {station for evening, morning in nights for station in (evening.destination, morning.origin)}


def transfers(duties: Duties) -> pl.DataFrame:
    """TRANSFERS: those that the table spells out."""
    links = {
        (*sorted((one.origin, one.destination)), "taxi", math.ceil((one.end - one.start) / MINUTE))
        for own in duties.values()
        for one in own
        if one.activity == "transfer"
    }
    return tables.frame(tables.TRANSFERS, sorted(links))


def depots(duties: Duties, named: Mapping[str, str]) -> tuple[dict[str, Depot], dict[str, str]]:
    """The depots, and that of each duty. `named` has the depots that the table gives, by duty.

    Otherwise duties whose names start alike, such as 山-01 and 山-02, belong where most of them start and end.
    """
    groups: dict[str, list[str]] = defaultdict(list)
    for duty in duties:
        groups[named.get(duty) or _NUMBER.sub("", fold(duty))].append(duty)
    if not named and 2 * len(groups) > len(duties):
        groups = {"": list(duties)}
    ends = {duty: (own[0].origin, own[-1].destination) for duty, own in duties.items()}
    home: dict[str, str] = {}
    for name, group in groups.items():
        home |= _homes({duty: ends[duty] for duty in group}, several=name not in named.values())
    stations = {name: {home[duty] for duty in group} for name, group in groups.items()}
    by_name = {name: Depot(station=min(own)) for name, own in stations.items() if name and len(own) == 1}
    if len(by_name) == len(groups) and (named or len(set(home.values())) == len(groups) > 1):
        return by_name, {duty: name for name, group in groups.items() for duty in group}
    by_station = name_depots(sorted(set(home.values())))
    names = {depot.station: name for name, depot in by_station.items()}
    return by_station, {duty: names[station] for duty, station in home.items()}


def _homes(ends: Mapping[str, tuple[str, str]], several: bool) -> dict[str, str]:
    """Each duty's depot station. A lone duty that starts elsewhere has more likely lost its rides in the table."""
    complete = all(first == last for first, last in ends.values())
    home: dict[str, str] = {}
    while left := {duty: own for duty, own in ends.items() if duty not in home}:
        counts = Counter(station for own in left.values() for station in own)
        station = max(counts, key=lambda one: (sum(own == (one, one) for own in left.values()), counts[one]))
        if home and not (several and (complete or sum(own == (station, station) for own in left.values()) > 1)):
            return home | dict.fromkeys(left, next(iter(home.values())))
        home |= {duty: station for duty, own in left.items() if station in own}
    return home
