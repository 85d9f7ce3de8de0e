"""A draft as the page shows it, in one language. The page gets finished wording, and does no more than draw it."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, Literal

from data_contracts.breach import Breach, read_breaches
from data_contracts.causes import read_finding
from data_contracts.changes import Change, changed_duties
from data_contracts.clock import HOUR
from data_contracts.messages import amount, msg, sentences
from data_contracts.model import Model
from data_contracts.rulebook import rule_title
from data_contracts.verdict import Figures
from tasks.duties.trips import Activities, Duties, changed, duties_table, ends, starts, worked
from tasks.edit.basis import Basis
from tasks.edit.editor import EditorState
from tasks.edit.edits import Move, SwapTails
from tasks.edit.merging import Drift
from tasks.edit.suggestions import Hindrance, Taker, breach_message, overlap_of
from tasks.edit.workbench import JudgedPlan
from tasks.report.chart_data import duty_data, standby_data
from tasks.report.plan import BaseDutyView, Duty, TripView, read_duty, read_plan
from tasks.report.words import Words, change, duration

_FIGURES = ("uncovered", "work_days", "deadheads", "cost", "mean_work_s")
_NOON = 12 * HOUR  # stands for the hours of a duty that has left the base duties
_LONGEST_VALUE = 40  # characters of a limit on the chart; a depot's range may list a hundred stations


class DutyView(Model):
    chart: dict[str, Any]  # as the report's chart has it
    status: Literal["used", "standby", "stood_down", "unavailable"]
    status_name: str
    locked: bool
    pinned: bool
    pinned_trains: str | None  # says which, where the scenario pins single trains to it
    change: str | None  # against the plan in force, or in a repair's preview against the draft
    summary: list[str]
    gained: list[int]  # trips
    lost: list[tuple[int, int]]  # when it worked the trips that it has lost


class BreachView(Model):
    duty: str | None
    line: str  # the rule, with its limit and the actual value
    message: str
    start: int | None
    end: int | None


class FigureView(Model):
    key: str
    name: str
    value: str
    change: str  # against the plan in force
    tone: str


class ClashView(Model):
    duty: str
    ours: str
    theirs: str


class DriftView(Model):
    messages: list[str]
    clashes: list[ClashView]


class DraftView(Model):
    revision: str
    inputs: str
    horizon: int | None  # nothing before it can be changed
    stranded: list[str]  # each crew that has no legal way on, in words
    duties: list[DutyView]  # after an edit, only those that look different
    uncovered: list[int]
    breaches: list[BreachView]
    figures: list[FigureView]
    tone: Literal["good", "short", "illegal"]
    headline: str
    standing: str
    nothing_to_issue: str | None  # why, if that is so
    undo: str | None
    redo: str | None
    drift: DriftView | None
    repairing: bool = False


class TakerView(Model):
    duty: str
    edit: Move | SwapTails
    how: str
    effects: list[str]


class HindranceView(Model):
    duty: str
    rule: str
    why: str


class TakersView(Model):
    takers: list[TakerView]
    hindrances: list[HindranceView]


@lru_cache(maxsize=8)
def _scenery(basis: Basis) -> tuple[dict[int, TripView], dict[str, BaseDutyView]]:
    plan = read_plan(basis.record)
    return {trip.number: trip for trip in plan.trips}, {base.name: base for base in plan.base_duties}


class Presenter:
    def __init__(self, state: EditorState, words: Words) -> None:
        self._state, self._bench, self._words = state, state.bench, words
        self._trips, self._bases = _scenery(state.basis)

    def whole(self) -> DraftView:
        plan, in_force = self._state.plan, self._bench.in_force
        return self._draft(plan, in_force, dict.fromkeys((*self._bases, *plan.duties, *in_force)))

    def since(self, before: EditorState) -> DraftView:
        if before.drift:
            return self.whole()
        return self._draft(self._state.plan, self._bench.in_force, _looking_different(before.plan, self._state.plan))

    def preview(self, repaired: JudgedPlan) -> DraftView:
        return self._draft(repaired, self._state.plan.duties, _looking_different(self._state.plan, repaired))

    def takers(self, takers: Iterable[Taker], hindrances: Iterable[Hindrance]) -> TakersView:
        return TakersView(takers=list(map(self._taker, takers)), hindrances=list(map(self._hindrance, hindrances)))

    def _draft(self, plan: JudgedPlan, reference: Duties, names: Iterable[str]) -> DraftView:
        state, words, verdict = self._state, self._words, plan.verdict
        breaches = read_breaches(verdict.breaches)
        tone = "illegal" if breaches else "short" if verdict.uncovered or verdict.stranded.height else "good"
        headline = [msg(f"editor.verdict.{tone}", n=len(breaches) or len(verdict.uncovered))]
        if verdict.stranded.height:
            only = not breaches and not verdict.uncovered
            headline = [*headline[only:], msg("editor.verdict.stranded", n=verdict.stranded.height)]
        return DraftView(
            revision=state.revision,
            inputs=state.basis.inputs,
            horizon=self._bench.data.terms.horizon,
            stranded=[self._stranded(crew) for crew in verdict.stranded.iter_rows(named=True)],
            duties=[self._duty(name, plan, reference, [one for one in breaches if one.duty == name]) for name in names],
            uncovered=list(verdict.uncovered),
            breaches=[self._breach(breach) for breach in breaches],
            figures=[self._changed_figure(plan), *self._figures(verdict.figures)],
            tone=tone,
            headline=words.say(sentences(*headline)),
            standing=self._standing(),
            nothing_to_issue=words("editor.already_issued") if state.is_issued else None,
            undo=state.to_undo and words.say(state.to_undo),
            redo=state.to_redo and words.say(state.to_redo),
            drift=state.drift and self._drift(state.drift),
        )

    def _duty(self, name: str, plan: JudgedPlan, reference: Duties, breaches: list[Breach]) -> DutyView:
        words, old, new = self._words, reference.get(name, ()), plan.duties.get(name, ())
        if new:
            chart, status = duty_data(self._laid_out(name, new, breaches), words), "used"
        else:
            chart = standby_data(self._bases.get(name) or BaseDutyView(name, "?", "day", _NOON, _NOON), words)
            absent = name in self._bench.data.terms.unavailable or name not in self._bases
            status = "unavailable" if absent else "stood_down" if name in plan.locked else "standby"
        kind: Change | None = None if old == new else "added" if not old else "removed" if not new else "changed"
        gained, lost = self._only_in(new, old), self._only_in(old, new)
        trains = self._bench.pinned_trains(name)
        return DutyView(
            chart=chart | {"breaches": [self._breach(breach) for breach in breaches]},
            status=status,
            status_name=words("editor.stood_down" if status == "stood_down" else f"status.{status}"),
            locked=name in plan.locked,
            pinned=name in self._bench.pinned,
            pinned_trains=words("duty_table.pinned_trains", trains=trains) if trains else None,
            change=kind and words(f"changes.{kind}"),
            summary=list(self._summary(name, old, new)) if kind else [],
            gained=self._bench.trips.numbers(gained, "work"),
            lost=[(starts(one), ends(one)) for one in lost],
        )

    def _laid_out(self, name: str, activities: Activities, breaches: Iterable[Breach] = ()) -> Duty:
        checker = self._bench.checker.duties
        duty, workload = read_duty(name, activities, checker, self._trips), checker.check(name, activities).workload
        duty.base, duty.workload = self._bases.get(name), workload and workload._asdict()
        for breach in breaches:
            if breach.activity is not None and breach.activity < len(activities):
                duty.activities[breach.activity].breached = True
        return duty

    def _only_in(self, duty: Activities, other: Activities) -> Activities:
        return tuple(one for one in worked(duty) if one not in other)

    def _summary(self, name: str, old: Activities, new: Activities) -> Iterator[str]:
        words, index = self._words, self._bench.trips
        for code, trips in (("editor.gains", self._only_in(new, old)), ("editor.loses", self._only_in(old, new))):
            names = (index.name(run.trip) if (run := index.run(one)) else one.vehicle or "" for one in trips)
            if trips:
                yield words(code, trains=list(dict.fromkeys(names)))
        if old and new and worked(old) == worked(new):
            yield words("editor.other_deadheads")
        before, after = (self._hours(name, activities) for activities in (old, new))
        if before != after:
            yield f"{before} → {after}"

    def _hours(self, name: str, activities: Activities) -> str:
        if not activities:
            return self._words("status.standby")
        duty = self._laid_out(name, activities)
        return self._words.hours(duty)

    def _breach(self, breach: Breach) -> BreachView:
        limit, actual = (_shortened(self._words.say(value)) for value in (breach.limit, breach.actual))
        line = self._words("editor.breach", rule=rule_title(breach.rule), limit=limit, actual=actual)
        if seconds := overlap_of(breach):
            line = self._words("editor.overlap", seconds=seconds)
        (start, end), message = breach.span or (None, None), self._words.say(breach_message(breach))
        return BreachView(duty=breach.duty, line=line, message=message, start=start, end=end)

    def _stranded(self, crew: dict[str, Any]) -> str:
        why = read_finding(crew).explanation
        return self._words("now.check.stranded", duty=crew["duty"], station=crew["station"], why=why)

    def _changed_figure(self, plan: JudgedPlan) -> FigureView:
        in_force = self._bench.in_force
        new = changed(in_force, plan.duties)
        old = {duty: in_force.get(duty, ()) for duty in new}
        count = len(changed_duties(duties_table(old), duties_table(new), self._bench.data))
        return FigureView(key="changed", name=self._words("editor.to_call"), value=str(count), change="", tone="")

    def _figures(self, figures: Figures) -> Iterator[FigureView]:
        in_force = self._state.basis.record.verdict.figures
        for key in _FIGURES:
            value, more = getattr(figures, key), getattr(figures, key) - getattr(in_force, key)
            if key == "mean_work_s":
                shown, difference, tone = duration(value), change(more).removeprefix("±0:00"), "muted"
            else:
                shown, tone = amount(value), "bad" if more > 0 else "good"
                difference = "" if abs(more) < 0.005 else f"{'+' if more > 0 else '−'}{amount(abs(more))}"
            yield FigureView(key=key, name=self._words(f"figure.{key}"), value=shown, change=difference, tone=tone)

    def _standing(self) -> str:
        record = self._state.basis.record
        if issue := record.issue:
            when = {"date": self._words.date(issue.at.date()), "time": issue.at.strftime("%H:%M")}
            return self._words("issuing.issued", n=issue.revision, by=issue.by, **when)
        return self._words("editor.not_issued", run=record.run)

    def _drift(self, drift: Drift) -> DriftView:
        inputs = msg("editor.drift.neighbours" if self._state.basis.record.dated else "editor.drift.inputs")
        messages = [inputs] if drift.inputs_changed else []
        if drift.theirs:
            messages.append(msg("editor.drift.plan", n=len(drift.theirs), run=self._state.basis.record.run))
        messages.append(
            msg("editor.drift.clashes", n=len(drift.clashes)) if drift.clashes else msg("editor.drift.kept")
        )
        clashes = [
            ClashView(duty=duty, ours=self._side(duty, drift, drift.ours), theirs=self._side(duty, drift, drift.theirs))
            for duty in drift.clashes
        ]
        return DriftView(messages=[self._words.say(message) for message in messages], clashes=clashes)

    def _side(self, duty: str, drift: Drift, changes: Duties) -> str:
        return " · ".join(self._summary(duty, drift.base.get(duty, ()), changes[duty]))

    def _taker(self, taker: Taker) -> TakerView:
        words, more, now = self._words, taker.disturbance, self._state.plan.duties.get(taker.duty, ())
        how = "swap" if isinstance(taker.edit, SwapTails) else "move" if now else "take_up"
        counts = {"crews": more.crews_to_call, "work_days": more.work_days, "deadheads": more.deadheads}
        effects = [words(f"editor.effect.{name}", change=f"{n:+}".replace("-", "−")) for name, n in counts.items() if n]
        if (hours := self._hours(taker.duty, taker.activities)) != self._hours(taker.duty, now):
            effects.append(words("editor.effect.hours", hours=hours))
        how = words(f"editor.how.{how}", n=more.trips_moved)
        return TakerView(duty=taker.duty, edit=taker.edit, how=how, effects=effects)

    def _hindrance(self, hindrance: Hindrance) -> HindranceView:
        rule, why = self._words.say(hindrance.rule), self._words.say(hindrance.why)
        return HindranceView(duty=hindrance.duty, rule=rule, why=why)


def _looking_different(before: JudgedPlan, after: JudgedPlan) -> list[str]:
    old, new = (
        set(plan.verdict.breaches.select("duty", "activity", "message").iter_rows()) for plan in (before, after)
    )
    breached = sorted({duty for duty, _, _ in old ^ new if duty is not None})
    return list(
        dict.fromkeys((*changed(before.duties, after.duties), *sorted(before.locked ^ after.locked), *breached))
    )


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
