"""The railway's pricer: finds each base duty's cheapest replacements under the master's duals (equations 6 and 8)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Flags, Ints, Reals, Records
from solver.engine.columns import Columns
from solver.engine.problem import Beam, Priced
from solver.jit import inline, kernel, routine
from solver.railway.completion import Completion, fill_completion, rows_needed
from solver.railway.found import Found, add_to_duals, write_column
from solver.railway.labelling import BEST_DROPPED, Labelling, extend_labels, margin
from solver.railway.labels import COMPARED, LABEL, STORED, Queue
from solver.railway.lanes import LANES
from solver.railway.lots import noise_of
from solver.railway.openings import OPENING, choose, list_openings, settle, tighten
from solver.railway.passes import most_ages, plan_pass
from solver.railway.rates import first_centres, move_centre
from solver.railway.records import NONE, PLACES, Costs, DutyNetwork
from solver.railway.repeats import bar_repeats
from solver.railway.stretches import fill_stretches
from solver.railway.subnetwork import Subnetwork, is_worth_narrowing

_MOST_LABELS = 4_000_000  # for each thread: 350 MB
_MOST_BARRINGS = 2  # searches again for a duty that worked a trip twice: more find a sound one more surely
_MOST_PASSES = 3  # backwards before one labelling of a proof, each at better rates
_KEPT = 4  # columns of a crew, beside its samples, as a multiple of those wanted: the last is always its best
_SINGLE_PRECISION = 2e-6  # the completion bound's rounding, as a share of the values in it


@dataclass(frozen=True)
class RailwayPricer:
    """A column's route is its links, with a node between each two: 2 * node + 1 if worked, 2 * node if ridden."""

    network: DutyNetwork
    costs: Costs
    # A duty of over 24 hours can meet a daily trip twice. Counting it twice is a relaxation, fit only for bounds.
    counts_twice: bool = False
    # The network is a relaxed one. The master's routes may then be another's, and give no subnetwork.
    is_relaxed: bool = False

    def price(self, duals: Reals, crew_duals: Reals, crews: Ints, beam: Beam, halt: Flags) -> Priced:
        bars = 0 if self.counts_twice or beam.proving else _MOST_BARRINGS
        centres = first_centres() if beam.warm_start is None else beam.warm_start.copy()
        part = None
        if beam.around and not self.is_relaxed and is_worth_narrowing(self.network):
            part = Subnetwork.around(beam.around, self.network, duals > -self.costs.deadhead, crews, duals)
        network, beam = part.network if part else self.network, beam._replace(around=None, warm_start=None)
        *fields, proven, exact, effort = _price(
            network, self.costs, duals, crew_duals, crews, beam, centres, bars, halt
        )
        columns = Columns._make(fields)
        if part:
            return Priced(part.renumbered(columns), np.full(len(crews), -np.inf), False, effort + part.work, centres)
        return Priced(columns, proven, exact, effort, centres)


@inline
def _links_within(network: DutyNetwork, window: Any) -> int:
    first, last = network.nodes[window["first_node"]], network.nodes[window["last_node"] - 1]
    return int(last["last_link"] - first["first_opening"])


@routine
def _search_pass(
    search: Labelling, hours: Any, openings: Records, fixed_cost: float, best: float, bars: int, noise: int
) -> int:
    """Leave the duties that beat the best in `search.finishes`, and return the effort."""
    network, beam, queue, bound, effort = search.network, search.beam, search.queue, search.bound, 0
    for slot in range(len(search.finishes)):
        search.finishes[slot]["boarded"] = NONE
    for position in range(hours["last_node"] - hours["first_node"]):
        bound.barred[position] = False
    for barred in range(bars + 1):
        links = 0
        for _ in range(_MOST_PASSES if beam.proving else 1):
            links = fill_completion(network, search.costs, beam.no_rides_from, hours, bound)
            effort += links * (24 + hours["ages"]) // 96
            if barred:
                break
            lane = tighten(network, search.costs, hours, bound, openings, fixed_cost)
            rates_were_off = move_centre(bound.centres, hours, lane)
            if not choose(network, hours, openings, best - margin(beam, best)):
                return int(effort)
            if not rates_were_off:
                break
        if hours["max_stretch"]:
            fill_stretches(network, search.costs, hours, bound, search.by_stretch)
            effort += links * (24 + 2 * hours["ages"]) // 96
        extend_labels(search, hours, openings, fixed_cost, best)
        effort += 2 * queue.counts[STORED] + queue.counts[COMPARED] // 4
        finish = search.finishes[0]
        if not barred:
            least = min(search.thresholds[BEST_DROPPED], finish["cost"] - margin(beam, finish["cost"]))
            settle(openings, least, hours["width"])
        if barred == bars or not bar_repeats(network.nodes, queue.labels, finish, hours, bound.barred, noise):
            break
    return effort


@kernel
def _price(
    network: DutyNetwork,
    costs: Costs,
    duals: Reals,
    crew_duals: Reals,
    crews: Ints,
    beam: Beam,
    centres: Records,
    bars: int,
    halt: Flags,
) -> tuple[Reals, Ints, Ints, Ints, Ints, Reals, bool, int]:
    longest = links = 1
    for index in crews:
        for window in network.windows[network.crews[index]["first_window"] : network.crews[index]["last_window"]]:
            longest = max(longest, window["last_node"] - window["first_node"])
            links = max(links, _links_within(network, window) + 1)
    values = np.empty((rows_needed(longest, most_ages(beam)), LANES), dtype=np.float32)
    step, oldest = np.empty(longest, dtype=np.int64), np.empty(longest, dtype=np.int64)
    barred, duals = np.empty(longest, dtype=np.bool_), duals.copy()
    bound = Completion(values, np.empty(longest), np.empty(longest), barred, step, oldest, centres, duals)
    ages = np.empty(longest, dtype=np.int64)
    by_stretch = Completion(np.empty_like(values), bound.work_cost, bound.ride_cost, barred, step, ages, centres, duals)
    room = _MOST_LABELS if beam.proving else 200_000
    queue = Queue(np.empty(room, dtype=LABEL), np.empty(room), np.empty(room, dtype=np.int64), np.zeros(3, np.int64))
    settled, last_settled = np.empty(longest * PLACES, dtype=np.int64), np.empty(longest * PLACES, dtype=np.int64)
    finishes, thresholds = np.empty(beam.columns, dtype=LABEL), np.empty(3)
    search = Labelling(
        network, costs, beam, bound, by_stretch, queue, settled, last_settled, finishes, thresholds, halt
    )
    each = (_KEPT + beam.samples) * beam.columns
    most, listed = each * len(crews), np.empty(links, dtype=OPENING)
    owner, size = np.empty(most, dtype=np.int32), np.empty(most, dtype=np.int32)
    start, entries = np.zeros(most + 1, dtype=np.int64), np.empty(most * (3 * longest + 2), dtype=np.int32)
    found = Found(np.empty(most), owner, size, start, entries)

    proven, hours = np.empty(len(crews)), network.windows[:1].copy()
    count, exact, effort, noise = 0, True, 0, noise_of(duals)
    for number, index in enumerate(crews):
        crew, first = network.crews[index], count
        fixed_cost = crew["days"] * costs.work_day - crew_duals[index]
        best = to_beat = beam.ceiling
        lowest = np.inf  # of the bounds on the duties that may have been missed
        for window in network.windows[crew["first_window"] : crew["last_window"]]:
            openings, done = listed[: list_openings(network, window, listed)], 0
            while not halt[0] and (done < beam.samples or not beam.samples or best == beam.ceiling):
                cutoff, noise = min(to_beat - margin(beam, to_beat), lowest if beam.proving else np.inf), noise + 7919
                hours[0] = window
                if not plan_pass(network, hours[0], openings, beam, cutoff, done, noise):
                    break
                effort += _search_pass(search, hours[0], openings, fixed_cost, to_beat, bars, noise)
                for finish in finishes[::-1]:
                    if finish["boarded"] != NONE:
                        count = min(count, first + each - 1)
                        write_column(found, count, network, queue.labels, finish, duals)
                        found.cost[count], owner[count] = found.cost[count] + crew_duals[index], index
                        best, to_beat, count = min(best, finish["cost"]), finish["cost"], count + 1
                if beam.samples and to_beat < beam.ceiling:
                    add_to_duals(found, count - 1, beam.spend * to_beat, duals)
                    to_beat = beam.ceiling
                done += 1
            for opening in openings:
                lowest = min(lowest, opening["cost_bound"])
        least = best - margin(beam, best)
        exact &= lowest >= least
        least = min(least, lowest)
        proven[number] = least - _SINGLE_PRECISION * (1 + abs(least) + abs(fixed_cost))
        if to_beat < beam.ceiling:
            add_to_duals(found, count - 1, beam.spend * to_beat, duals)
    kept = entries[: start[count]].copy()
    return found.cost[:count], owner[:count], size[:count], start[: count + 1], kept, proven, exact, effort
