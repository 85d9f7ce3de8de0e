"""Lower limits for a duty that lies in a night window for more than `over` minutes."""

from collections.abc import Iterator

from data_contracts.clock import DAY, MINUTE
from data_contracts.rulebook import rule_title
from tasks.verify.margin import Margin, at_most
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline, overlap


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Margin]:
    for night in duty.limits.night:
        opens, closes = night.window
        midnights = map(stage.terms.midnight, range((duty.sign_on - closes) // DAY, (duty.sign_off - opens) // DAY + 3))
        inside = sum(overlap(duty.span, (midnight + opens, midnight + closes)) for midnight in midnights)
        if inside <= night.over * MINUTE:
            continue
        for key, actual in ("max_spread", duty.spread), ("max_work", duty.work), ("max_driving", duty.driving):
            lower, usual = getattr(night, key), getattr(duty.limits, key)
            if lower is not None and (usual is None or lower < usual):
                yield at_most(
                    "night",
                    actual,
                    lower * MINUTE,
                    duty.span,
                    what=rule_title(key),
                    opens=opens,
                    closes=closes,
                    inside=inside,
                )
