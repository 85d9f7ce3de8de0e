"""Who can take these trips? Each duty is tried as the edit itself would be made, and the verifier answers."""

from collections.abc import Sequence
from typing import NamedTuple

from data_contracts.breach import Breach, read_breaches
from data_contracts.messages import Message, msg
from data_contracts.rulebook import rule_title
from data_contracts.verdict import Verdict
from tasks.duties.trips import Activities, Duties, ends, starts, with_changes, worked
from tasks.edit.edits import Move, SwapTails
from tasks.edit.workbench import JudgedPlan, Work, Workbench

# Of several breaches, the first of these says most about why not. A duty's length and its rests come after them.
_NO_TAIL_HELPS = ("unavailable", "range", "train_types", "ban", "sign_on", "min_rest")
_TELLING = (*_NO_TAIL_HELPS, "late_sign_off", "min_connection", "continuity", "depot", "kind")


class Disturbance(NamedTuple):
    """What an edit adds to the draft. Of two, the smaller disturbs less."""

    crews_to_call: int  # duties that come to differ from the plan in force
    work_days: int
    trips_moved: int
    deadheads: int
    hours_moved: int  # seconds by which the taker's first and last activities move


class Taker(NamedTuple):
    disturbance: Disturbance
    duty: str
    edit: Move | SwapTails
    activities: Activities  # what the duty would be


class Hindrance(NamedTuple):
    duty: str
    rule: str  # its title
    why: str
    final: bool = False  # it would stand even if the duty gave up its own tail


def suggest(bench: Workbench, plan: JudgedPlan, trips: Sequence[int]) -> tuple[list[Taker], list[Hindrance]]:
    """Every base duty but the trips' own is in one of the lists."""
    trial = _Trial(bench, plan, trips)
    answers = [trial.ask(duty) for duty in bench.names if duty not in trial.crews or len(trial.crews) > 1]
    takers = sorted((one for one in answers if isinstance(one, Taker)), key=lambda taker: taker.disturbance)
    return takers, [one for one in answers if isinstance(one, Hindrance)]


class _Trial:
    def __init__(self, bench: Workbench, plan: JudgedPlan, trips: Sequence[int]) -> None:
        self._bench, self._plan, self._trips = bench, plan, tuple(trips)
        self.crews = bench.crews_of(plan, trips)
        bench.check_not_begun(trips)
        bench.check_unlocked(plan, self.crews)
        self._stopped = frozenset(plan.verdict.uncovered).difference(trips)
        self._broken = {_identity(breach) for breach in read_breaches(plan.verdict.breaches)}

    def ask(self, duty: str) -> Taker | Hindrance:
        bench, plan = self._bench, self._plan
        if duty in plan.locked:
            return Hindrance(duty, msg("editor.locked" if duty in plan.duties else "editor.stood_down"), "")
        answer = self._try(duty, Move(trips=self._trips, to=duty), bench.moves(plan, self._trips, self.crews, duty))
        if isinstance(answer, Hindrance) and not answer.final and len(self.crews) == 1:
            ((giver, (cut, *_)),) = self.crews.items()
            edit = SwapTails(trip=bench.trips.numbers([cut], "work")[0], to=duty)
            if isinstance(swap := self._try(duty, edit, bench.swaps(plan, giver, cut, duty)), Taker):
                return swap
        return answer

    def _try(self, duty: str, edit: Move | SwapTails, options: Sequence[Work]) -> Taker | Hindrance:
        bench, plan = self._bench, self._plan
        routings = (bench.router.route(duty, work[duty], bench.known(plan, duty), self._stopped) for work in options)
        alone = min(routings, key=lambda routed: routed[:3])
        if alone.faults:  # as for most duties, and then no other needs routing
            return self._own_hindrance(duty, alone.activities)
        changes = bench.settle(plan, options)
        # The whole plan takes longer to judge than the few duties that change.
        checks = (bench.checker.duties.check(other, activities) for other, activities in changes.items())
        if breach := self._new_among([breach for check in checks for breach in check.breaches], duty):
            return _hindrance(duty, breach)
        verdict = bench.checker.verify(with_changes(plan.duties, changes))
        if breach := self._new_among(read_breaches(verdict.breaches), duty):
            return _hindrance(duty, breach)
        return Taker(self._disturbance(duty, changes, verdict), duty, edit, changes.get(duty, alone.activities))

    def _new_among(self, breaches: Sequence[Breach], taker: str) -> Breach | None:
        return next((one for one in breaches if one.duty == taker or _identity(one) not in self._broken), None)

    def _disturbance(self, duty: str, changes: Duties, verdict: Verdict) -> Disturbance:
        crews = trips = 0
        for other, new in changes.items():
            old, in_force = self._plan.duties.get(other, ()), self._bench.in_force.get(other, ())
            crews += (new != in_force) - (old != in_force)
            trips += sum(one not in old for one in worked(new))
        old, new = self._plan.duties.get(duty, ()), changes.get(duty, ())
        hours = abs(starts(new[0]) - starts(old[0])) + abs(ends(new[-1]) - ends(old[-1])) if old and new else 0
        before, after = self._plan.verdict.figures, verdict.figures
        return Disturbance(crews, after.work_days - before.work_days, trips, after.deadheads - before.deadheads, hours)

    def _own_hindrance(self, duty: str, activities: Activities) -> Hindrance:
        breaches = self._bench.checker.duties.check(duty, activities).breaches
        if not breaches:
            return Hindrance(duty, rule_title("cover"), msg("editor.rides_uncovered"))
        breach = min(breaches, key=lambda one: _TELLING.index(one.rule) if one.rule in _TELLING else len(_TELLING))
        if breach.rule not in _NO_TAIL_HELPS and (busy := self._busy_with(activities)):
            return Hindrance(duty, msg("editor.busy"), busy)
        return _hindrance(duty, breach)

    def _busy_with(self, activities: Activities) -> str | None:
        """Plainer than the verifier's word for it, a connection of less than no time."""
        index = self._bench.trips
        numbered = [(run.trip, one) for one in worked(activities) if (run := index.run(one))]
        wanted = [one for trip, one in numbered if trip in self._trips]
        for trip, own in numbered:
            if trip not in self._trips and any(starts(own) < ends(one) and starts(one) < ends(own) for one in wanted):
                return msg("editor.busy_with", train=index.name(trip), start=own.start, end=own.end)
        return None


def overlap_of(breach: Breach) -> int:
    """The seconds by which two activities overlap, if that is the breach. The verifier calls it a short connection."""
    overlaps = breach.rule == "min_connection" and getattr(breach.message, "values", {}).get("note")
    return breach.span[1] - breach.span[0] if overlaps and breach.span else 0


def breach_message(breach: Breach) -> str:
    """The verifier's message, but for an overlap, where that gives advice about the rows of a file."""
    if isinstance(breach.message, Message) and (seconds := overlap_of(breach)):
        return msg("editor.overlap.message", to=breach.message.values["to"], seconds=seconds)
    return breach.message


def _hindrance(duty: str, breach: Breach) -> Hindrance:
    own, message = breach.duty in (duty, None), breach_message(breach)
    why = message if own else msg("editor.breach_elsewhere", duty=breach.duty, message=message)
    return Hindrance(duty, rule_title(breach.rule), why, final=own and breach.rule in _NO_TAIL_HELPS)


def _identity(breach: Breach) -> tuple[str | None, str]:
    """A duty's breach is the one that the draft has if its rule is. One of the whole plan must not grow."""
    return breach.duty, breach.rule if breach.duty else breach.message
