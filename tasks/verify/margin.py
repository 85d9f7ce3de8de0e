"""How near a duty comes to a limit. A rule states its margins, and one that is used up is a breach."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from data_contracts.breach import Breach, Span
from data_contracts.messages import msg


def duration(seconds: int) -> str:
    return msg("breach.duration", seconds=seconds)


class Margin(NamedTuple):
    """How near a duty comes to one limit. The figures are seconds."""

    rule: str
    actual: int
    limit: int
    spare: int  # negative for a breach
    span: Span
    activity: int | None
    show: Callable[[int], str]  # puts `actual` or `limit` into words
    values: Mapping[str, object]  # what else the message `breach.RULE` says

    def breach(self) -> Breach:
        limit, actual = self.show(self.limit), self.show(self.actual)
        figures = {"limit": limit, "actual": actual, "limit_s": self.limit, "actual_s": self.actual}
        message = msg(f"breach.{self.rule}", **figures, **self.values)
        return Breach(self.rule, limit, actual, message, self.activity, self.span)


def at_most(
    rule: str,
    actual: int,
    limit: int,
    span: Span,
    activity: int | None = None,
    show: Callable[[int], str] = duration,
    **values: object,
) -> Margin:
    return Margin(rule, actual, limit, limit - actual, span, activity, show, values)


def at_least(
    rule: str,
    actual: int,
    limit: int,
    span: Span,
    activity: int | None = None,
    show: Callable[[int], str] = duration,
    **values: object,
) -> Margin:
    return Margin(rule, actual, limit, actual - limit, span, activity, show, values)
