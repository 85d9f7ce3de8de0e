"""The labour rules. Durations are minutes, as in the rules file."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from data_contracts.clock import MINUTE, format_clock
from data_contracts.dates import parse_clock
from data_contracts.model import Model, Name, Positive, Whole

Kind = Literal["day", "overnight"]
KINDS: tuple[Kind, ...] = ("day", "overnight")
TRIP_KEYS = ("handover", "stabling", "empty_stock", "ride_only")  # these make trips, so all depots share them


class BreakRule(Model):
    work_over: Whole
    at_least: Whole


class ClockWindow(Model):
    opens: str = Field(alias="from")
    closes: str = Field(alias="to")

    @field_validator("opens", "closes", mode="before")
    @classmethod
    def _clock_time(cls, value: object) -> str:
        return format_clock(parse_clock(str(value)))

    @property
    def window(self) -> tuple[int, int]:
        """Seconds of the service day."""
        return parse_clock(self.opens), parse_clock(self.closes)


class Meal(ClockWindow):
    name: str
    minutes: Positive


class NightLimits(ClockWindow):
    """Lower limits for a duty that lies more than `over` minutes in the window, on all days taken together."""

    over: Whole = 0
    max_spread: Positive | None = None
    max_work: Positive | None = None
    max_driving: Positive | None = None


class DayLimits(Model):
    max_spread: Positive
    max_work: Positive
    max_driving: Positive | None = None
    night: tuple[NightLimits, ...] = ()


class OvernightLimits(DayLimits):
    min_sleep: Whole
    before_sleep: Whole = 0  # working time at the two ends of the night's gap
    after_sleep: Whole = 0


class PeriodLimits(Model):
    """What one crew's duties may add up to, in any `days` dates that end with one of them."""

    days: Annotated[int, Field(ge=1, le=366)]
    max_work: Positive | None = None
    max_driving: Positive | None = None

    def limits(self) -> dict[str, int]:
        """Seconds, by the keys that are set."""
        minutes = {"max_work": self.max_work, "max_driving": self.max_driving}
        return {key: most * MINUTE for key, most in minutes.items() if most}


class Rules(Model):
    sign_on: Whole
    sign_off: Whole
    early_sign_on: Whole = 0
    late_sign_off: Whole
    handover: Whole
    stabling: Whole
    min_connection: Whole
    spell_interval: Whole
    max_spell: Positive
    min_break: Whole
    max_without_break: Positive | None = None
    min_rest: Whole = 0  # between one duty of a crew and its next, where a roster says which those are
    max_days_in_a_row: Positive | None = None  # a roster with more gets a warning; no plan can mend it
    periods: tuple[PeriodLimits, ...] = ()
    breaks: tuple[BreakRule, ...] = ()
    meals: tuple[Meal, ...] = Field(default=(), max_length=15)  # pricing keeps a bit for each meal of two days
    day: DayLimits
    overnight: OvernightLimits
    transfers_anywhere: bool = False
    empty_stock: tuple[Name, ...] = ()  # train types that carry no passenger, so no crew can ride them
    ride_only: tuple[Name, ...] = ()  # train types that others run, such as a replacement bus

    def limits(self, kind: str) -> DayLimits:
        return self.overnight if kind == "overnight" else self.day
