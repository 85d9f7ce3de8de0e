"""An absence that is reported by name, such as a sick call. The roster says which duties lose their crew."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.messages import msg
from data_contracts.overrides import Override, PersonAbsence
from data_contracts.problems import InputRefused
from tasks.ingest.absences import Away, Rostered, read_moments
from tasks.ingest.day_types import BaseHours, period_of
from tasks.ingest.loaded import Loaded
from tasks.ingest.roster import person_key
from tasks.ingest.scenario import load_scenario


class SickCall:
    """Reads what a planner types of an absence against the scenario's roster. Raises InputRefused."""

    def __init__(self, scenario: Path) -> None:
        loaded = load_scenario(scenario)
        if loaded.problems:
            raise InputRefused(loaded.located(loaded.problems))
        if (rostered := _rostered(loaded)) is None:
            raise InputRefused.of(loaded.file, "calendar.roster", "absence.no_roster")
        self._rostered, self._period = rostered, period_of(loaded.scenario)

    def moment(self, typed: str, source: str) -> datetime.datetime:
        """A date, with or without a time. `source` is the option or field that gave it."""
        if (moment := read_moments([typed], self._period).get(typed)) is None:
            raise InputRefused.of(source, "", "absent.no_date", typed)
        return moment

    def absence(self, name: str, start: datetime.datetime, last: datetime.date | None, source: str) -> PersonAbsence:
        if (crew := self._rostered.person(name)) is None:
            raise InputRefused([self._rostered.unknown(name, source)])
        last, period = last or start.date(), self._period
        if last < start.date():
            raise InputRefused.of(source, "", "absence.backwards", str(last), msg("absent.last"), first=start.date())
        if not (planned := period.dates_between(start.date(), last)):
            raise InputRefused.of(source, "", "override.outside", str(start.date()), **period._asdict())
        if self._rostered.dates.isdisjoint(planned):
            raise InputRefused.of(source, "", "absence.unrostered", date=planned[0], more="")
        return PersonAbsence(crew=crew, start=start, last=last)

    def duties(self, absence: PersonAbsence) -> list[tuple[datetime.date, str]]:
        """The base duties that the absence takes, each with the date on which it starts."""
        rows = self._rostered.duties(_away(absence))
        return [(row["date"], row["duty"]) for row in rows if self._period.holds(row["date"])]


def absence_to_cancel(standing: Iterable[Override], name: str, date: datetime.date | None) -> PersonAbsence:
    """The person's one absence, or the one that includes the date. They need not be in the roster any more."""
    own = [one for one in standing if isinstance(one, PersonAbsence) and person_key(one.crew) == person_key(name)]
    meant = [one for one in own if date is None or one.start.date() <= date <= one.last]
    if len(meant) > 1:
        meant = [one for one in meant if one.start.date() == date] or meant
    if len(meant) != 1:
        remedy = msg("absent.which", absences=map(str, own)) if own else msg("absent.none")
        raise InputRefused.of("--cancel", "", "absent.several" if meant else "absent.not_found", remedy=remedy)
    return meant[0]


def with_people_away(loaded: Loaded, overrides: Iterable[Override]) -> Loaded:
    """The scenario's absences, and those of the overrides. A person who has left the roster has no duty to lose."""
    reported = [_away(one) for one in overrides if isinstance(one, PersonAbsence)]
    if not reported or (rostered := _rostered(loaded)) is None:
        return loaded
    period = period_of(loaded.scenario)
    rows = [row for away in reported for row in rostered.duties(away) if period.holds(row["date"])]
    absences = tables.frame(tables.ABSENCES, rows).with_columns(row=pl.lit(None, pl.Int32))
    return replace(loaded, absences=absences if loaded.absences is None else pl.concat([loaded.absences, absences]))


def _rostered(loaded: Loaded) -> Rostered | None:
    calendar = loaded.scenario.calendar
    if calendar is None or loaded.roster is None or loaded.base_duties is None:
        return None
    return Rostered(loaded.roster, BaseHours(calendar, loaded.base_duties))


def _away(absence: PersonAbsence) -> Away:
    return Away(absence.crew, absence.start, datetime.datetime.combine(absence.last, datetime.time(23, 59, 59)))
