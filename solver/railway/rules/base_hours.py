"""[11] to [14] A duty keeps its base duty's depot and kind, and lies within its hours."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from data_contracts.clock import MINUTE
from data_contracts.rules import DayLimits, Rules
from solver.railway.records import NO_LIMIT


class Hours(NamedTuple):
    """When a duty may sign on and off, and its limits. These are fields of a WINDOW."""

    earliest: int
    last_sign_on: int
    latest: int
    max_spread: int
    max_work: int
    max_driving: int

    def within(self, **limits: int) -> "Hours":
        """With these upper limits too."""
        return self._replace(**{name: min(getattr(self, name), limit) for name, limit in limits.items()})


def shapes(kind: str, rules: Rules, *, eve: bool) -> Iterator[tuple[tuple[int, ...], DayLimits]]:
    """The days on which a duty of this kind may have its activities, and the limits that then hold."""
    yield ((1, 2) if kind == "overnight" else (1,)), rules.limits(kind)
    if eve and kind == "overnight":
        yield from (((day,), rules.day) for day in (1, 2))


def base_hours(base: Mapping[str, Any], rules: Rules, limits: DayLimits, second_day: int) -> Hours:
    """`base` is a row of BASE_DUTIES."""
    earliest = base["sign_on"] - rules.early_sign_on * MINUTE
    latest = base["sign_off"] + rules.late_sign_off * MINUTE
    if base["earliest_sign_on"] is not None:
        earliest = max(earliest, base["earliest_sign_on"])
    if base["latest_sign_off"] is not None:
        latest = min(latest, base["latest_sign_off"])
    latest += second_day * (base["kind"] == "overnight")
    driving = limits.max_driving * MINUTE if limits.max_driving else NO_LIMIT
    hours = Hours(earliest, latest, latest, limits.max_spread * MINUTE, limits.max_work * MINUTE, driving)
    left = {"max_work": base["work_left"], "max_driving": base["driving_left"]}
    return hours.within(**{name: seconds for name, seconds in left.items() if seconds is not None})


def from_the_horizon(hours: Hours, horizon: int | None, told: int | None) -> Iterator[Hours]:
    """A crew signs on once it can be reached, or else at just the time that it was `told`, if that has passed."""
    if horizon is None:
        yield hours
        return
    if horizon <= hours.last_sign_on:
        yield hours._replace(earliest=max(hours.earliest, horizon))
    if told is not None and hours.earliest <= told < horizon:
        yield hours._replace(earliest=told, last_sign_on=told)
