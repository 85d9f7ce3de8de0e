"""A broken rule, and how its limit and actual value are written."""

from typing import NamedTuple

from data_contracts.clock import DAY, MINUTE, format_clock


class Breach(NamedTuple):
    """A row of BREACHES, less its duty."""

    activity: int | None
    rule: str
    limit: str
    actual: str
    message: str


def duration(seconds: int) -> str:
    minutes, rest = divmod(abs(seconds), MINUTE)
    return f"{'-' if seconds < 0 else ''}{minutes} min" + (f" {rest} s" if rest else "")


def moment(seconds: int, overnight: bool = False) -> str:
    """A time counted from the start of day 1, as the clock shows it on a duty of this kind."""
    if seconds < 0:
        return f"{format_clock(seconds % DAY)} (day 0)"
    return f"{format_clock(seconds - DAY)} (day 2)" if overnight and seconds >= DAY else format_clock(seconds)


def too_long(rule: str, what: str, actual: int, limit: int, activity: int | None = None) -> Breach:
    most, found = duration(limit), duration(actual)
    return Breach(activity, rule, most, found, f"{what} is {found}, over the limit of {most}.")


def too_short(rule: str, what: str, actual: int, limit: int, activity: int | None = None) -> Breach:
    least, found = duration(limit), duration(actual)
    return Breach(activity, rule, least, found, f"{what} is {found}, under the minimum of {least}.")
