"""Builds the duty network: a part for each depot and each set of days, holding only the trips within its reach."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from data_contracts.clock import MINUTE
from data_contracts.rules import DayLimits
from data_contracts.stage_input import StageInput
from solver.arrays import Flags, Ints, Records
from solver.railway.anywhere import AnywhereLinker
from solver.railway.begun import Begun, begun_crews, job_runs, span_spells, with_openings
from solver.railway.links import Linker
from solver.railway.records import ACTIVITY, CREW, LINK, NODE, NONE, WINDOW, DutyNetwork
from solver.railway.relaxed import RelaxedLinker
from solver.railway.rules.base_hours import Hours, base_hours, from_the_horizon, shapes
from solver.railway.rules.breaks import BREAK_STEP
from solver.railway.rules.depot import places_of, round_trips
from solver.railway.rules.night import night_choices
from solver.railway.rules.qualification import qualifications
from solver.railway.rules.sleep import shortest_night
from solver.railway.timetable import Timetable


def transfers_stand_anywhere(data: StageInput) -> bool:
    """Whether they do for any crew."""
    anywhere = (data.terms.rules_of(depot).transfers_anywhere for depot in set(data.base_duties["depot"]))
    return not data.transfers.is_empty() and (any(anywhere) or not data.begun.is_empty())


def build_network(data: StageInput, timetable: Timetable, *, relaxed: bool = False) -> DutyNetwork:
    """Crews are numbered as the rows of `data.base_duties`."""
    parts = _Parts(data, timetable, RelaxedLinker if relaxed else AnywhereLinker)
    may_work, qualification = qualifications(data)
    crews = np.zeros(data.base_duties.height, dtype=CREW)
    rows: list[dict[str, int]] = []
    for crew, base in enumerate(data.base_duties.iter_rows(named=True)):
        days, first_window = 2 if base["kind"] == "overnight" else 1, len(rows)
        whose = {"crew": crew, "days": days, "qualification": qualification[crew]}
        rows += [window | whose for window in parts.windows(base)]
        crews[crew] = first_window, len(rows), days
    return DutyNetwork(
        nodes=np.concatenate(parts.nodes, dtype=NODE),
        links=np.concatenate(parts.links, dtype=LINK),
        crews=crews,
        windows=np.array([tuple(row.get(name, 0) for name in WINDOW.names or ()) for row in rows], dtype=WINDOW),
        may_work=may_work,
        keeper=_keepers(data),
        break_steps=np.array(parts.break_steps, dtype=BREAK_STEP),
        activities=np.concatenate(parts.activities),
        legs=np.concatenate(parts.legs),
    )


class _Shape(NamedTuple):
    """The crews of one shape share a part."""

    depot: str
    days: tuple[int, ...]
    has_begun: bool
    sign_on_at: str | None
    sign_off_at: str | None


class _Part(NamedTuple):
    first_node: int
    trips: Ints  # of its nodes
    first_day: Ints  # when its nodes start
    last_day: Ints
    size: int
    limits: dict[str, int]  # the fields that all its windows share

    def window(self, hours: Hours, begun: Begun | None) -> dict[str, int]:
        first = self.first_node + int(np.searchsorted(self.first_day, hours.earliest))
        if begun:
            first, hours = self.first_node + int(np.argmax(self.trips == begun.job)), begun.less_driving(hours)
        beyond = len(self.last_day) - int(np.searchsorted(self.last_day, hours.latest, side="right"))
        return {"first_node": first, "last_node": self.first_node + self.size - beyond} | hours._asdict() | self.limits


class _Parts:
    """Builds each part when a crew first needs it, numbered as it will stand in the whole network."""

    def __init__(self, data: StageInput, timetable: Timetable, anywhere: type[Linker]) -> None:
        self._data, self._timetable, self._anywhere = data, timetable, anywhere
        self._rules = {depot: data.terms.rules_of(depot) for depot in data.terms.depots}
        self._built: dict[_Shape, _Part] = {}
        self.nodes, self.links = [np.zeros(0, dtype=NODE)], [np.zeros(0, dtype=LINK)]
        self.activities, self.legs = [np.zeros(0, dtype=ACTIVITY)], [np.zeros(0, dtype=ACTIVITY)]
        self.break_steps: list[tuple[int, int]] = []
        self._begun = begun_crews(data, timetable)
        first_rows = data.held.unique("duty", keep="first").select("duty", "day", "start").rows()
        self._first_starts = {duty: data.terms.midnight(day) + start for duty, day, start in first_rows}
        self._hours: dict[_Shape, list[Hours]] = defaultdict(list)  # of each part's crews
        self._out: dict[_Shape, list[Begun]] = defaultdict(list)
        for base in data.base_duties.iter_rows(named=True):
            for shape, _, hours in self._shapes(base):
                self._hours[shape].append(hours)
                self._out[shape] += filter(None, [self._begun.get(base["duty"])])

    def _shapes(self, base: Mapping[str, Any]) -> Iterator[tuple[_Shape, DayLimits, Hours]]:
        duty, depot, terms = base["duty"], base["depot"], self._data.terms
        rules, second_day = self._rules[depot], self._timetable.second_day
        if begun := self._begun.get(duty):
            for days, limits in begun.shapes(base["kind"]):
                hours = begun.from_sign_on(base_hours(base, rules, limits, second_day))
                yield _Shape(depot, days, True, None, base["sign_off_at"]), limits, hours
        elif duty not in self._begun:
            told = self._first_starts[duty] - rules.sign_on * MINUTE if duty in self._first_starts else None
            for days, limits in shapes(base["kind"], rules, eve=terms.eve):
                for hours in from_the_horizon(base_hours(base, rules, limits, second_day), terms.horizon, told):
                    yield _Shape(depot, days, False, base["sign_on_at"], base["sign_off_at"]), limits, hours

    def windows(self, base: Mapping[str, Any]) -> Iterator[dict[str, int]]:
        for shape, limits, hours in self._shapes(base):
            if shape not in self._built:
                self._built[shape] = self._build(shape, limits)
            choices = night_choices(hours, limits.night, self._data.terms.midnight)
            windows = (self._built[shape].window(choice, self._begun.get(base["duty"])) for choice in choices)
            yield from (window for window in windows if window["first_node"] < window["last_node"])

    def _build(self, shape: _Shape, limits: DayLimits) -> _Part:
        data, timetable, (depot, days, _, *places), out = self._data, self._timetable, shape, self._out[shape]
        rules = out[0].rules if out else self._rules[depot]
        longest = (limits.max_work - rules.sign_on - rules.sign_off) * MINUTE
        out_at = [int(timetable.origin[crew.job]) for crew in out]
        within_reach = (round_trips(data, timetable, depot, out_at) <= longest) & ~timetable.is_so_far
        runs = np.flatnonzero(within_reach[timetable.runs["trip"]] & self._within_hours(shape))
        runs = np.sort(np.append(runs, job_runs(out, timetable))) if out else runs
        kind = self._anywhere if rules.transfers_anywhere and len(timetable.transfers) else Linker
        linker = kind(timetable, rules, runs, places_of(data, timetable, depot, *places), days)
        first_node, nodes = sum(map(len, self.nodes)), linker.nodes()
        first_day, last_day = (nodes["start"][nodes["day"] == day] for day in (days[0], days[-1]))
        if len(nodes):
            self._add(linker, nodes, first_node, out)

        steps = [(step.work_over * MINUTE, step.at_least * MINUTE) for step in rules.breaks]
        self.break_steps += steps
        shared = {
            "max_spell": rules.max_spell * MINUTE,
            "spell_interval": rules.spell_interval * MINUTE,
            "max_stretch": (rules.max_without_break or 0) * MINUTE,
            "first_break_step": len(self.break_steps) - len(steps),
            "last_break_step": len(self.break_steps),
            "most_breaks": max((at_least for _, at_least in steps), default=0),
        }
        return _Part(first_node, linker.trip, first_day, last_day, len(nodes), shared)

    def _within_hours(self, shape: _Shape) -> Flags:
        """Which runs lie within the hours of the part's crews, with room for the sleep where they have one."""
        runs, hours, days = self._timetable.runs, self._hours[shape], shape.days
        night = shortest_night(self._rules[shape.depot])
        earliest = min(own.earliest for own in hours) + night * (runs["day"] > days[0])
        latest = max(own.latest for own in hours) - night * (runs["day"] < days[-1])
        return np.asarray(np.isin(runs["day"], days) & (earliest <= runs["start"]) & (runs["end"] <= latest))

    def _add(self, linker: Linker, nodes: Records, first_node: int, out: list[Begun]) -> None:
        links = np.concatenate(list(linker.links()), dtype=LINK)
        links = with_openings(out, linker, self._timetable, links) if out else links
        # Each node's openings stand together, and then its links.
        key = np.where(links["source"] == NONE, 2 * links["target"], 2 * links["source"] + 1)
        order, first_link = np.argsort(key, kind="stable"), sum(map(len, self.links))
        links, offsets = links[order], first_link + np.searchsorted(key[order], np.arange(2 * len(nodes) + 1))
        nodes["first_opening"], nodes["last_opening"] = offsets[:-1:2], offsets[1::2]
        nodes["first_link"], nodes["last_link"] = offsets[1::2], offsets[2::2]
        linker.meals.mark(nodes, links)
        span_spells(out, nodes)
        for numbers in nodes["next_departure"], links["source"], links["target"]:
            numbers[numbers != NONE] += first_node
        links["first_leg"] += sum(map(len, self.legs))
        self.nodes.append(nodes)
        self.links.append(links)
        self.activities.append(linker.activities)
        self.legs += linker.legs


def _keepers(data: StageInput) -> Ints:
    crew_of = {duty: crew for crew, duty in enumerate(data.base_duties["duty"])}
    keeper = np.full(data.trips.height, NONE, dtype=np.int64)
    for trip, duty in data.reference.select("trip", "duty").iter_rows():
        keeper[trip] = crew_of.get(duty, NONE)
    return keeper
