"""Rules on a duty's hours and its rest. Numbers in brackets are the paper's constraints."""

from collections.abc import Iterator

from data_contracts.clock import DAY, MINUTE, format_clock
from tasks.verify.breach import Breach, moment, too_long, too_short
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def announced_hours(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[13, 14]"""
    if duty.sign_on < duty.base.sign_on:
        limit, actual = moment(duty.base.sign_on), moment(duty.sign_on)
        yield Breach(0, "sign_on", limit, actual, f"Sign-on is at {actual}, before the base duty's {limit}.")
    latest = duty.base.sign_off + (DAY if duty.overnight else 0) + stage.rules.late_sign_off * MINUTE
    if duty.sign_off > latest:
        limit, actual = moment(latest, duty.overnight), moment(duty.sign_off, duty.overnight)
        message = f"Sign-off is at {actual}; the latest allowed is {limit}."
        yield Breach(len(duty.steps) - 1, "late_sign_off", limit, actual, message)


def length(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[3, 4]"""
    limits = stage.rules.limits(duty.base.kind)
    if duty.spread > limits.max_spread * MINUTE:
        yield too_long("max_spread", "The spread", duty.spread, limits.max_spread * MINUTE)
    if duty.work > limits.max_work * MINUTE:
        yield too_long("max_work", "Working time", duty.work, limits.max_work * MINUTE)


def breaks(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[5] Of the rules that apply, only the one that asks most is reported."""
    applying = [rule for rule in stage.rules.breaks if duty.work > rule.work_over * MINUTE]
    rule = max(applying, key=lambda rule: rule.at_least, default=None)
    if rule and duty.breaks < rule.at_least * MINUTE:
        what = f"With working time over {rule.work_over} min, the sum of breaks"
        yield too_short("breaks", what, duty.breaks, rule.at_least * MINUTE)


def meals(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[6]"""
    for meal, day, opens, closes in stage.meal_windows:
        if opens < duty.sign_on or closes > duty.sign_off:
            continue
        free = (gap for gap in duty.gaps if gap.use != "waiting")
        longest = max([0, *(min(gap.after.start, closes) - max(gap.before.end, opens) for gap in free)])
        if longest < meal.minutes * MINUTE:
            window = "-".join(map(format_clock, meal.window)) + (f", day {day}" if duty.overnight else "")
            yield too_short("meals", f"The longest gap for {meal.name} ({window})", longest, meal.minutes * MINUTE)


def sleep(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[8]"""
    least = stage.rules.overnight.min_sleep * MINUTE
    for gap in duty.gaps:
        if gap.use != "sleep":
            continue
        station, at = gap.before.given.destination, gap.after.position
        if station not in stage.beds:
            yield Breach(at, "beds", "beds", station, f"The crew sleeps at {station}, which has no beds in this stage.")
        if gap.length < least:
            yield too_short("min_sleep", "The sleep", gap.length, least, at)


def spells(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    """[9]"""
    most = stage.rules.max_spell * MINUTE
    for spell in duty.spells:
        if spell.length > most:
            start, end = moment(spell.first.start, spell.first.given.day > 1), format_clock(spell.last.given.end)
            yield too_long("max_spell", f"The spell from {start} to {end}", spell.length, most, spell.last.position)
