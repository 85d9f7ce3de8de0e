"""Tiny seeded calendars against brute force over the whole chain."""

import random

import pytest

from data_contracts.clock import format_clock
from tasks.verify import verify_calendar
from tests.solver.small_stages import seeds
from tests.support.calendars import july, make_calendar, planned_record
from tests.support.stages import make_rules
from tests.tasks.calendar.whole_chain import WholeChain


def _trains(chance, first=5):
    """One vehicle that wanders between A, B and C for eighteen hours."""
    here, trains = chance.choice("ABC"), []
    for hour in sorted(chance.sample(range(first, first + 18, 2), chance.randint(3, 4))):
        there, start = chance.choice("ABC".replace(here, "")), hour * 3600 + chance.choice((0, 1800))
        trains.append(f"V1 {here} {format_clock(start)} {there} {format_clock(start + 3000)}")
        here = there
    return trains


def seeded_calendar(seed):
    """From a Wednesday's eve to Sunday, with a second stage somewhere between.

    With an odd seed, weekday trains run on into the next morning, and one duty is a night shift.
    """
    chance = random.Random(seed)
    base_duties = [
        f"D1 A day {chance.randint(4, 8)}:00 {chance.randint(13, 17)}:00",
        f"D2 A day {chance.randint(8, 13)}:00 {chance.randint(18, 23)}:00 {chance.choice(('', 'weekday'))}",
        f"N1 A overnight {chance.randint(12, 18)}:00 {chance.randint(8, 12)}:00",
    ]
    if seed % 2:
        base_duties[1] = f"D2 A day {chance.randint(20, 23)}:00 {chance.randint(29, 34)}:00"
    first = 16 if seed % 2 else 5
    stages = {
        name: (
            day,
            {"weekday": _trains(chance, first), "holiday": _trains(chance)},
            {"no_beds": chance.sample("ABC", 1)},
        )
        for name, day in (("a", 9), ("b", chance.randint(10, 12)))
    }
    roster = [
        f"{day} {crew} {duty}"
        for day in range(8, 13)
        for crew, duty in zip([*chance.sample("PQR", 2), f"N{day}"], ("D1", "D2", "N1"), strict=True)
    ]
    return make_calendar(
        stages,
        12,
        base_duties,
        transfers=chance.sample(["A B 40", "A C 60", "B C 30"], chance.randint(1, 3)),
        absences=[f"{chance.randint(8, 12)} {chance.choice(('D1', 'D2', 'N1'))}"],
        roster=roster * (chance.random() < 0.7),
        rules=make_rules(min_rest=16 * 60, early_sign_on=chance.choice((0, 60)), late_sign_off=120, max_spell=180),
    )


@pytest.mark.parametrize("seed", [4, *(pytest.param(seed, marks=pytest.mark.slow) for seed in seeds(3) if seed != 4)])
def test_brute_force_covers_no_trip_that_is_proven_uncoverable(seed):
    data = seeded_calendar(seed)
    record, whole = planned_record(data), WholeChain(data)
    assert record.verdict.breaches.rows() == []
    assert all(verdict.legal for verdict in record.verdicts.values())
    left = {(date, trip): proven for date, trip, proven in record.plan.uncovered["date", "trip", "proven"].rows()}
    assert {trip for trip in left if trip[0] <= july(12)} == set(record.verdict.uncovered["date", "trip"].rows())

    proven = {trip for trip in left if left[trip]}
    attempt = verify_calendar(data, whole.covering_most_of(proven))
    assert attempt.legal
    assert proven <= set(attempt.uncovered["date", "trip"].rows())

    best = verify_calendar(data, whole.covering_most_of([trip for trip in whole.workers if trip[0] <= july(12)]))
    assert best.legal
    assert best.uncovered.height <= record.verdict.uncovered.height, "brute force lacks a duty that Kouro found"
