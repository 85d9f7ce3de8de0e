"""The data of the train diagram (ダイヤ図): each line's stations, and each train's path along it."""

from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from statistics import median
from typing import Any

from data_contracts.dated import ServiceDay
from data_contracts.stage_record import StageRecord
from tasks.report.network import Call, Link, Network, calls_by_train, link
from tasks.report.plan import PlanView, TrainLeg, TripView
from tasks.report.words import Words

# Pixels between neighbouring stations. They follow running time, but every name must be readable.
_LEAST_GAP, _MOST_GAP, _USUAL_GAPS, _USUAL_HEIGHT = 15, 110, (17, 44), 480


def plan_lines(plan: PlanView, words: Words) -> list[dict[str, Any]]:
    """A plan that repeats has one set of lines. Any other has a set for each day, with that day's track and trains."""
    record = plan.record
    if record.dated is None or record.dated.plan.repeats:
        return diagram_lines(record, plan.trips)
    used = {step.trip.number for duty in plan.duties.values() for step in duty.steps if step.trip}
    lines = []
    for day, service in record.dated.days.items():
        # The trips of other dates' plans are left out, unless a crew rides them.
        own = (trip for trip in plan.trips if trip.day == day)
        if trips := [trip for trip in own if trip.needs_crew or trip.number in used or (trip.run_as and day in (1, 2))]:
            title = words("diagram.of_day", n=day, dates=words.when(record, most=2, day=day))
            lines += [line | {"day": day, "title": title} for line in diagram_lines(service, trips)]
    return lines


def diagram_lines(service: StageRecord | ServiceDay, trips: list[TripView]) -> list[dict[str, Any]]:
    """A run is `[trip, train, time, y, time, y, ...]`: one train for as long as it keeps to the line."""
    network = Network([service])
    closed = network.closed_links(service)
    lines: list[dict[str, Any]] = []
    drawn_at = {}  # by link, not by station, because a loop passes one station twice
    for stations in network.lines():
        heights = _heights(stations, network)
        for (one, other), (top, bottom) in zip(pairwise(stations), pairwise(heights), strict=True):
            drawn_at[one, other], drawn_at[other, one] = (len(lines), top, bottom), (len(lines), bottom, top)
        lines.append({"stations": stations, "y": heights, "closed": _bands(stations, closed, service), "runs": []})

    trains = calls_by_train(service)
    for trip in trips:
        for leg in () if trip.job else trip.legs:
            run: list[Any] = []
            last_line = None
            for origin, start, destination, end in _hops(leg, trains.get((trip.vehicle, leg.train), []), network):
                line, from_y, to_y = drawn_at[origin, destination]
                if line != last_line or run[-1] != from_y:
                    run, last_line = [trip.number, leg.train, start, from_y], line
                    lines[line]["runs"].append(run)
                elif run[-2] != start:
                    run += start, from_y
                run += end, to_y
    return lines


def _bands(stations: list[str], closed: set[Link], service: StageRecord | ServiceDay) -> list[list[int | None]]:
    """`[first station, last station, from, until]` for each closed stretch. One that is closed all day has no times."""
    starts, before = None, closed
    if isinstance(service, ServiceDay) and service.starts is not None:
        rows = service.track_before.filter("closed").select("from", "to").rows()
        starts, before = service.starts, {link(*hop) for hop in rows}
    states = [(link(*hop) in before, link(*hop) in closed) for hop in pairwise(stations)]
    bands, first = [], 0
    for (earlier, later), hops in groupby(states):
        last = first + len(list(hops))
        if earlier or later:
            bands.append([first, last, None if earlier else starts, None if later else starts])
        first = last
    return bands


def _heights(stations: list[str], network: Network) -> list[int]:
    seconds = [network.seconds(*hop) for hop in pairwise(stations)]
    usual_gap = min(max(_USUAL_HEIGHT / len(seconds), _USUAL_GAPS[0]), _USUAL_GAPS[1])
    scale = usual_gap / median(seconds)
    return [0, *accumulate(round(min(max(gap * scale, _LEAST_GAP), _MOST_GAP)) for gap in seconds)]


def _hops(leg: TrainLeg, calls: list[Call], network: Network) -> Iterator[tuple[str, int, str, int]]:
    """The leg from neighbour to neighbour, with times in proportion where the train does not call."""
    for (origin, _, start), (destination, end, _) in pairwise(calls):
        if start < leg.start or end > leg.end or origin == destination:
            continue
        way = network.route(origin, destination)
        passed = [0.0, *accumulate(network.seconds(*hop) for hop in pairwise(way))]
        times = [start + round((end - start) * part / passed[-1]) for part in passed]
        for (one, other), (leaves, arrives) in zip(pairwise(way), pairwise(times), strict=True):
            yield one, leaves, other, arrives
