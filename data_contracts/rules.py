"""The labour rules. Durations are minutes, as in the rules file."""

from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveInt

from data_contracts.clock import parse_clock
from data_contracts.model import Model

Kind = Literal["day", "overnight"]


class BreakRule(Model):
    work_over: NonNegativeInt
    at_least: NonNegativeInt


class Meal(Model):
    name: str
    opens: str = Field(alias="from")
    closes: str = Field(alias="to")
    minutes: PositiveInt

    @property
    def window(self) -> tuple[int, int]:
        """Seconds of the service day."""
        return parse_clock(self.opens), parse_clock(self.closes)


class DayLimits(Model):
    max_spread: PositiveInt
    max_work: PositiveInt


class OvernightLimits(DayLimits):
    min_sleep: NonNegativeInt


class Rules(Model):
    sign_on: NonNegativeInt
    sign_off: NonNegativeInt
    late_sign_off: NonNegativeInt
    handover: NonNegativeInt
    stabling: NonNegativeInt
    min_connection: NonNegativeInt
    spell_interval: NonNegativeInt
    max_spell: PositiveInt
    min_break: NonNegativeInt
    breaks: tuple[BreakRule, ...] = ()
    meals: tuple[Meal, ...] = Field(default=(), max_length=15)  # pricing keeps a bit for each meal of two days
    day: DayLimits
    overnight: OvernightLimits
    transfers_anywhere: bool = False
    empty_stock: tuple[str, ...] = ()  # train types that carry no passenger, so no crew can ride them

    def limits(self, kind: str) -> DayLimits:
        return self.overnight if kind == "overnight" else self.day
