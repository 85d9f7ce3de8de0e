"""[4] Working time is all but the sleep and the breaks. This is the solver's one definition of a break."""

from typing import NamedTuple

import numpy as np

from data_contracts.clock import MINUTE
from data_contracts.rules import Rules
from solver.arrays import Flags, Ints, Records
from solver.railway.rules.sleep import sleep_margins


class Gaps(NamedTuple):
    """What lies between the activities of several duties, or parts of duties, as [duty, gap]."""

    start: Ints  # for the night's gap, of the sleep in it
    end: Ints
    is_sleep: Flags
    is_free: Flags  # the crew may leave: a meal fits in it, and if it is long enough it is a break
    is_break: Flags

    @property
    def is_pause(self) -> Flags:
        return self.is_sleep | self.is_break

    def seconds(self, which: Flags) -> Ints:
        return np.asarray(((self.end - self.start) * which).sum(axis=1))


def gaps_between(
    activities: Records, allows_breaks: Flags, rules: Rules, *, opening_transfer: bool | Flags, closing_transfer: bool
) -> Gaps:
    """`activities` are ACTIVITY records, as [duty, activity], and `allows_breaks` is by station."""
    before, after = activities[:, :-1], activities[:, 1:]
    is_sleep = before["day"] != after["day"]
    is_free = allows_breaks[before["destination"]] & ~is_sleep
    is_free[:, :1] &= ~np.reshape(opening_transfer, (-1, 1))
    is_free[:, -1:] &= not closing_transfer
    to_bed, getting_up = sleep_margins(rules)
    start, end = before["end"] + is_sleep * to_bed, after["start"] - is_sleep * getting_up
    return Gaps(start, end, is_sleep, is_free, is_free & is_break(end - start, rules))


def is_break(free_seconds: Ints, rules: Rules) -> Flags:
    return free_seconds >= shortest_break(rules)


def shortest_break(rules: Rules) -> int:
    return rules.min_break * MINUTE
