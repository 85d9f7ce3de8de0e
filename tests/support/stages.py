"""Build a StageInput and plans for it from a few lines of text."""

from data_contracts import tables
from data_contracts.dates import parse_clock
from data_contracts.rules import Rules
from data_contracts.stage_input import StageConditions, StageInput
from tasks.split.trips import split_trips

# Wide enough that a test meets only the rule that it tightens.
RULES = {
    "sign_on": 20,
    "sign_off": 10,
    "late_sign_off": 60,
    "handover": 1,
    "stabling": 40,
    "min_connection": 5,
    "spell_interval": 15,
    "max_spell": 600,
    "min_break": 20,
    "day": {"max_spread": 1200, "max_work": 1200},
    "overnight": {"max_spread": 2400, "max_work": 2400, "min_sleep": 300},
}


def make_rules(**changes):
    """`day` and `overnight` may give only the keys that change."""
    limits = {kind: RULES[kind] | changes.get(kind, {}) for kind in ("day", "overnight")}
    return Rules.model_validate(RULES | changes | limits)


def make_timetable(trains):
    """Each train is "VEHICLE STATION TIME STATION TIME ... [TYPE]", a TIME being "06:00" or "06:00-06:02".

    Trains are numbered T1, T2 and so on.
    """
    calls = []
    for number, train in enumerate(trains, start=1):
        vehicle, *words = train.split()
        kind = words.pop() if len(words) % 2 else "local"
        for station, time in zip(words[::2], words[1::2], strict=True):
            times = [parse_clock(part) for part in time.split("-")]
            call = (vehicle, f"T{number}", kind, station, times[0], times[-1])
            calls.append(dict(zip(tables.TIMETABLE.names, call, strict=False)))
    return tables.frame(tables.TIMETABLE, calls)


def make_stage(
    trains,
    base_duties=("D1 A day 04:00 24:00", "D2 A day 04:00 24:00", "N1 A overnight 04:00 23:00"),
    *,
    transfers=(),
    jobs=(),
    no_relief=(),
    no_beds=(),
    rules=None,
    depots=None,
    pinned=(),
    reference=(),
    **terms,
):
    """Trains as for `make_timetable`; base duties "DUTY DEPOT KIND ON OFF"; transfers "FROM TO MINUTES [FIRST LAST]";
    jobs "JOB FROM START TO END"; pinned rows as for `make_plan`; reference (trip, duty) pairs.

    Every station has relief and beds unless listed, and each depot lies at the station of its name.
    """
    timetable, rules = make_timetable(trains), rules or make_rules()
    duties = [(*words[:3], *map(parse_clock, words[3:])) for words in map(str.split, base_duties)]
    links = [(a, b, "taxi", int(time), *map(parse_clock, hours)) for a, b, time, *hours in map(str.split, transfers)]
    work = [(job, "job", a, parse_clock(on), b, parse_clock(off)) for job, a, on, b, off in map(str.split, jobs)]
    depots = depots or {duty[1]: {"station": duty[1]} for duty in duties}
    names = {*timetable["station"], *(depot["station"] for depot in depots.values())}
    names |= {end for link in links for end in link[:2]} | {end for job in work for end in (job[2], job[4])}
    stations = tables.frame(tables.STATIONS, [(s, s not in no_relief, s not in no_beds) for s in sorted(names)])
    trips, _ = split_trips(timetable, stations, rules, tables.frame(tables.JOBS, work))
    return StageInput(
        StageConditions(rules=rules, depots=depots, **terms),
        trips,
        stations,
        tables.frame(tables.BASE_DUTIES, duties),
        tables.frame(tables.TRANSFERS, links),
        make_plan(*pinned),
        tables.frame(tables.REFERENCE, reference),
    )


def make_plan(*rows):
    """DUTIES from rows such as "D1 work 1 V1 A 06:00 B 07:00" and "D1 transfer 1 - B 07:05 A 07:35"."""
    activities = [
        (duty, activity, int(day), None if vehicle == "-" else vehicle, a, parse_clock(start), b, parse_clock(end))
        for duty, activity, day, vehicle, a, start, b, end in map(str.split, rows)
    ]
    return tables.frame(tables.DUTIES, activities)
