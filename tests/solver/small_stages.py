"""Seeded random stages, small enough to enumerate, whose rules are tight enough to bind."""

import random

from data_contracts.clock import format_clock
from tests.support.stages import make_rules, make_stage

STATIONS = "ABC"


def _clock(minutes):
    return format_clock(60 * minutes)


def _trains(draw, trips):
    trains, vehicle = [], 0
    while len(trains) < trips:
        vehicle += 1
        station, time = draw.choice("AAB"), draw.randrange(300, 1200, 5) if vehicle > 2 else draw.randrange(330, 480, 5)
        for _ in range(min(draw.randint(2, 4), trips - len(trains))):
            onward, arrival = (
                draw.choice(STATIONS.replace(station, "A" * (station != "A"))),
                time + draw.randrange(10, 90, 5),
            )
            kind = draw.choice(["local"] * 6 + ["express", "empty"])
            trains.append(f"V{vehicle} {station} {_clock(time)} {onward} {_clock(arrival)} {kind}")
            station, time = onward, arrival + draw.choice([1, 3, 5, 10, 15, 20, 30, 45, 90])
    return trains


def _rules(draw, **changes):
    opens = draw.randrange(330, 480, 15)
    meals = [(opens, opens + 120), (opens + draw.choice([90, 240]), opens + 390), (1020, 1200)]
    return make_rules(
        sign_on=draw.choice([0, 20]),
        late_sign_off=draw.choice([0, 60]),
        min_connection=draw.choice([0, 5, 10]),
        spell_interval=draw.choice([0, 15, 30]),
        max_spell=draw.choice([80, 120, 180]),
        min_break=draw.choice([5, 20, 30]),
        breaks=[{"work_over": draw.choice([120, 200]), "at_least": 20}, {"work_over": 300, "at_least": 45}],
        meals=[
            {"name": "meal", "from": _clock(start), "to": _clock(end), "minutes": draw.choice([15, 30])}
            for start, end in draw.sample(meals, draw.randint(0, 3))
        ],
        day={"max_spread": draw.choice([300, 480, 720]), "max_work": draw.choice([200, 300, 480])},
        overnight={
            "max_spread": draw.choice([1200, 1560, 2000]),
            "max_work": draw.choice([300, 480, 840]),
            "min_sleep": draw.choice([300, 600]),
        },
        **changes,
    )


def small_stage(seed, trips=8, *, anywhere=False, decisions=False, **terms):
    """With `decisions`, also a job, empty stock, bans, an absent crew and a plan to keep close to."""
    draw = random.Random(seed)
    base_duties = [
        f"D1 A day {_clock(draw.randrange(240, 360))} {_clock(draw.randrange(600, 1400))}",
        f"D2 {draw.choice('AB')} day {_clock(draw.randrange(240, 600))} {_clock(draw.randrange(800, 1500))}",
        f"N1 A overnight {_clock(draw.randrange(240, 900))} {_clock(draw.randrange(480, 1300))}",
        f"N2 B overnight {_clock(draw.randrange(240, 900))} {_clock(draw.randrange(480, 1300))}",
    ]
    transfers = [f"{pair[0]} {pair[1]} {draw.randrange(10, 70, 5)}" for pair in draw.sample(["AB", "AC", "BC"], 2)]
    limits = draw.choice([{}, {}, {"range": ["A", "B"]}, {"train_types": ["local", "empty"]}])
    if decisions:
        start = draw.randrange(360, 900, 5)
        terms |= {
            "jobs": [f"J1 A {_clock(start)} A {_clock(start + 30)}"],
            "bans": [{"duty": "D1", "trains": ["T1"]}, {"depot": "B", "trains": ["T3"]}],
            "unavailable": draw.choice([[], ["D2"]]),
            "reference": [(trip, draw.choice(["D1", "D2", "N1", "gone"])) for trip in range(0, trips, 2)],
            "keep_weight": draw.choice([0.02, 0.3]),
        }
    return make_stage(
        _trains(draw, trips),
        base_duties,
        transfers=transfers,
        no_beds=draw.sample(STATIONS, draw.randint(0, 2)),
        rules=_rules(draw, transfers_anywhere=anywhere, empty_stock=["empty"] * decisions),
        depots={"A": {"station": "A"}, "B": {"station": "B", **limits}},
        **terms,
    )
