"""How hard, and by which method, a stage is solved."""

from typing import Literal

from pydantic import NonNegativeInt, PositiveFloat, PositiveInt

from data_contracts.model import Model

Method = Literal["fast", "paper"]
Effort = Literal["quick", "normal", "thorough"]


class Settings(Model):
    method: Method = "fast"
    effort: Effort = "normal"
    seed: NonNegativeInt = 0
    threads: PositiveInt | None = None  # all cores by default; never changes the plan
    time_limit: PositiveFloat | None = None  # seconds for each stage
    cut_at: NonNegativeInt | None = None  # repeats a run that a time limit cut at this step of its search
