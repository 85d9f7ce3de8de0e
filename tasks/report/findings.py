"""The answer in words: whether the plan can be used, how good it is, and why a trip has no crew."""

import math
from typing import Any, NamedTuple

import polars as pl

from data_contracts.breach import read_breach
from data_contracts.causes import read_finding
from data_contracts.issuing import ProposalReasons
from data_contracts.messages import Message, amount, say
from data_contracts.rulebook import rule_title
from data_contracts.solution import Search
from data_contracts.stage_record import StageRecord
from data_contracts.tables import without_unused
from tasks.ingest.csv_file import clock_columns, csv_bytes
from tasks.report.plan import PlanView, TripView
from tasks.report.words import Words, clock


class Uncovered(NamedTuple):
    trip: TripView
    cause: str
    remedy: str
    detail: str  # the stored English, where it has no code and the report is in another language


class BreachRow(NamedTuple):
    duty: str
    rule: str
    limit: str
    actual: str
    message: str


def headline(record: StageRecord, words: Words) -> tuple[str, str]:
    """The verdict's tone (good, short, stranded, illegal or waiting) and its sentence."""
    if record.reasons and not record.proposed:
        return "waiting", words(
            "answer.waiting_dates" if record.waiting else "answer.waiting", dates=words.dates(list(record.waiting))
        )
    figures, breaches = record.verdict.figures, record.verdict.breaches.height
    if breaches:
        return "illegal", words("answer.illegal", n=breaches)
    if stranded := record.verdict.stranded.height:
        return "stranded", words("answer.stranded", n=stranded)
    if figures.uncovered:
        return "short", words("answer.short", n=figures.uncovered, trips=figures.trips)
    return "good", words("answer.covered", n=figures.trips)


def gap_text(search: Search, words: Words, edited: bool = False) -> str:
    if edited or not search.proven:
        return words("figure.not_proven")
    return "<0.1%" if 0 < round(search.gap, 9) < 0.0005 else f"{search.gap:.1%}"


def bound_text(record: StageRecord) -> str:
    """Rounded down, so that it stays true."""
    return amount(math.floor(round(record.solution.search.lower_bound * 100, 6)) / 100)


def proof(record: StageRecord, words: Words) -> list[str]:
    """What the search proved and why it ended, sentence by sentence."""
    if record.edited:
        return [words("proof.edited")]
    search, terms, figures = record.solution.search, record.data.terms, record.verdict.figures
    if not search.proven:
        return [words("proof.none")]
    by_cost = terms.objective == "shortest" and abs(search.objective_value - figures.cost) < 1e-6
    values = {"value": amount(search.objective_value), "bound": bound_text(record), "gap": gap_text(search, words)}
    values["rival"] = words("proof.rival_as_full" if figures.uncovered else "proof.rival")
    measure = "cost" if by_cost else "objective"
    sentences = [words(f"proof.{measure}_{'gap' if round(search.gap, 9) else 'best'}", **values)]
    if not by_cost:
        amends = record.dated and not record.dated.plan.repeats
        sentences.append(words("calendar.objective_is" if amends else "proof.objective_is"))
    if figures.uncovered:
        floor = search.uncovered_lower_bound
        key = "fewest" if floor >= figures.uncovered else "at_least" if floor else "unproven"
        sentences.append(words(f"proof.uncovered_{key}", n=floor))
    if record.dated:
        sentences.append(words("calendar.bound_among", plans=record.dated.plan.gap_of))
    if search.binding_caps:
        sentences.append(words("proof.caps", depots=words.join(search.binding_caps)))
    if search.stopped == "time_limit":
        sentences.append(words("proof.time_limit"))
    if figures.kept_share is not None:
        sentences.append(words("proof.kept", share=f"{figures.kept_share:.1%}"))
    return sentences


def uncovered_trips(plan: PlanView, words: Words) -> list[Uncovered]:
    reasons = {row["trip"]: row for row in plan.record.solution.uncovered.iter_rows(named=True)}
    trips = sorted((plan.trips[number] for number in plan.record.verdict.uncovered), key=lambda trip: trip.start)
    return [_uncovered(trip, reasons.get(trip.number), words) for trip in trips]


def _uncovered(trip: TripView, reason: dict[str, Any] | None, words: Words) -> Uncovered:
    if reason is None:
        return Uncovered(trip, words("cause.left_out"), words("remedy.left_out"), "")
    finding = read_finding(reason)
    if isinstance(finding.explanation, Message):
        return Uncovered(trip, say(finding.explanation, words.language), say(finding.remedy, words.language), "")
    # Format 1 stored English alone, so another language has only the kind of cause to go by.
    values = {
        "rule": say(rule_title(reason["rule"] or ""), words.language),
        "key": reason["rule"] or "",
        "origin": trip.origin,
        "start": clock(trip.start),
        "destination": trip.destination,
        "end": clock(trip.end),
    }
    cause, remedy = (words(f"{table}.{reason['cause']}", **values) for table in ("cause", "remedy"))
    if words.language == "en":
        return Uncovered(trip, reason["explanation"] or cause, reason["remedy"] or remedy, "")
    return Uncovered(trip, cause, remedy, " ".join(filter(None, (reason["explanation"], reason["remedy"]))))


def left_uncovered(reasons: ProposalReasons, words: Words) -> list[str]:
    """A sentence for each trip that a proposal still leaves without a crew, in order of departure."""
    found = []
    for trip in reasons.left.sort("date", "start").iter_rows(named=True):
        when = " ".join(filter(None, (trip["date"] and words.dates([trip["date"]]), clock(trip["start"]))))
        cause = words.say(read_finding(trip).explanation) if trip["explanation"] else words("cause.left_out")
        found.append(words("issuing.left", trains=trip["trains"], origin=trip["from"], when=when, cause=cause))
    return found


def remedies(record: StageRecord) -> dict[str, str]:
    """The rows that would cover the uncovered trips, as CSV to paste into the scenario's files."""
    solution = record.solution
    duties = clock_columns(without_unused(solution.extra_duties), "sign_on", "sign_off")
    tables = {"extra_duties": duties, "extra_transfers": without_unused(solution.extra_transfers)}
    return {key: csv_bytes(table).decode("utf-8-sig").partition("\n")[2] for key, table in tables.items()}


def train_count(record: StageRecord) -> int:
    own = record.timetable.filter(~pl.col("type").is_in(list(record.data.terms.rules.ride_only)))
    return own.n_unique(["vehicle", "train"])


def word_breach(row: dict[str, Any], words: Words) -> BreachRow:
    breach = read_breach(row)
    texts = rule_title(breach.rule), breach.limit, breach.actual, breach.message
    return BreachRow(breach.duty or "", *(say(text, words.language) for text in texts))
