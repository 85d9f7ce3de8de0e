"""Rules on where a duty goes and what it does there. Numbers in brackets are the paper's constraints."""

from collections.abc import Iterator

from data_contracts.clock import MINUTE
from tasks.verify.breach import Breach, too_short
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Activity, Gap, Timeline


def real_activities(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """Each row is a trip of this stage, or a transfer that it offers."""
    for step in duty.steps:
        given, at = step.given, step.position
        if given.activity not in ("work", "ride", "transfer"):
            known = "work, ride or transfer"
            yield Breach(at, "activity", known, given.activity, f'The activity "{given.activity}" is not {known}.')
        elif step.is_transfer:
            yield from _real_transfer(given, at, stage)
        elif step.trip is None:
            near = stage.nearest_trip(given)
            meant = "" if near is None else str(Activity(given.activity, 1, near.vehicle, *near[3:7]))
            hint = f" The nearest is {meant}." if meant else ""
            yield Breach(at, "trip", meant or "a trip", str(given), f"{given} is not a trip of this stage.{hint}")
        elif given.activity == "ride" and not step.trip.rideable:
            what = "a job" if step.trip.job else "empty stock"
            yield Breach(at, "ride", "work", "ride", f"{given} is {what}, which no crew can ride.")


def _real_transfer(given: Activity, at: int, stage: StageIndex) -> Iterator[Breach]:
    """A planner may allow a taxi more time than it needs, but not less."""
    needed, taken = stage.transfer_time(given), given.end - given.start
    between = f"between {given.origin} and {given.destination}"
    if needed is None:
        yield Breach(at, "transfer", "a transfer", str(given), f"This stage has no transfer {between}.")
    elif taken < needed:
        yield too_short("transfer", f"The time for the transfer {between}", taken, needed, at)


def transfer_positions(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    if stage.rules.transfers_anywhere:
        return
    days_with_trips = {step.given.day for step in duty.steps if not step.is_transfer}
    for step in duty.steps:
        inside = 0 < step.position < len(duty.steps) - 1
        if step.is_transfer and (inside or step.given.day not in days_with_trips):
            where = "in the middle of the duty" if inside else "on a day with no trip"
            message = f"The {step.given} lies {where}. It may only open or close a duty, with a trip on the same day."
            yield Breach(step.position, "transfer_position", "first or last", where, message)


def kind(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[11, 12] The duty is of its base duty's kind."""
    days = [duty.steps[0].given.day]
    days += [gap.after.given.day for gap in duty.gaps if gap.after.given.day != gap.before.given.day]
    wanted = [1, 2] if duty.overnight else [1]
    if days != wanted:
        limit, actual = (", then ".join(f"day {day}" for day in order) for order in (wanted, days))
        article = "An overnight" if duty.overnight else "A day"
        yield Breach(None, "kind", limit, actual, f"{article} duty has activities on {limit}; this has {actual}.")


def depot(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[2]"""
    home, first, last = stage.terms.depots[duty.base.depot].station, duty.steps[0], duty.steps[-1]
    for step, verb, station in ((first, "starts", first.given.origin), (last, "ends", last.given.destination)):
        if station != home:
            message = f"The duty {verb} at {station}, not at its depot's station, {home}."
            yield Breach(step.position, "depot", home, station, message)


def connections(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[10] Each activity starts where the last ended, and late enough to be caught."""
    least = stage.rules.min_connection * MINUTE
    for gap in duty.gaps:
        here, following, at = gap.before.given.destination, gap.after.given, gap.after.position
        if following.origin != here:
            message = f"{following} starts at {following.origin}, but the activity before it ends at {here}."
            yield Breach(at, "continuity", here, following.origin, message)
        needed = 0 if _stays_aboard(gap) else least
        if gap.length < needed:
            breach = too_short("min_connection", f"The connection to {following}", gap.length, needed, at)
            overlap = " It starts before the activity above it ends: check the order of the rows." * (gap.length < 0)
            yield breach._replace(message=breach.message + overlap)


def _stays_aboard(gap: Gap) -> bool:
    before, after = gap.before.trip, gap.after.trip
    if before is None or after is None or gap.before.given.day != gap.after.given.day:
        return False
    return after.vehicle == before.vehicle and after.order == before.order + 1


def qualification(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[7] and the stage's bans. Any crew may ride what it may not work."""
    name = duty.base.depot
    allowed, banned = stage.terms.depots[name], stage.banned_trains(duty.base)
    for at, given, trip, _, _ in duty.steps:
        if trip is None or given.activity != "work":
            continue
        if allowed.range is not None and (outside := _others(trip.stations, allowed.range)):
            message = f"{given} calls at {outside}, outside the range of depot {name}."
            yield Breach(at, "range", ", ".join(allowed.range), outside, message)
        if allowed.train_types is not None and (types := _others(trip.types, allowed.train_types)):
            limit = ", ".join(allowed.train_types)
            yield Breach(
                at, "train_types", limit, types, f"{given} is of type {types}; depot {name} works only {limit}."
            )
        if banned and (trains := ", ".join(train for train in trip.trains if train in banned)):
            yield Breach(at, "ban", "ride", trains, f"{given} is train {trains}, which this crew must not work.")


def _others(names: list[str], allowed: tuple[str, ...]) -> str:
    return ", ".join(dict.fromkeys(name for name in names if name not in allowed))
