"""The scenario file."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt

from data_contracts.dates import Date
from data_contracts.model import Model
from data_contracts.timetable_source import DraftOptions, TimetableSource

Section = tuple[str, str]
Objective = Literal["shortest", "balanced"]
Language = Literal["en", "ja"]


class Depot(Model):
    station: str
    range: tuple[str, ...] | None = None
    train_types: tuple[str, ...] | None = None


class Ban(Model):
    """A depot, or one duty, must not work these trains. It may still ride them."""

    trains: tuple[str, ...]
    depot: str | None = None
    duty: str | None = None


class Stage(Model):
    name: str
    date: Date
    reopens: tuple[Section, ...] = ()
    timetable: TimetableSource | None = None
    draft: DraftOptions = DraftOptions()
    jobs: str | None = None  # replaces the scenario's jobs for this stage
    max_work_days: dict[str, NonNegativeInt] = Field(default_factory=dict)
    objective: Objective = "shortest"
    extra_work_days_percent: NonNegativeFloat = 5  # what "balanced" may spend where there is no cap
    unavailable: tuple[str, ...] = ()
    pinned: str | None = None
    bans: tuple[Ban, ...] = ()
    lost_beds: tuple[str, ...] = ()
    lost_transfers: tuple[Section, ...] = ()
    keep_close_to: str | None = None  # "previous", an earlier stage's name, or a plan file
    keep_weight: NonNegativeFloat = 0.02  # work days that one trip leaving its duty is worth


class Scenario(Model):
    name: str
    language: Language = "en"
    timetable: TimetableSource | None = None
    stations: str
    base_duties: str
    transfers: str | None = None
    jobs: str | None = None
    rules: str
    deadhead_weight: NonNegativeFloat = 0.1
    depots: dict[str, Depot] = Field(min_length=1)
    still_closed: tuple[Section, ...] = ()
    stages: tuple[Stage, ...] = Field(min_length=1)

    def stages_by_date(self) -> list[Stage]:
        return sorted(self.stages, key=lambda stage: stage.date)

    def closed_sections(self, stage: Stage) -> list[Section]:
        """The sections still closed on the stage's date."""
        later = [section for other in self.stages if other.date > stage.date for section in other.reopens]
        return sorted({*self.still_closed, *later})
