"""Makes whole duties of a duty table: each row becomes its trips, and the rides that the table leaves out are found."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.duty_table import BASE_CELLS, DUTY_TABLE
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.duties.cells import Mention, mentions, name_key
from tasks.duties.placing import NEXT_MORNING, Entry, Hours, Journey, Reading, Timetable, longest_night
from tasks.duties.routing import Router
from tasks.duties.trips import ends, starts
from tasks.verify import Activity, DutyChecker

_Row = dict[str, Any]
_PLAN_ROWS = tables.PLAN.append(DUTY_TABLE.field("row"))
_LEEWAY = 4 * HOUR  # around the trains of a duty without hours, in which its rides from and to the depot are sought


@dataclass(frozen=True)
class TableDuties:
    """The duties of a duty table."""

    plan: pl.DataFrame  # PLAN and `row`. A row that contradicts the timetable is no trip, so the verifier rejects it
    base_duties: pl.DataFrame  # BASE_DUTIES of the table's duties; what was not given is taken from their trains
    faults: dict[str, list[Problem]]  # by duty: its rows that contradict the timetable
    found: list[Problem]  # for each duty, the rides and transfers that were added

    @property
    def remarks(self) -> list[Problem]:
        return [*(fault for own in self.faults.values() for fault in own), *self.found]

    def without_echoes(self, verdict: Verdict) -> Verdict:
        """A row that fits no train also breaks the rules for connections and hours. Only its own breach is kept."""
        echo = pl.col("duty").is_in(list(self.faults)).fill_null(False) & (pl.col("rule") != "trip")
        return replace(verdict, breaches=verdict.breaches.filter(~echo))


class _Step(NamedTuple):
    activity: Activity
    trains: list[str] | None
    row: int


def table_duties(
    rows: pl.DataFrame, data: StageInput, file: str = "", *, lenient: bool = False, find_rides: bool = True
) -> TableDuties:
    """Read DUTY_TABLE against the trips of `data`. A `duties.csv` that is in order comes back as it is.

    A base plan is read leniently: a train whose time is mistyped counts with the timetable's, and rides are found
    for a `duties.csv` too.
    """
    rows = tables.conform(rows, DUTY_TABLE)
    if rows.is_empty():
        return TableDuties(tables.frame(_PLAN_ROWS), tables.frame(tables.BASE_DUTIES), {}, [])
    reader = _TableReader(data, file, lenient)
    by_duty = {str(duty): own.to_dicts() for (duty,), own in rows.group_by("duty", maintain_order=True)}
    entries = {duty: list(reader.entries(own)) for duty, own in by_duty.items()}
    crews = Counter(
        name_key(one.train) for own in entries.values() for one in own if one.train and one.activity == "work"
    )
    bases, steps = {}, {}
    for duty, own in entries.items():
        # A train that two duties name is shared between them, and a ride goes only as far as it must.
        own = [one._replace(in_part=one.activity == "ride" or crews[name_key(one.train or "")] > 1) for one in own]
        bases[duty] = reader.known_base(duty, by_duty[duty])
        if own:
            steps[duty] = reader.place(bases[duty], own)
    by_train = [duty for duty in steps if lenient or not all(one.is_spelt_out for one in entries[duty])]
    found = list(reader.find_rides(steps, bases, by_train if find_rides else []))
    for duty, own_steps in steps.items():
        bases[duty] = _with_hours(bases[duty], own_steps, data)
    plan = [(duty, *step.activity, step.trains, step.row) for duty, own in steps.items() for step in own]
    return TableDuties(
        tables.frame(_PLAN_ROWS, plan),
        tables.frame(
            tables.BASE_DUTIES, [base for base in bases.values() if all(base[c] is not None for c in BASE_CELLS)]
        ),
        reader.faults,
        found,
    )


class _TableReader:
    def __init__(self, data: StageInput, file: str, lenient: bool) -> None:
        self._data, self._file, self._lenient, self._timetable = data, file, lenient, Timetable(data)
        self._modes = {name_key(mode) for mode in data.transfers["mode"]}
        self._stations = {name_key(station): station for station in data.stations["station"]}
        self._bases = {base["duty"]: base for base in data.base_duties.iter_rows(named=True)}
        self.faults: dict[str, list[Problem]] = {}

    def entries(self, rows: Sequence[_Row]) -> Iterator[Entry]:
        """A duty's trains and transfers. A transfer without its places and times is left for `find_rides`."""
        day = None
        for row in rows:
            day = row["day"] or (2 if day == 2 else None)
            typed = Entry(row["row"], row["activity"], day, None, *(row[name] for name in tables.DUTIES.names[3:]))
            named = [one for cell in row["trains"] or () for one in mentions(cell, self._timetable.names, self._modes)]
            if typed.is_spelt_out or typed.activity in ("transfer", "sleep", "pause") or not named:
                if typed.activity is None and not any(typed[4:]):
                    continue
                named = [Mention(named[0].train if len(named) == 1 else None, typed.activity or "work")]
            for at, mention in enumerate(named):
                day = 2 if mention.activity == "sleep" else day
                entry = self._entry(typed._replace(day=day), mention, at == 0, at == len(named) - 1)
                if entry.activity in ("work", "ride") or (entry.activity == "transfer" and entry.is_spelt_out):
                    yield entry

    def _entry(self, typed: Entry, mention: Mention, first: bool, last: bool) -> Entry:
        """One train of a row. Of several in one cell, the first has the row's departure and the last its arrival."""
        origin, destination = (name and self._stations.get(name_key(name), name) for name in mention[2:])
        activity = mention.activity or typed.activity or "work"
        return typed._replace(
            activity=activity,
            train=None if activity == "transfer" else mention.train,
            vehicle=None if activity == "transfer" else typed.vehicle,
            origin=origin or (typed.origin if first else None),
            start=typed.start if first else None,
            destination=destination or (typed.destination if last else None),
            end=typed.end if last else None,
        )

    def known_base(self, duty: str, rows: Sequence[_Row]) -> _Row:
        """The duty's row of BASE_DUTIES, as far as the scenario or else the table has it."""
        base = dict.fromkeys(tables.BASE_DUTIES.names) | self._bases.get(duty, {"duty": duty})
        for cell in BASE_CELLS:
            base[cell] = next((row[cell] for row in (base, *rows) if row[cell] is not None), None)
        depots = {name_key(name): name for name in self._data.terms.depots}
        return base | {"depot": depots.get(name_key(base["depot"] or ""))}

    def place(self, base: _Row, entries: Sequence[Entry]) -> list[_Step]:
        """The duty's trips. Fills in the depot and the kind of `base`, where it lacks them."""
        depots = self._data.terms.depots
        homes = {home for name, depot in depots.items() if base["depot"] in (None, name) for home in depot.homes}
        sign_on, sign_off = base["sign_on"], base["sign_off"]
        if sign_off is not None and (base["kind"] != "day" or (sign_on or 0) > sign_off):
            sign_off += DAY
        placed: list[tuple[Entry, Journey]] = []
        for entry, reading in zip(entries, self._timetable.read(entries, Hours(homes, sign_on, sign_off)), strict=True):
            if reading.fault:
                self._note_fault(base["duty"], entry, reading.fault)
            last = placed[-1][1] if placed else None
            journeys = self._journeys(entry, reading, last)
            again = journeys[0].goes_on_from(last) and not entry.is_spelt_out
            placed += [(entry, journey) for journey in journeys[again:]]
        base["depot"] = base["depot"] or self._likeliest_depot(base["duty"], placed[0][1], placed[-1][1])
        days = self._days(base, placed)
        base["kind"] = base["kind"] or ("overnight" if 2 in days else "day")
        steps = []
        for (entry, (vehicle, origin, start, destination, end, trains)), day in zip(placed, days, strict=True):
            span = origin, start - (day - 1) * DAY, destination, end - (day - 1) * DAY
            steps.append(_Step(Activity(entry.activity, day, vehicle, *span), trains, entry.row))
        return steps

    def _note_fault(self, duty: str, entry: Entry, fault: str) -> None:
        problem = Problem.of(self._file, row_place(entry.row), "duty_table.contradicts", duty=duty, fault=fault)
        self.faults.setdefault(duty, []).append(problem)

    def _journeys(self, entry: Entry, reading: Reading, last: Journey | None) -> list[Journey]:
        """A row that contradicts the timetable stands as one journey that no vehicle makes."""
        if reading.journeys and (self._lenient or not reading.fault):
            return reading.journeys
        name = entry.train or entry.vehicle or "?"
        if reading.journeys:
            first, final = reading.journeys[0], reading.journeys[-1]
            return [Journey(f"{name}?", first.origin, first.start, final.destination, final.end, [name])]
        midnight = ((entry.day or 1) - 1) * DAY
        start = max(midnight, last.end if last else 0) if entry.start is None else entry.start + midnight
        origin = entry.origin or (last.destination if last else "?")
        end = start if entry.end is None else entry.end + midnight
        return [Journey(f"{name}?", origin, start, entry.destination or origin, end, [name])]

    def _likeliest_depot(self, duty: str, first: Journey, last: Journey) -> str:
        def likeness(name: str) -> tuple[bool, bool, bool, bool]:
            at_home = [station in self._data.terms.depots[name].homes for station in (first.origin, last.destination)]
            return all(at_home), name_key(duty).startswith(name_key(name)), at_home[0], at_home[1]

        return max(self._data.terms.depots, key=likeness)

    def _days(self, base: _Row, placed: Sequence[tuple[Entry, Journey]]) -> list[int]:
        """The day of each journey. Unless the table says, an overnight duty sleeps in the night's longest gap."""
        journeys = [journey for _, journey in placed]
        gap, morning = longest_night(journeys)
        rules, overnight = self._data.terms.rules_of(base["depot"]), base["kind"] == "overnight"
        if base["kind"] is None and morning:
            night, too_long = rules.overnight, journeys[-1].end - journeys[0].start > rules.day.max_spread * MINUTE
            in_bed = journeys[morning].origin in self._beds
            overnight = too_long or (
                in_bed and gap >= (night.before_sleep + night.min_sleep + night.after_sleep) * MINUTE
            )
        if base["kind"] == "overnight" and journeys[0].start >= NEXT_MORNING:
            morning = 0  # a pin, or an eve's duty, may have the second day alone
        elif not (overnight and morning) or any(entry.day == 2 for entry, _ in placed):
            morning = len(placed)
        return [entry.day or 1 + (at >= morning) for at, (entry, _) in enumerate(placed)]

    @cached_property
    def _beds(self) -> set[str]:
        return set(self._data.stations.filter("beds")["station"])

    def find_rides(self, steps: dict[str, list[_Step]], bases: dict[str, _Row], duties: list[str]) -> Iterator[Problem]:
        """Add to the `steps` of these duties the rides and transfers that join them up, and say which."""
        broken = [duty for duty in duties if self._lacks_a_ride(bases[duty], steps[duty])]
        if not broken:
            return
        roomy = [_with_hours(bases[duty], steps[duty], self._data, _LEEWAY) for duty in broken]
        data = replace(self._data, base_duties=tables.frame(tables.BASE_DUTIES, roomy))
        router = Router(data, DutyChecker(data))
        for duty in broken:
            listed = {step.activity: step for step in steps[duty]}
            joined = router.route(duty, listed, (), frozenset()).activities
            row, steps[duty], added = steps[duty][0].row, [], []
            for activity in joined:
                run = router.trips.run(activity)
                step = listed.get(activity) or _Step(
                    activity, data.trips["trains"][run.trip].to_list() if run else None, row
                )
                row = step.row
                steps[duty].append(step)
                added += [] if activity in listed else [step]
            if added:
                ways = [_described(step) for step in added]
                yield Problem.of(self._file, row_place(added[0].row), "duty_table.found", duty=duty, ways=ways)

    def _lacks_a_ride(self, base: _Row, steps: Sequence[_Step]) -> bool:
        """Rides cannot mend a duty whose rows are out of order, or contradict the timetable."""
        activities, homes = [step.activity for step in steps], self._data.terms.depots[base["depot"]].homes
        if any(ends(one) > starts(other) for one, other in pairwise(activities)):
            return False
        if base["duty"] in self.faults and any((one.vehicle or "").endswith("?") for one in activities):
            return False
        elsewhere = any(one.destination != other.origin for one, other in pairwise(activities))
        on, off = ((base[place],) if base[place] else homes for place in ("sign_on_at", "sign_off_at"))
        return elsewhere or activities[0].origin not in on or activities[-1].destination not in off


def _with_hours(base: _Row, steps: Sequence[_Step], data: StageInput, leeway: int = 0) -> _Row:
    """The base duty, with the hours of these steps where it has none."""
    rules = data.terms.rules_of(base["depot"])
    last_midnight = DAY * (base["kind"] == "overnight")
    hours = {
        "sign_on": max(0, min(starts(step.activity) for step in steps) - rules.sign_on * MINUTE - leeway),
        "sign_off": max(
            0, max(ends(step.activity) for step in steps) + rules.sign_off * MINUTE + leeway - last_midnight
        ),
    }
    return base | {cell: time for cell, time in hours.items() if base[cell] is None}


def _described(step: _Step) -> str:
    journey = str(step.activity._replace(vehicle=" ".join(step.trains) if step.trains else None))
    return msg("duty_table.ride", journey=journey) if step.trains else journey
