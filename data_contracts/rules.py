"""The labour rules. Durations are minutes, as in the rules file."""

from typing import Literal

from pydantic import Field, field_validator

from data_contracts.clock import format_clock, parse_clock
from data_contracts.model import Model, Name, Positive, Whole

Kind = Literal["day", "overnight"]


class BreakRule(Model):
    work_over: Whole
    at_least: Whole


class Meal(Model):
    name: str
    opens: str = Field(alias="from")
    closes: str = Field(alias="to")
    minutes: Positive

    @field_validator("opens", "closes", mode="before")
    @classmethod
    def _clock_time(cls, value: object) -> str:
        return format_clock(parse_clock(str(value)))

    @property
    def window(self) -> tuple[int, int]:
        """Seconds of the service day."""
        return parse_clock(self.opens), parse_clock(self.closes)


class DayLimits(Model):
    max_spread: Positive
    max_work: Positive


class OvernightLimits(DayLimits):
    min_sleep: Whole


class Rules(Model):
    sign_on: Whole
    sign_off: Whole
    late_sign_off: Whole
    handover: Whole
    stabling: Whole
    min_connection: Whole
    spell_interval: Whole
    max_spell: Positive
    min_break: Whole
    breaks: tuple[BreakRule, ...] = ()
    meals: tuple[Meal, ...] = Field(default=(), max_length=15)  # pricing keeps a bit for each meal of two days
    day: DayLimits
    overnight: OvernightLimits
    transfers_anywhere: bool = False
    empty_stock: tuple[Name, ...] = ()  # train types that carry no passenger, so no crew can ride them

    def limits(self, kind: str) -> DayLimits:
        return self.overnight if kind == "overnight" else self.day
