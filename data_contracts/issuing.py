"""Plans that crews have been given."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from data_contracts import tables
from data_contracts.changes import Change
from data_contracts.messages import msg
from data_contracts.model import Model


class Issue(Model):
    """That crews were given a plan."""

    revision: int  # 1 for a stage's first issue, and one more for each amendment
    by: str
    reason: str
    at: datetime.datetime

    @property
    def because(self) -> str:
        """The reason as a sentence to append, if one was given."""
        return msg("issue.because", reason=" ".join(self.reason.split())) if self.reason else ""


@dataclass(frozen=True)
class ProposalReasons:
    """Why an issued plan no longer fits the inputs, and whom its proposed amendment concerns."""

    breaches: pl.DataFrame  # BREACHES of the issued duties, under the new inputs
    uncovered: int  # trips that lack a crew under the issued duties, or in spite of the amendment
    changed: dict[str, Change]  # the duties to call
    folder: str | None = None  # the proposal's, where that is not the issued plan's own
    # DATED_UNCOVERED: the trips that the amendment still leaves without a crew. Without a calendar `date` is null.
    left: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DATED_UNCOVERED))
    absent: tuple[str, ...] = ()  # issued duties that have lost their crew
    reassigned: tuple[str, ...] = ()  # duties that the roster now gives to another person
    deadline: datetime.datetime | None = None  # after it the proposal is stale; None in an exercise

    @property
    def to_call(self) -> dict[str, str]:
        """Each duty whose crew must be told something, with what has happened to it."""
        return {**dict.fromkeys(self.reassigned, "reassigned"), **self.changed}

    @classmethod
    def together(cls, parts: Sequence["ProposalReasons"]) -> "ProposalReasons":
        """The proposals for several dates as one, which leads to the folder of the first."""
        listed = pl.concat(part.left for part in parts)  # a date's trips are also listed by the date before
        left = listed.unique(["date", "vehicle", "start"], keep="last", maintain_order=True)
        return cls(
            pl.concat(part.breaches for part in parts).unique(maintain_order=True),
            sum(part.uncovered for part in parts) - (listed.height - left.height),
            {duty: change for part in parts for duty, change in part.changed.items()},
            parts[0].folder,
            left,
            tuple(dict.fromkeys(duty for part in parts for duty in part.absent)),
            tuple(dict.fromkeys(duty for part in parts for duty in part.reassigned)),
            min(filter(None, (part.deadline for part in parts)), default=None),
        )
