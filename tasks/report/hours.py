"""What a duty adds to its crew's hours, as payroll counts them."""

from typing import NamedTuple

from data_contracts.clock import DAY, HOUR
from data_contracts.rules import Rules
from tasks.report.plan import BaseDutyView, Duty
from tasks.verify.timeline import overlap

_USUAL_NIGHT = 22 * HOUR, 29 * HOUR


class Hours(NamedTuple):
    """All in seconds."""

    work: int = 0
    spread: int = 0
    driving: int = 0
    night: int = 0  # working time in the night window
    standby: int = 0
    spread_change: int = 0  # the spread less that of the base duty
    outside_base: int = 0  # before the base duty's sign-on, or after its sign-off


def night_window(rules: Rules) -> tuple[int, int]:
    """The first `night` window of the rules, or else 22:00 to 05:00."""
    return next((night.window for night in (*rules.day.night, *rules.overnight.night)), _USUAL_NIGHT)


def hours_of(duty: Duty | None, base: BaseDutyView, rules: Rules) -> Hours:
    """The hours of one duty. With no duty, the crew stands by for its base hours."""
    if duty is None:
        return Hours(standby=base.sign_off - base.sign_on)
    span, spread = (duty.sign_on, duty.sign_off), duty.sign_off - duty.sign_on
    opens, closes = night_window(rules)
    closes += DAY * (closes <= opens)
    # The night that ends on day 2 is the one in which the clocks may change.
    nights = [(opens + start, closes + start) for start in (-DAY, base.midnight, base.midnight + DAY)]
    nights.append((opens, closes + (base.midnight - DAY) * (closes > DAY)))
    rests = [(step.start, step.end) for step in duty.steps if step.kind in ("break", "sleep")]
    night = sum(overlap(span, one) - sum(overlap(rest, one) for rest in rests) for one in nights)
    outside = spread - overlap(span, (base.sign_on, base.sign_off))
    return Hours(duty.work, spread, duty.driving, night, 0, spread - (base.sign_off - base.sign_on), outside)
