"""What a depot writes in a duty table's cell for a train: `102D`, `(102D)`, `便102D`, `111D (中山→山都)` or `泊`."""

import re
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from data_contracts.duty_table import ACTIVITIES, SLEEP
from data_contracts.names import fold

_RIDE, _TRANSFER = ("|".join((name, *ACTIVITIES[name].split())) for name in ("ride", "transfer"))
_RIDDEN = re.compile(rf"\(?(?:{_RIDE})[):]? ?(.+)|(.+?) ?\(?(?:{_RIDE})\)?|\(([^()]+)\)", re.IGNORECASE)
_SLEEPS = re.compile(rf"\(?(?:.*泊|(?:sleep|{'|'.join(SLEEP.split())})(?:[ (].*)?)\)?", re.IGNORECASE)
_TRANSFERS = re.compile(rf"\(?(?:{_TRANSFER})(?:[ ()].*)?", re.IGNORECASE)
_PART = re.compile(r"(.+?) ?\(([^()]+)\)|(\S+) (.+)")
_BETWEEN_STATIONS = (r" ?(?:->|[→⇒~–—>]) ?", r" - | to ", "-")
# Each is tried in turn, outside brackets, since a train's own name may hold a space or a hyphen.
_BETWEEN_TRAINS = (r"[,、;/・\n]", r"->|[→⇒>]", r" [-–—] | +(?!\()", r"[-–—~]")
_NOTHING = {"-", "--", "ー", "―", "–", "—", "…", "・"}


class Mention(NamedTuple):
    """One train in a cell, or its mark for a transfer or the sleep."""

    train: str | None
    activity: str | None = None
    origin: str | None = None
    destination: str | None = None


def name_key(name: str) -> str:
    """The name without its case and width, and without the zeros that a spreadsheet drops."""
    return fold(name).casefold().removesuffix(".0").lstrip("0")


def mentions(cell: str, trains: Container[str], modes: Container[str]) -> list[Mention]:
    """What the cell names, in order. `trains` and the transfers' `modes` are given by `name_key`."""
    text = fold(cell.replace("\n", ","))
    if text in _NOTHING or not text:
        return []
    if one := _mention(text, trains, modes):
        return [one]
    for separator in _BETWEEN_TRAINS:
        parts = [part.strip() for part in re.split(rf"(?:{separator})(?![^()]*\))", text)]
        found = [one for part in parts for one in mentions(part, trains, modes)] if len(parts) > 1 else []
        if any(one.train is None or name_key(one.train) in trains for one in found):
            return found
    return [Mention(text)]


def _mention(text: str, trains: Container[str], modes: Container[str]) -> Mention | None:
    if name_key(text) in trains:
        return Mention(text)
    if (ridden := _RIDDEN.fullmatch(text)) and (one := _mention(_groups(ridden)[0], trains, modes)):
        return one._replace(activity=one.activity or "ride")
    if part := _PART.fullmatch(text):
        train, stations = _groups(part)
        for ends in _pairs(stations):
            if not any(name_key(end) in trains for end in ends) and (one := _mention(train, trains, modes)):
                return one._replace(origin=ends[0], destination=ends[1])
    if any(name_key(word) in trains for word in re.split(r"[ ,、;/・→⇒>()\-]+", text) if word):
        return None  # several things, of which one may be the sleep
    if name_key(text) in modes or _TRANSFERS.fullmatch(text):
        return Mention(None, "transfer")
    return Mention(None, "sleep") if _SLEEPS.fullmatch(text) else None


def _pairs(stations: str) -> Iterator[list[str]]:
    splits: Iterable[list[str]] = (re.split(separator, stations) for separator in _BETWEEN_STATIONS)
    return (ends for ends in splits if len(ends) == 2 and all(ends))


def _groups(match: re.Match[str]) -> list[str]:
    return [group.strip() for group in match.groups() if group]
