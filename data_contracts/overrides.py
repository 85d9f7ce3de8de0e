"""Overrides: what a run changes in a scenario without editing its files, such as a moved reopening or an absence.

An override stands in later runs too, until it is taken back or the files say otherwise. To add a kind, write a class
below and name it in `Override`.
"""

import datetime
import hashlib
from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field

from data_contracts.calendar import ONE_DAY
from data_contracts.clock import DAY, HOUR, format_clock
from data_contracts.closure_stages import is_closure_name, with_closure
from data_contracts.dates import Date, parse_clock
from data_contracts.messages import msg
from data_contracts.model import Model
from data_contracts.names import did_you_mean
from data_contracts.problems import InputRefused
from data_contracts.scenario import Objective, ScenarioSpec, Section, Stage, TimeOfDay

_MONTH = 31 * ONE_DAY
_SMALL_HOURS = 3 * HOUR


class _Override(Model):
    subject: ClassVar[tuple[str, ...]]  # a later override with the same values in these fields replaces this one

    @property
    def id(self) -> str:
        """Six digits by which the override is taken back."""
        values = [str(getattr(self, name)) for name in ("kind", *self.subject)]
        return hashlib.sha256(repr(values).encode()).hexdigest()[:6]

    @abstractmethod
    def __str__(self) -> str:
        """The override in words. They reach logs and events, so they name no person."""

    @abstractmethod
    def accepted(self, scenario: ScenarioSpec, source: str) -> Self:
        """The new override as it is stored. Raises InputRefused, naming `source`, if the scenario cannot take it."""

    @abstractmethod
    def stands(self, scenario: ScenarioSpec, duties: Collection[str]) -> bool:
        """Whether the override still applies to the scenario's files, which have these base duties."""

    @abstractmethod
    def apply(self, scenario: ScenarioSpec) -> ScenarioSpec:
        """The scenario with this override."""


class _OfStage(_Override):
    subject: ClassVar[tuple[str, ...]] = ("stage",)
    stage: str

    def accepted(self, scenario: ScenarioSpec, source: str) -> Self:
        if self._stage(scenario) is None:
            stages = [stage.name for stage in scenario.stages_by_date()]
            remedy = did_you_mean(self.stage, stages) + msg("run.stages_are", stages=stages)
            remedy = msg("closure.not_in_file.remedy") if is_closure_name(self.stage) else remedy
            raise InputRefused.of(source, "", "run.no_stage", found=self.stage, remedy=remedy)
        return self

    def _stage(self, scenario: ScenarioSpec) -> Stage | None:
        return next((stage for stage in scenario.stages if stage.name == self.stage), None)

    def _with(self, scenario: ScenarioSpec, **keys: object) -> ScenarioSpec:
        stages = (stage.model_copy(update=keys) if stage.name == self.stage else stage for stage in scenario.stages)
        return scenario.model_copy(update={"stages": tuple(stages)})


class _StageKey(_OfStage):
    """Another value for the stage's key that `kind` names. An edit of that key in the file ends the override."""

    kind: str
    in_file: str | None = None  # the file's own value, when the override was given

    def __str__(self) -> str:
        return msg(f"override.{self.kind}", **self.model_dump(include={"stage", self.kind}))

    def accepted(self, scenario: ScenarioSpec, source: str) -> Self:
        return super().accepted(scenario, source).model_copy(update={"in_file": self._in_file(scenario)})

    def stands(self, scenario: ScenarioSpec, duties: Collection[str]) -> bool:
        return self._stage(scenario) is not None and self.in_file in (None, self._in_file(scenario))

    def apply(self, scenario: ScenarioSpec) -> ScenarioSpec:
        return self._with(scenario, **self.model_dump(include={self.kind}))

    def _in_file(self, scenario: ScenarioSpec) -> str:
        return str(getattr(self._stage(scenario), self.kind))


class StageDate(_StageKey):
    kind: Literal["date"] = "date"
    date: datetime.date


class StageObjective(_StageKey):
    kind: Literal["objective"] = "objective"
    objective: Objective


class Unavailable(_OfStage):
    """The base duty has no crew in this stage."""

    subject = ("stage", "duty")
    kind: Literal["unavailable"] = "unavailable"
    duty: str

    def __str__(self) -> str:
        return msg("override.unavailable", stage=self.stage, duty=self.duty)

    def stands(self, scenario: ScenarioSpec, duties: Collection[str]) -> bool:
        stage = self._stage(scenario)
        return stage is not None and self.duty in duties and self.duty not in stage.unavailable

    def apply(self, scenario: ScenarioSpec) -> ScenarioSpec:
        stage = self._stage(scenario)
        return self._with(
            scenario, unavailable=tuple(dict.fromkeys((*(stage.unavailable if stage else ()), self.duty)))
        )


class _OfCalendar(_Override):
    def accepted(self, scenario: ScenarioSpec, source: str) -> Self:
        if scenario.calendar is None:
            raise InputRefused.of(source, "calendar", "dated.absences_undated")
        return self


class Absence(_OfCalendar):
    """The base duty that starts on this date has no crew."""

    subject = ("date", "duty")
    kind: Literal["absence"] = "absence"
    date: datetime.date
    duty: str

    def __str__(self) -> str:
        return msg("override.absence", duty=self.duty, date=self.date)

    def stands(self, scenario: ScenarioSpec, duties: Collection[str]) -> bool:
        return scenario.calendar is not None and self.duty in duties

    def apply(self, scenario: ScenarioSpec) -> ScenarioSpec:
        assert scenario.calendar is not None
        absent = {**scenario.calendar.absent, self.date: (*scenario.calendar.absent.get(self.date, ()), self.duty)}
        return scenario.model_copy(update={"calendar": scenario.calendar.model_copy(update={"absent": absent})})


class PersonAbsence(_OfCalendar):
    """The person is away from `start` to the end of `last`. Ingest finds their duties in the roster."""

    subject = ("crew", "date")
    kind: Literal["person_absence"] = "person_absence"
    crew: str
    start: datetime.datetime  # midnight, for the whole of that date
    last: datetime.date

    @property
    def date(self) -> datetime.date:
        return self.start.date()

    def __str__(self) -> str:
        timed = self.start.time() != datetime.time()
        since = msg("closure.at", date=self.date, time=f"{self.start:%H:%M}") if timed else self.date
        return msg("override.person_absence", since=since, last=self.last)

    def stands(self, scenario: ScenarioSpec, duties: Collection[str]) -> bool:
        return scenario.calendar is not None

    def apply(self, scenario: ScenarioSpec) -> ScenarioSpec:
        return scenario


class Closure(_Override):
    """The section is closed from a date, or from a time of it, and reopens on the day after `until`."""

    subject = ("ends", "date")
    kind: Literal["closure"] = "closure"
    section: Section
    date: Date
    starts: TimeOfDay | None = None
    until: Date | None = None  # the last date on which it is closed

    @property
    def ends(self) -> tuple[str, ...]:
        """The section, in whichever order its stations were given."""
        return tuple(sorted(self.section))

    def __str__(self) -> str:
        since = msg("closure.at", date=self.date, time=self.starts) if self.starts else self.date
        values = {"one": self.section[0], "other": self.section[1], "since": since}
        return (
            msg("closure.override_until", until=self.until, **values)
            if self.until
            else msg("closure.override", **values)
        )

    def accepted(self, scenario: ScenarioSpec, source: str) -> Self:
        closure = self
        if self.starts and (time := parse_clock(self.starts)) < _SMALL_HOURS:  # its trains are the evening's
            closure = self.model_copy(update={"date": self.date - ONE_DAY, "starts": format_clock(time + DAY)})
        if code := closure._fault(scenario):
            first, last = scenario.stages_by_date()[0].date, scenario.calendar and scenario.calendar.until
            raise InputRefused.of(msg("closure.to_try"), "", code, str(self), first=first, last=last)
        return closure

    def stands(self, scenario: ScenarioSpec, duties: Collection[str]) -> bool:
        written = (set(section) for stage in scenario.stages if stage.date == self.date for section in stage.closes)
        return not self._fault(scenario) and set(self.section) not in written

    def apply(self, scenario: ScenarioSpec) -> ScenarioSpec:
        # Another override may have moved the first stage past its date.
        if (date := max(self.date, scenario.stages_by_date()[0].date)) > (self.until or date):
            return scenario
        return with_closure(scenario, self.section, date, self.starts if date == self.date else None, self.until)

    def _fault(self, scenario: ScenarioSpec) -> str | None:
        first, *later = scenario.stages_by_date()
        if self.date < first.date or (scenario.calendar and self.date > scenario.calendar.until):
            return "closure.outside" if scenario.calendar else "closure.too_early"
        if self.until and self.until < self.date:
            return "closure.backwards"
        if self.starts and scenario.calendar is None:
            return "closure.time_undated"
        begins = [stage for stage in (later if first.running else (first, *later)) if stage.date == self.date]
        return "closure.stage_begins" if self.starts and begins and begins[0].starts != self.starts else None


Override = Annotated[
    Closure | StageDate | StageObjective | Unavailable | Absence | PersonAbsence, Field(discriminator="kind")
]


def apply_overrides(scenario: ScenarioSpec, overrides: Iterable[Override]) -> ScenarioSpec:
    for override in _closures_last(overrides):
        scenario = override.apply(scenario)
    return scenario


def _closures_last(overrides: Iterable[Override]) -> list[Override]:
    """A closure cuts up the stages as the other overrides leave them, whichever was given first."""
    return sorted(overrides, key=lambda override: isinstance(override, Closure))


def check_dates(new: Sequence[Override], scenario: ScenarioSpec, source: str, what_if: bool = False) -> None:
    """Refuse a date outside the calendar, or one on which two stages would begin at different times.

    `scenario` has the overrides that stand.
    """
    if scenario.calendar is None:
        return
    _check_times(new, scenario, source)
    opening, last = scenario.stages_by_date()[0], scenario.calendar.until
    first = opening.date - ONE_DAY
    for override in (one for one in new if isinstance(one, StageDate | Absence)):
        date = override.date
        if isinstance(override, StageDate):
            # The first stage takes the calendar's start with it, and a what-if may ask about a reopening after its end.
            earlier = override.stage == opening.name and first - _MONTH <= date <= last
            if earlier or (what_if and date > last):
                continue
        if not first <= date <= last:
            raise InputRefused.of(source, "", "override.outside", str(date), first=first, last=last)


def _check_times(new: Iterable[Override], scenario: ScenarioSpec, source: str) -> None:
    for override in _closures_last(new):
        if isinstance(override, Closure):
            scenario = override.accepted(scenario, source).apply(scenario)
        elif isinstance(override, StageDate):
            for other in scenario.stages:
                if other.date == override.date and other.starts and other.name != override.stage:
                    raise InputRefused.of(source, "", "closure.date_taken", str(override), stage=other.name)
            scenario = override.apply(scenario)


def with_ids(overrides: Iterable[Override]) -> list[str]:
    """Each override in words, with the id that takes it back."""
    return [msg("override.with_id", text=str(override), id=override.id) for override in overrides]


def from_format_2(by_stage: dict[str, Any], in_file: dict[str, Any]) -> list[dict[str, Any]]:
    """The overrides of a manifest of format 1 or 2, which kept one record for each stage."""
    items = []
    for stage, old in by_stage.items():
        for key in ("date", "objective"):
            if old.get(key):
                items.append({"kind": key, "stage": stage, key: old[key], "in_file": in_file.get(stage, {}).get(key)})
        items += [{"kind": "unavailable", "stage": stage, "duty": duty} for duty in old.get("unavailable", ())]
        items += [{"kind": "absence", **absence} for absence in old.get("absent", ())]
    return items
