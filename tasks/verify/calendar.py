"""Checking all dates together: each duty under its date's terms, each trip worked once, rest and periods."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.breach import Breach, breach_table, read_breaches
from data_contracts.calendar import ONE_DAY
from data_contracts.dated import CalendarInput, CalendarVerdict, ServiceDay
from data_contracts.messages import Message, msg
from data_contracts.stage_input import StageInput
from tasks.verify.dates import CalendarIndex, DateKind
from tasks.verify.duty import DutyChecker, Workload
from tasks.verify.periods import exceeded_periods
from tasks.verify.plan import verify
from tasks.verify.rest import short_rests
from tasks.verify.rows import Activity, by_duty
from tasks.verify.stranded import is_over, stranded_row
from tasks.verify.timeline import Step

_Journey = tuple[str | None, str, int, str, int]  # a trip of some date, on that date's clock
_Found = tuple[datetime.date, Breach]
_ACROSS_DATES = ("cover", "no_driver")  # rules that one date's plan cannot be held to alone


class _Aboard(NamedTuple):
    """A crew on a trip."""

    duty: str
    position: int
    activity: Activity


def verify_calendar(
    data: CalendarInput, duties: Mapping[datetime.date, pl.DataFrame], issued: Collection[datetime.date] = ()
) -> CalendarVerdict:
    """Judge the DUTIES that start on each date. A date that has none is one on which every crew stands by."""
    return _CalendarCheck(CalendarIndex(data), duties, issued).verdict()


class _CheckedPlan:
    """What some duties do on any date of one kind."""

    def __init__(self, terms: StageInput, service: ServiceDay | None, duties: pl.DataFrame) -> None:
        self.checker = DutyChecker(terms)
        whole, trains = (service.pinned, service.pinned_trains) if service else (terms.pinned, terms.pinned_trains)
        pins = by_duty(whole) | by_duty(trains)
        self.pins = {duty: rows for duty, rows in pins.items() if self.checker.is_legal(duty, rows)}
        holds = pl.col("duty").is_in(list(self.pins))
        verdict = verify(replace(terms, pinned=whole.filter(holds), pinned_trains=trains.filter(holds)), duties)
        self.figures, self.stranded, begun = verdict.figures, verdict.stranded, self.checker.stage.begun
        # Nothing can be asked of these any more: they are stranded, or have begun and are as their crews hold them.
        as_held = (duty for duty, rows in by_duty(duties).items() if rows == self.checker.stage.held.get(duty))
        self.settled = {*self.stranded["duty"], *(duty for duty in as_held if duty in begun)}
        self.breaches = [breach for breach in read_breaches(verdict.breaches) if breach.rule not in _ACROSS_DATES]
        self.workloads = {row[0]: Workload(*row) for row in verdict.workloads.iter_rows()}
        timelines = {duty: self.checker.lay_out(duty, rows) for duty, rows in by_duty(duties).items()}
        # The duties that have begun and work no more trips.
        self.finishing = {
            duty: timeline
            for duty, timeline in timelines.items()
            if duty in begun and all(step.position < len(begun[duty]) for step in timeline.worked)
        }
        self.driving = {duty: timeline.driving for duty, timeline in timelines.items()}
        # By activity and service day.
        self.aboard: dict[tuple[str, int], dict[_Journey, list[_Aboard]]] = defaultdict(dict)
        for duty, timeline in timelines.items():
            for step in timeline.steps:
                on_trip = self.aboard[step.row.activity, step.service_day].setdefault(_journey(step), [])
                on_trip.append(_Aboard(duty, step.position, step.row))


def _journey(step: Step) -> _Journey:
    trip = step.trip
    return (trip.vehicle, trip.origin, trip.start, trip.destination, trip.end) if trip else step.row[2:]


class _CalendarCheck:
    def __init__(
        self, calendar: CalendarIndex, duties: Mapping[datetime.date, pl.DataFrame], issued: Collection[datetime.date]
    ) -> None:
        self._issued = issued
        self._calendar, self._days = calendar, range(3, -calendar.data.days_spanned, -1)
        self._plans: dict[datetime.date, _CheckedPlan] = {}
        self._past = set(calendar.data.present.past)
        nothing, checked = tables.frame(tables.DUTIES), dict[tuple[DateKind, int], _CheckedPlan]()
        for date in calendar.dates:
            kind, own, service = calendar.kind(date), duties.get(date, nothing), calendar.service(date)
            if date in self._past and kind.holding:  # its rows follow their trains, which today's cover depends on
                own = calendar.terms(kind).held
            if (kind, id(own)) not in checked:  # a year has few plans, and each of them many dates
                checked[kind, id(own)] = _CheckedPlan(calendar.terms(kind), service, own)
            self._plans[date] = checked[kind, id(own)]
        self._finished = {
            (date, duty)
            for date, plan in self._plans.items()
            for duty in (plan.workloads if date in self._past else plan.finishing)
        }
        self._uncovered: dict[datetime.date, set[_Journey]] = {}
        self._counted: dict[datetime.date, int] = {}
        for date in calendar.dates:
            trips, later = calendar.trips_to_crew(date), calendar.data.after_until(date)
            left = set() if date in self._past else set(trips).difference(*self._on_trips(date, "work").values())
            self._uncovered[date] = {journey for journey in left if trips[journey] not in later}
            self._counted[date] = len(trips) - len(left) + len(self._uncovered[date])

    def verdict(self) -> CalendarVerdict:
        dates, found = self._calendar.dates, list[_Found]()
        for date, plan in self._plans.items():
            found += [(date, breach) for breach in plan.breaches if not self._excused(date, breach)]
            found += [*self._worked_twice(date), *self._riding_nothing(date)]
        seen = {date + (day - 1) * ONE_DAY for date in (dates[0], dates[-1]) for day in self._days}
        for outside in sorted(seen.difference(dates)):
            found += self._worked_twice(outside)
        workloads, driving = self._hours()
        rests = short_rests(self._calendar, workloads, self._finished)
        of_crews = *rests, *exceeded_periods(self._calendar, workloads, driving)
        found += [(date, breach) for date, breach in of_crews if not self._is_settled(date, breach)]
        found = sorted((pair for pair in found if pair[0] not in self._past), key=lambda pair: pair[0])
        breaches = _dated([date for date, _ in found], breach_table(breach for _, breach in found))
        figures = tables.frame(tables.DATE_FIGURES, self._figures())
        return CalendarVerdict(breaches, self._uncovered_table(), figures, self._stranded_table(of_crews))

    def _is_settled(self, date: datetime.date, breach: Breach) -> bool:
        """Whether a breach of a crew's rest or weekly limits is one that no plan can mend any more."""
        plan = self._plans[date]
        if _is_of_sign_on(breach):
            return breach.duty in plan.checker.stage.begun
        return breach.duty in plan.settled or breach.duty in plan.finishing

    def _stranded_table(self, of_crews: Iterable[_Found]) -> pl.DataFrame:
        """A crew whose only way on cuts its next rest short, or exceeds a weekly limit, is stranded too."""
        own = {date: plan.stranded for date, plan in self._plans.items() if date not in self._past}
        for date, breach in of_crews:
            if date in own and breach.duty not in own[date]["duty"] and not _is_of_sign_on(breach):
                duty, stage = self._plans[date].finishing.get(breach.duty or ""), self._plans[date].checker.stage
                if duty and not is_over(duty, stage) and (row := stranded_row(duty, [breach], stage)):
                    own[date] = pl.concat([own[date], tables.frame(tables.STRANDED, [row])])
        dated = (_dated([date] * crews.height, crews) for date, crews in own.items() if crews.height)
        return pl.concat([tables.frame(tables.DATED_STRANDED), *dated])

    def _on_trips(self, date: datetime.date, activity: str) -> dict[datetime.date, dict[_Journey, list[_Aboard]]]:
        """Who works or rides the date's trips, by the date on which their duties start."""
        starts = ((date - (day - 1) * ONE_DAY, day) for day in self._days)
        return {start: self._plans[start].aboard[activity, day] for start, day in starts if start in self._plans}

    def _worked_twice(self, date: datetime.date) -> Iterator[_Found]:
        workers: dict[_Journey, list[tuple[datetime.date, _Aboard]]] = defaultdict(list)
        for start, worked in self._on_trips(date, "work").items():
            for journey, crews in worked.items():
                workers[journey] += [(start, crew) for crew in crews]
        for all_crews in workers.values():
            if len(all_crews) > 1:
                names = [msg("chain.duty_of", duty=crew.duty, date=start) for start, crew in all_crews]
                for start, (duty, position, activity) in all_crews:
                    message = msg("chain.worked_twice", trip=str(activity._replace(day=1)), date=date, duties=names)
                    yield start, Breach("cover", "1", str(len(all_crews)), message, position, duty=duty)

    def _riding_nothing(self, date: datetime.date) -> Iterator[_Found]:
        for start, ridden in self._on_trips(date, "ride").items():
            for journey in sorted(self._uncovered[date] & ridden.keys()):
                for duty, position, activity in ridden[journey]:
                    if position < len(self._plans[start].checker.stage.begun.get(duty, ())):
                        continue
                    message = msg("chain.does_not_run", trip=str(activity._replace(day=1)), date=date)
                    yield start, Breach("no_driver", "1", "0", message, position, duty=duty)

    def _excused(self, date: datetime.date, breach: Breach) -> bool:
        """Whether the breach is of a pin that has to give way.

        It has to where a train that it rides does not run, where a plan that cannot change works one of its trips, and
        where it would cut its crew's rest short or take the crew past a weekly limit.
        """
        if breach.rule != "pinned" or breach.duty is None:
            return False
        plan = self._plans[date]
        pinned = plan.checker.lay_out(breach.duty, plan.pins[breach.duty])
        for step in pinned.steps:
            runs_on, journey = date + (step.service_day - 1) * ONE_DAY, _journey(step)
            for start, worked in self._on_trips(runs_on, "work").items() if step.row.activity == "work" else ():
                if start != date and any(self._is_fixed(start, crew.duty) for crew in worked.get(journey, ())):
                    return True
            if step.row.activity == "ride" and journey in self._uncovered.get(runs_on, ()):
                return True
        _, workload = plan.checker.check(breach.duty, plan.pins[breach.duty])
        assert workload is not None  # the pin is legal by itself
        workloads, driving = self._hours()
        workloads[date] = plan.workloads | {breach.duty: workload}
        driving[date] = plan.driving | {breach.duty: pinned.driving}
        # The crew's other duties count as they are planned, and also at their base hours, which they may return to.
        rests = chain(
            *(short_rests(self._calendar, these, self._finished) for these in (workloads, {date: workloads[date]}))
        )
        if any((at, short.duty) == (date, breach.duty) for at, short in rests):
            return True
        as_planned = exceeded_periods(self._calendar, *self._hours())
        return len(list(exceeded_periods(self._calendar, workloads, driving))) > len(list(as_planned))

    def _is_fixed(self, date: datetime.date, duty: str) -> bool:
        """Whether a duty is issued, past, begun, or pinned itself."""
        plan = self._plans[date]
        return date in self._issued or date in self._past or duty in plan.checker.stage.begun or duty in plan.pins

    def _hours(self) -> tuple[dict[datetime.date, dict[str, Workload]], dict[datetime.date, dict[str, int]]]:
        """Each date's workloads, and its seconds of driving, by duty."""
        plans = self._plans.items()
        return {date: plan.workloads for date, plan in plans}, {date: plan.driving for date, plan in plans}

    def _uncovered_table(self) -> pl.DataFrame:
        dates, trips = [], [tables.frame(tables.TRIPS)]
        for date, left in self._uncovered.items():
            if left and (service := self._calendar.service(date)):
                numbers = self._calendar.trips_to_crew(date)
                dates += [date] * len(left)
                trips.append(service.data.trips[sorted(numbers[journey] for journey in left)])
        return _dated(dates, pl.concat(trips))

    def _figures(self) -> Iterator[tuple[object, ...]]:
        for date, plan in self._plans.items():
            cover = self._counted[date], len(self._uncovered[date])
            yield date, *cover, plan.figures.work_days, plan.figures.deadheads, plan.figures.cost


def _is_of_sign_on(breach: Breach) -> bool:
    return isinstance(breach.message, Message) and breach.message.code == "chain.rest_before"


def _dated(dates: list[datetime.date], table: pl.DataFrame) -> pl.DataFrame:
    return table.clone().insert_column(0, pl.Series("date", dates, dtype=pl.Date))
