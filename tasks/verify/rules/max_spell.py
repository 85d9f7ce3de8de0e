"""[9] Continuous work: worked trips that are less than `spell_interval` apart."""

from collections.abc import Iterator

from data_contracts.clock import MINUTE
from tasks.verify.margin import Margin, at_most
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Margin]:
    for spell in duty.spells():
        first, last = spell
        span, limit = (first.start, last.end), duty.rules.max_spell * MINUTE
        yield at_most("max_spell", spell.length, limit, span, last.position, start=first.row.start, end=last.row.end)
