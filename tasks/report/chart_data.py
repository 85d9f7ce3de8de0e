"""All that the charts' scripts draw. They get finished wording, and never build markup from it."""

from typing import Any

from tasks.report import findings
from tasks.report.itinerary import Entry, Itineraries, crew_name, crews_of, step_name
from tasks.report.plan import BaseDutyView, Duty, DutyStep, PlanView, TripView
from tasks.report.train_diagram import plan_lines
from tasks.report.words import Words, duration


def chart_data(plan: PlanView, words: Words) -> dict[str, Any]:
    itineraries = Itineraries(plan, words)
    duties = [
        duty_data(duty, words)
        | {"unusual": duty.unusual, "entries": [_entry_data(entry) for entry in itineraries.of(duty)]}
        for duty in plan.duties.values()
    ]
    templates = words.templates("report.chart")
    return {
        "words": templates,
        "horizon": plan.record.data.terms.horizon,
        "trips": trips_data(plan, words),
        "duties": duties,
        "lines": plan_lines(plan, words),
    }


def trips_data(plan: PlanView, words: Words) -> list[dict[str, Any]]:
    return [
        trip_data(trip)
        | {
            "duties": [crew.duty for crew in crews],
            "crew": crews_of(trip, (crew_name(crew, words) for crew in crews), words),
            "uncovered": trip.needs_crew and not crews,
        }
        for trip in plan.trips
        for crews in [plan.crews.get(trip.number, [])]
    ]


def trip_data(trip: TripView) -> dict[str, Any]:
    """A trip without its crew. A leg is `[train, from, start, to, end]`, and a trip of one train lists none."""
    data = {"trains": trip.trains, "from": trip.origin, "start": trip.start, "to": trip.destination, "end": trip.end}
    legs = [[leg.train, leg.origin, leg.start, leg.destination, leg.end] for leg in trip.legs] * (len(trip.legs) > 1)
    return data | {
        key: value for key, value in (("job", trip.job), ("bus", bool(trip.run_as)), ("legs", legs)) if value
    }


def duty_data(duty: Duty, words: Words) -> dict[str, Any]:
    facts = [(words("column.spread"), duration(duty.sign_off - duty.sign_on))]
    if duty.workload:
        facts += [(words(f"column.{name}"), duration(duty.workload[name])) for name in ("work_s", "break_s")]
        facts.append((words("column.driving_s"), duration(duty.driving)))
    return {
        "name": duty.name,
        "depot": duty.depot,
        "kind": words(f"kind.{duty.kind}"),
        "on": duty.sign_on,
        "off": duty.sign_off,
        "base": [duty.base.sign_on, duty.base.sign_off] if duty.base else None,
        "work": duration(duty.workload["work_s"]) if duty.workload else "",
        "facts": [*facts, _base_hours(duty.base, words)] if duty.base else facts,
        "breaches": [breach_data(breach, words) for breach in duty.breaches],
        "steps": [_step_data(step, words) for step in duty.steps if step.kind != "wait" or step.meals],
    }


def standby_data(base: BaseDutyView, words: Words) -> dict[str, Any]:
    """A row with nothing but its base hours."""
    return {
        "name": base.name,
        "depot": base.depot,
        "kind": words(f"kind.{base.kind}"),
        "on": base.sign_on,
        "off": base.sign_off,
        "base": [base.sign_on, base.sign_off],
        "work": "",
        "facts": [_base_hours(base, words)],
        "breaches": [],
        "steps": [],
    }


def breach_data(breach: dict[str, Any], words: Words) -> dict[str, Any]:
    worded = findings.word_breach(breach, words)
    line = words("breaches.line", **worded._asdict())
    return {"line": line, "message": worded.message, "start": breach.get("start"), "end": breach.get("end")}


def _base_hours(base: BaseDutyView, words: Words) -> tuple[str, str]:
    return words("column.base_hours"), words.hours(base)


def _entry_data(entry: Entry) -> list[Any]:
    journey = entry.origin, entry.start, entry.destination, entry.end
    return [
        entry.kind,
        entry.day,
        entry.what + " ◆" * entry.unusual,
        entry.train,
        *journey,
        entry.all_notes,
        entry.breached,
    ]


def _step_data(step: DutyStep, words: Words) -> dict[str, Any]:
    data: dict[str, Any] = {
        "kind": "meal" if step.meals and step.kind != "sleep" else step.kind,
        "name": step_name(step, words),
        "from": step.origin,
        "start": step.start,
        "to": step.destination,
        "end": step.end,
        "shift": step.shift,
    }
    if step.trip:
        data["trip"] = step.trip.number
    if step.breached:
        data["breached"] = True
    return data
