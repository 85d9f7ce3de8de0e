"""A crew to call, or one that is stranded, in words. The terminal, the run's page and the reports all say the same."""

import datetime
from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

from data_contracts.calendar import moment_of
from data_contracts.causes import read_finding
from data_contracts.messages import msg, sentences

_Row = dict[str, Any]


def moment_in_words(moment: datetime.datetime) -> str:
    """Such as "2025-12-17 14:00", which `--now` reads."""
    return f"{moment:%Y-%m-%d %H:%M}"


def call_in_words(call: _Row, zone: ZoneInfo, who: str) -> str:
    """`who` is the duty, with its person where names may be shown."""
    reach_by = datetime.datetime.fromtimestamp(call["reach_by"], zone)
    if call["station"]:
        since = f"{datetime.datetime.fromtimestamp(call['since'], zone):%H:%M}"
        where = msg("now.call.at", station=call["station"], since=since)
    else:
        where = msg("now.call.standing_by" if call["change"] == "added" else "now.call.not_out")
    if call["activity"]:
        ends = {"origin": call["from"], "start": call["start"], "destination": call["to"]}
        task = msg(f"now.call.{call['activity']}", trains=call["trains"] or (), **ends)
    else:
        task = msg("now.call.stands_down" if call["change"] == "removed" else "now.call.ends_early")
    return msg("now.call", by=moment_in_words(reach_by), who=who, where=where, task=task)


def stranded_in_words(crew: _Row, zone: ZoneInfo, who: str) -> Iterator[str]:
    """Where the crew is stranded, why, and what would help."""
    finding = read_finding(crew)
    time, arrives = (moment_in_words(moment_of(crew["date"], crew[name], zone)) for name in ("time", "arrives"))
    moves = crew["arrives"] > crew["time"]
    way = msg("now.stranded.goes", station=crew["goes_to"], at=arrives) if moves else msg("now.stranded.stays")
    yield sentences(msg("now.stranded.crew", who=who, station=crew["station"], at=time), way)
    yield msg("outcome.why", text=finding.explanation)
    yield msg("outcome.remedy", text=finding.remedy)
