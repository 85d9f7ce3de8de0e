"""Night limits. A duty either keeps a night's lower limits or stays out of that night, so each choice is a window.

Staying out is a matter of hours alone: by sign-on, the last sign-off is a fixed time or a fixed spread.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from data_contracts.clock import MINUTE
from data_contracts.rules import NightLimits
from solver.railway.records import NO_LIMIT
from solver.railway.rules.base_hours import Hours

_LIMITS = ("max_spread", "max_work", "max_driving")
_DAYS = range(-1, 5)  # of the nights that a duty can meet


def night_choices(hours: Hours, nights: Sequence[NightLimits], midnight: Callable[[int], int]) -> list[Hours]:
    """Hours whose duties together are just those that keep the night limits."""
    shifts = [midnight(day) for day in _DAYS]
    nights = [night for night in nights if _last_sign_off(night, shifts, hours.earliest) < hours.latest]
    limited = [hours]
    for night in nights:
        limited = list(dict.fromkeys([*limited, *(_keeping(choice, night) for choice in limited)]))
    found = []
    for choice in limited:
        parts = [choice]
        for night in nights:
            if _keeping(choice, night) != choice:
                parts = [piece for part in parts for piece in _staying_out(part, night, shifts)]
        found += parts
    return found


def _keeping(hours: Hours, night: NightLimits) -> Hours:
    return hours.within(**{name: minutes * MINUTE for name in _LIMITS if (minutes := getattr(night, name))})


def _last_sign_off(night: NightLimits, shifts: Sequence[int], sign_on: int) -> int:
    """The latest at which a duty has not yet spent more than `over` in the night."""
    (opens, closes), left = night.window, night.over * MINUTE
    for shift in shifts:
        enters = max(sign_on, opens + shift)
        inside = max(0, closes + shift - enters)
        if inside > left:
            return enters + left
        left -= inside
    return NO_LIMIT


def _staying_out(hours: Hours, night: NightLimits, shifts: Sequence[int]) -> Iterator[Hours]:
    opens, closes = night.window
    # From this sign-on, what is left of one night ends within `over`, and the duty may go on into the next.
    clears = opens + (-night.over * MINUTE) % (closes - opens)
    edges = {edge + shift for edge in (opens, clears, closes) for shift in shifts}
    cuts = sorted(edge for edge in edges if hours.earliest < edge <= hours.last_sign_on)
    for first, after in pairwise([hours.earliest, *cuts, hours.last_sign_on + 1]):
        piece, last = hours._replace(earliest=first, last_sign_on=after - 1), _last_sign_off(night, shifts, first)
        in_the_night = any(opens <= first - shift < closes for shift in shifts)
        piece = piece.within(max_spread=last - first) if in_the_night else piece.within(latest=last)
        piece = piece.within(latest=piece.last_sign_on + piece.max_spread)
        if piece.max_spread > 0 and piece.earliest < piece.latest:
            yield piece
