"""Seeded random stages, small enough to enumerate, whose rules are tight enough to bind."""

import os
import random
from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.clock import format_clock
from data_contracts.rules import Rules
from tests.support.stages import make_rules, make_stage

STATIONS = "ABC"
FURTHER_KEYS = (
    *("early_sign_on", "max_without_break", "ride_only", "max_driving", "night", "before_sleep", "after_sleep"),
    *("breaks", "connection", "first", "last", "also_at", "rules", "rest"),
)
_TYPES = ["local"] * 4 + ["express"]
_NIGHT_LIMITS = [("max_spread", "max_spread"), ("max_work", "max_work"), ("max_driving", "max_work")]
_OWN_KEYS = ["sign_on", "sign_off", "min_connection", "min_break", "max_spell", "spell_interval"]


def seeds(usual):
    """BRUTE_FORCE_SEEDS=2000 asks for a longer run."""
    return range(int(os.environ.get("BRUTE_FORCE_SEEDS", usual)))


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


def small_stage(seed, trips=8, *, decisions=False, **terms):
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
        rules=_rules(draw, empty_stock=["empty"] * decisions),
        depots={"A": {"station": "A"}, "B": {"station": "B", **limits}},
        **terms,
    )


def short_night(seed, trips=4, **terms):
    """With `transfers_anywhere`. All happens in a few hours around midnight, so that every minute can be tried."""
    draw, trains = random.Random(seed), []
    while len(trains) < trips:
        station, time = draw.choice(STATIONS), draw.choice([draw.randrange(1350, 1440), draw.randrange(20, 130)])
        vehicle = f"V{len(trains)}"
        for _ in range(min(draw.randint(1, 2), trips - len(trains))):
            onward, arrival = draw.choice(STATIONS.replace(station, "")), time + draw.randint(5, 30)
            trains.append(f"{vehicle} {station} {_clock(time)} {onward} {_clock(arrival)} {draw.choice(_TYPES)}")
            station, time = onward, arrival + draw.choice([1, 3, 8, 15])
    meals = [(start, start + draw.randint(25, 60)) for start in (draw.randrange(1340, 1430), draw.randrange(10, 110))]
    rules = make_rules(
        transfers_anywhere=True,
        sign_on=draw.choice([0, 7]),
        sign_off=draw.choice([0, 4]),
        late_sign_off=draw.choice([0, 10]),
        min_connection=draw.choice([0, 3, 8]),
        spell_interval=draw.choice([0, 10]),
        max_spell=draw.choice([35, 90]),
        min_break=draw.choice([3, 10, 15]),
        breaks=draw.choice([[], [{"work_over": draw.choice([50, 80]), "at_least": draw.choice([10, 20])}]]),
        meals=[
            {"name": "meal", "from": _clock(start), "to": _clock(end), "minutes": draw.choice([5, 15])}
            for start, end in draw.sample(meals, draw.randint(0, 2))
        ],
        day={"max_spread": draw.choice([100, 160]), "max_work": draw.choice([70, 140])},
        overnight={
            "max_spread": draw.choice([170, 300]),
            "max_work": draw.choice([90, 200]),
            "min_sleep": draw.choice([30, 60]),
        },
    )
    evening, morning = (lambda: _clock(draw.randrange(1310, 1430))), (lambda: _clock(draw.randrange(50, 190)))
    base_duties = [
        f"D1 A day {evening()} {_clock(draw.randrange(1440, 1520))}",
        f"D2 B day 00:00 {morning()}",
        *(f"{name} {depot} overnight {evening()} {morning()}" for name, depot in (("N1", "A"), ("N2", "B"))),
    ]
    pairs = draw.sample(["AB", "AC", "BC"], draw.choice([1, 2, 2, 3]))
    transfers = [f"{one} {other} {draw.randint(4, 30)}" for one, other in pairs]
    no_beds = draw.sample(STATIONS, draw.randint(0, 2))
    return make_stage(trains, base_duties, transfers=transfers, no_beds=no_beds, rules=rules, **terms)


def round_the_clock(seed, trips=6):
    """Trains from evening to morning, some listed as 29:15 and some as 05:15, with night shifts to work them."""
    draw, trains = random.Random(seed), []
    while len(trains) < trips:
        station, time, vehicle = draw.choice("AAB"), draw.randrange(1260, 1860, 5), f"V{len(trains)}"
        time -= 1440 * (time >= 1440 and draw.random() < 0.5)
        for _ in range(min(draw.randint(1, 3), trips - len(trains))):
            onward, arrival = "AB".replace(station, ""), time + draw.randrange(10, 60, 5)
            trains.append(f"{vehicle} {station} {_clock(time)} {onward} {_clock(arrival)}")
            station, time = onward, arrival + draw.choice([1, 5, 15, 30, 60])
    base_duties = [
        f"D1 A day {_clock(draw.randrange(1200, 1440))} {_clock(draw.randrange(1620, 1980))}",
        f"D2 {draw.choice('AB')} day {_clock(draw.randrange(0, 300))} {_clock(draw.randrange(360, 600))}",
        f"N1 A overnight {_clock(draw.randrange(1140, 1380))} {_clock(draw.choice([480, 780, 1620]))}",
    ]
    transfers = [f"A B {draw.randrange(10, 70, 5)}"] * draw.randint(0, 1)
    return make_stage(trains, base_duties, transfers=transfers, no_beds=draw.sample("AB", 1), rules=_rules(draw))


def among_four_days(stage, seed):
    """Each vehicle runs on one of the days that a duty can meet, and the clocks may change between two of them."""
    draw = random.Random(seed)
    first = dict(stage.trips.group_by("vehicle", maintain_order=True).agg(pl.col("start").min()).rows())
    days = {vehicle: draw.choice([0, 1, 1, 2] if start > 43200 else [1, 2, 2, 3]) for vehicle, start in first.items()}
    changes = ((draw.choice([0, 1, 1, 2]), draw.choice([-3600, 3600])),)
    trips = tables.conform(stage.trips.with_columns(day=pl.col("vehicle").replace_strict(days)), tables.TRIPS)
    return replace(stage, terms=stage.terms.model_copy(update={"clock_changes": changes}), trips=trips)


def any_night(seed):
    """A stage that runs round the clock, with some further keys; repeating or dated."""
    draw = random.Random(f"night {seed}")
    stage = with_further_rules(round_the_clock(seed), seed, draw.sample(FURTHER_KEYS, draw.choice([0, 1, 3])))
    return among_four_days(stage, seed) if seed % 2 else stage


def with_further_rules(stage, seed, keys):
    """The stage with these FURTHER_KEYS, drawn to the scale of its own limits."""
    draw, rules = random.Random(seed), stage.terms.rules.model_dump(by_alias=True)
    times = [time // 60 for time in (*stage.trips["start"], *stage.trips["end"])]

    def share(minutes):
        return max(1, round(minutes * draw.uniform(0.3, 0.9)))

    def near_a_trip():
        return max(0, draw.choice(times) + draw.randint(-span, span))

    def column(table, name, value):
        values = [value() if draw.random() < 0.6 else None for _ in range(table.height)]
        return table.with_columns(pl.Series(name, values, dtype=table.schema[name]))

    span, day, overnight = rules["day"]["max_work"] // 4, rules["day"], rules["overnight"]
    stations, transfers, base, trips = stage.stations, stage.transfers, stage.base_duties, stage.trips
    for key in {"early_sign_on", "max_without_break"} & set(keys):
        rules[key] = random.Random(seed).randint(span, 3 * span)
    for key in sorted({"before_sleep", "after_sleep"} & set(keys)):
        overnight[key] = share(span // 2)
    for limits in day, overnight:
        if "max_driving" in keys:
            limits["max_driving"] = share(2 * span)
        if "night" in keys:
            limits["night"] = [
                {"from": _clock(opens), "to": _clock(opens + share(4 * span)), "over": draw.choice([0, share(span)])}
                | {name: share(day[of]) for name, of in draw.sample(_NIGHT_LIMITS, draw.randint(1, 2))}
                for opens in (near_a_trip() for _ in range(draw.randint(1, 2)))
            ]
    if "ride_only" in keys:
        rules["ride_only"] = ["express"]
        trips = trips.with_columns(needs_crew=~pl.col("types").list.contains("express"))
    if "breaks" in keys:
        stations = column(stations, "breaks", lambda: False)
    if "connection" in keys:
        stations = column(stations, "connection", lambda: draw.randint(0, 20))
    if {"first", "last"} & set(keys):
        transfers = pl.concat([transfers, transfers.head(1).with_columns(pl.col("minutes") + 5)])
    for key in sorted({"first", "last"} & set(keys)):
        transfers = column(transfers, key, lambda: 60 * near_a_trip())
    if "rest" in keys:
        base = column(base, "latest_sign_off", lambda: 60 * (near_a_trip() + span))
        base = base.with_columns(earliest_sign_on=pl.col("sign_on") + 60 * draw.randint(-span, span // 2))
    depots, own = dict(stage.terms.depots), {}
    if "also_at" in keys:
        depots["A"] = depots["A"].model_copy(update={"also_at": (draw.choice("BC"),)})
    if "rules" in keys:
        changes = {key: draw.randint(1, 2 * rules[key] + 5) for key in draw.sample(_OWN_KEYS, 3)}
        own["B"] = Rules.model_validate(rules | changes | {"day": day | {"max_work": share(2 * day["max_work"])}})
    terms = {"rules": Rules.model_validate(rules), "depots": depots, "depot_rules": own}
    return replace(
        stage,
        terms=stage.terms.model_copy(update=terms),
        trips=trips,
        stations=tables.conform(stations, tables.STATIONS),
        transfers=transfers,
        base_duties=tables.conform(base, tables.BASE_DUTIES),
    )


def dated(stage, seed, *, eve):
    """Each trip runs on one day, where another date's plan works some of them, and a transfer is lost for a day."""
    draw, trips = random.Random(seed), stage.trips
    days = {vehicle: draw.choice([1, 2]) for vehicle in trips["vehicle"]}
    if stage.terms.rules.transfers_anywhere:
        days = {vehicle: 1 if start > 43200 else 2 for vehicle, start in trips["vehicle", "start"].rows()}
    ours = pl.Series([draw.random() < 0.8 for _ in range(trips.height)])
    trips = trips.with_columns(day=pl.col("vehicle").replace_strict(days), needs_crew=pl.col("needs_crew") & ours)
    transfer_days = pl.Series([draw.choice([None, None, 1, 2]) for _ in range(stage.transfers.height)], dtype=pl.Int32)
    return replace(
        stage,
        terms=stage.terms.model_copy(update={"eve": eve}),
        trips=tables.conform(trips, tables.TRIPS),
        transfers=stage.transfers.with_columns(day=transfer_days),
    )


def with_own_places(seed):
    """Depot A is at two or three stations, and its base duties start or end at one of them."""
    draw, stage = random.Random(f"places {seed}"), any_stage(seed)
    depots = stage.terms.depots | {
        "A": stage.terms.depots["A"].model_copy(update={"also_at": ("B", "C")[: 1 + seed % 2]})
    }
    choices = {name: [None, *depot.homes, *depot.homes] for name, depot in depots.items()}
    places = {
        column: pl.Series([draw.choice(choices[depot]) for depot in stage.base_duties["depot"]], dtype=pl.String)
        for column in ("sign_on_at", "sign_off_at")
    }
    terms = stage.terms.model_copy(update={"depots": depots})
    return replace(stage, terms=terms, base_duties=stage.base_duties.with_columns(**places))


def any_stage(seed):
    """One of every kind above: with no further key, one, or many; and repeating, dated, or an eve."""
    draw = random.Random(f"kind {seed}")
    night = draw.random() < 0.5
    stage = short_night(seed) if night else small_stage(seed, 7, decisions=draw.random() < 0.25)
    stage = with_further_rules(stage, seed, draw.sample(FURTHER_KEYS, draw.choice([0, 1, 1, 3, 6, len(FURTHER_KEYS)])))
    return dated(stage, seed, eve=night and draw.random() < 0.7) if draw.random() < 0.3 else stage


def short_of_beds(seed):
    """Any stage, with a third overnight duty in place of a day duty, and with one bed or none at most stations."""
    draw, stage = random.Random(f"beds {seed}"), any_stage(seed)
    third = stage.base_duties.filter(duty=draw.choice(["N1", "N2"])).with_columns(duty=pl.lit("D1"))
    counts = pl.Series([draw.choice([None, 0, 1, 1, 1]) for _ in range(stage.stations.height)], dtype=pl.Int32)
    base_duties = pl.concat([third, stage.base_duties.filter(pl.col("duty") != "D1")])
    return replace(stage, base_duties=base_duties, stations=stage.stations.with_columns(bed_count=counts))
