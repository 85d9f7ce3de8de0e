"""The duty network as the numba kernels see it. Times are seconds from the start of a duty's first day."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Ints, Records

NONE = -1
NO_LIMIT = 1 << 29  # later than any time

# Where a link leads. A crew is about to board a trip, or rests or sleeps at its station, or has signed off.
BOARDING, RESTING, SLEEPING, HOME = range(4)
PLACES = 3  # that hold labels

# A trip or a transfer, as the rules see it.
ACTIVITY = np.dtype([(name, "i8") for name in ("day", "origin", "start", "destination", "end")])

# A trip at one time, or a transfer that is timed to meet one. A meal is a bit: each window on each day has one.
NODE = np.dtype(
    [
        ("trip", "i4"),  # NONE for a transfer
        ("day", "i4"),
        ("start", "i4"),
        ("end", "i4"),
        ("soonest_sign_off", "i4"),  # of any duty that has it, so that a pass can leave it out
        ("next_departure", "i4"),  # from the same station on the same day
        ("meals_due", "i4"),  # windows that have closed by `start`
        ("meal_ahead", "i4"),  # the window that closes next
        # For a crew that rested here until `start`, and for one that slept: the meals that it can have had by then,
        # and when its next pause is due.
        ("meals_if_rested", "i4"),
        ("meals_if_slept", "i4"),
        ("break_due_if_rested", "i4"),
        ("break_due_if_slept", "i4"),
        ("first_link", "i4"),
        ("last_link", "i4"),
        ("first_opening", "i4"),
        ("last_opening", "i4"),
        ("meal_begun", "?"),  # `meal_ahead` may have been taken by `start`, or there is none
        ("rideable", "?"),
        ("allows_breaks", "?"),  # or else resting here is working time
    ],
    align=True,
)

# All that happens between two nodes, or between a node and sign-on or sign-off.
LINK = np.dtype(
    [
        ("source", "i4"),  # NONE for an opening
        ("target", "i4"),  # NONE for a closing
        ("time", "i4"),  # sign-on of an opening, sign-off of a closing
        ("work", "i4"),
        ("breaks", "i4"),
        ("meals", "i4"),  # taken on the way; for a crew that goes on resting, also those that it may yet take
        ("meals_due", "i4"),  # by the link's end
        ("pause_starts", "i4"),  # the first break or sleep on it, or else its end
        ("break_due", "i4"),  # after the last
        ("first_leg", "i4"),  # of its transfers, in DutyNetwork.legs
        ("bed", "i4"),  # the task of the station at which it sleeps, if the beds there are counted; or else NONE
        ("place", "i1"),
        ("deadheads", "i1"),  # the number of its transfers
        # Whether the target's meal ahead is taken, if the source's was not and if it was; NONE where one is missed.
        ("meal_if_owed", "i1"),
        ("meal_if_taken", "i1"),
    ],
    align=True,
)

# One way to replace a base duty: hours, limits, and the nodes that lie within them. Night limits and eves give several.
WINDOW = np.dtype(
    [
        ("first_node", "i4"),
        ("last_node", "i4"),
        ("earliest", "i4"),
        ("last_sign_on", "i4"),
        ("latest", "i4"),
        ("max_spread", "i4"),
        ("max_work", "i4"),
        ("max_driving", "i4"),
        ("max_spell", "i4"),
        ("spell_interval", "i4"),
        ("max_stretch", "i4"),  # without a break; 0 for no limit, and in a pass whose bound leaves it out
        ("first_break_step", "i4"),
        ("last_break_step", "i4"),
        ("most_breaks", "i4"),  # that any step asks for
        ("crew", "i4"),
        ("days", "i4"),  # work days
        ("qualification", "i4"),  # a row of DutyNetwork.may_work
        # Pricing sets the rest in its copy, for one pass.
        ("spell_step", "i4"),  # to which the completion bound knows a spell's age
        ("ages", "i4"),  # how many such steps it keeps
        ("slack", "i4"),  # duties are sought from the sign-ons whose deadline is this near to `latest`
        ("width", "i4"),  # labels kept at a node
    ],
    align=True,
)

# A base duty.
CREW = np.dtype([("first_window", "i4"), ("last_window", "i4"), ("days", "i4")], align=True)


class DutyNetwork(NamedTuple):
    nodes: Records
    links: Records
    crews: Records
    windows: Records
    may_work: Flags  # [qualification, trip]
    keeper: Ints  # for each trip, the crew that is rewarded for keeping it
    break_steps: Records
    activities: Records  # of the nodes
    legs: Records  # the links' transfers


class Costs(NamedTuple):
    """What a duty costs. Each day adds `strain` times the square of its working seconds beyond `easy_work`."""

    work_day: float = 0.0
    deadhead: float = 0.0
    strain: float = 0.0
    easy_work: float = 0.0
    kept_trip: float = 0.0  # a reward
