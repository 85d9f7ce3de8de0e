"""Every rule that a plan is held to. The verifier, the diagnosis, the workload page and the docs follow this list."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from data_contracts.messages import is_code, msg

_NO_LIMIT = 3 * 24 * 60  # minutes


@dataclass(frozen=True)
class RuleEntry:
    name: str  # as a breach reports it; its title is the message `rule.NAME`
    module: str  # of tasks/verify/rules/, which checks it
    paper: int | None = None  # the constraint's number in section 2.3 of the paper
    workload: bool = False  # whether the workload page lists the duties that come closest to it
    # Its keys, each with a value that switches it off, by which the diagnosis finds the rule that forbids a trip.
    # A key with a dot is a column of a table.
    lifted: Mapping[str, object] = field(default_factory=dict)


RULEBOOK = (
    RuleEntry("activity", "trips"),
    RuleEntry("trip", "trips"),
    RuleEntry("ride", "trips"),
    RuleEntry("ride_only", "trips"),
    RuleEntry("transfer", "transfers"),
    RuleEntry("transfer_hours", "transfers", lifted={"transfers.first": None, "transfers.last": None}),
    RuleEntry("transfer_position", "transfers"),
    RuleEntry("cover", "cover", 1),
    RuleEntry("no_driver", "cover", 1),
    RuleEntry("depot", "depot", 2),
    RuleEntry("max_spread", "max_spread", 3, workload=True, lifted={"max_spread": _NO_LIMIT}),
    RuleEntry("max_work", "max_work", 4, workload=True, lifted={"max_work": _NO_LIMIT}),
    RuleEntry("breaks", "breaks", 5, workload=True, lifted={"breaks": (), "stations.breaks": True}),
    RuleEntry("meals", "meals", 6, lifted={"meals": ()}),
    RuleEntry("range", "qualification", 7),
    RuleEntry("train_types", "qualification", 7),
    RuleEntry("beds", "sleep", 8),
    RuleEntry("min_sleep", "sleep", 8, workload=True, lifted={"min_sleep": 0, "before_sleep": 0, "after_sleep": 0}),
    RuleEntry("max_spell", "max_spell", 9, workload=True, lifted={"max_spell": _NO_LIMIT}),
    RuleEntry("continuity", "connection", 10),
    RuleEntry("min_connection", "connection", 10, lifted={"min_connection": 0, "stations.connection": None}),
    RuleEntry("duty", "base_duty", 11),
    RuleEntry("kind", "kind", 12),
    RuleEntry("sign_on", "sign_on", 13, workload=True),
    RuleEntry("late_sign_off", "sign_off", 14, workload=True),
    RuleEntry("max_driving", "max_driving", workload=True, lifted={"max_driving": None}),
    RuleEntry("max_without_break", "max_without_break", workload=True, lifted={"max_without_break": None}),
    RuleEntry("night", "night", workload=True, lifted={"night": ()}),
    RuleEntry("min_rest", "min_rest", workload=True),
    RuleEntry("periods", "periods", workload=True),
    RuleEntry("unavailable", "unavailable"),
    RuleEntry("ban", "bans"),
    RuleEntry("max_work_days", "max_work_days"),
    RuleEntry("bed_count", "bed_count"),
    RuleEntry("pinned", "pinned"),
    RuleEntry("begun", "begun"),
    RuleEntry("horizon", "begun"),
)


def rule_title(name: str) -> str:
    """The rule in a few words. One that only another release knows keeps its name."""
    return msg(f"rule.{name}") if is_code(f"rule.{name}") else name
