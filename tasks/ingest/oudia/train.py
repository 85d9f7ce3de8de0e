"""One train (Ressya): its name, its type and its times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from data_contracts.clock import HOUR, MINUTE
from data_contracts.messages import listed, msg
from data_contracts.problems import InputRefused, line_place
from tasks.ingest.oudia.blocks import SAVE_AGAIN, Block

_TIME = r"[0-9]{1,2}[0-5][0-9](?:[0-5][0-9])?"
_CELL = re.compile(
    rf"(?P<code>[0-3])?(?:;(?:(?P<arrival>{_TIME})?/)?(?P<departure>{_TIME})?)?(?:\$(?P<track>-?[0-9]*))?"
)
_STOPS, _PASSES = "1", "2"


class StationCall(NamedTuple):
    position: int  # among the station rows, in the direction of travel
    station: str
    stops: bool
    arrival: int | None
    departure: int | None
    track: str

    @property
    def time(self) -> int | None:
        return self.arrival if self.departure is None else self.departure


@dataclass(frozen=True)
class Train:
    name: str
    type: str
    visits: list[StationCall]  # each station row that it stops at or passes
    block: Block

    @cached_property
    def calls(self) -> list[StationCall]:
        """The train's stops from the first time to the last.

        Empty stock starts and ends at stations that it "passes".
        """
        timed = [at for at, visit in enumerate(self.visits) if visit.time is not None and visit.station]
        run = self.visits[timed[0] : timed[-1] + 1] if timed else []
        return [visit for at, visit in enumerate(run) if visit.stops or at in (0, len(run) - 1)]

    @property
    def loses_stops(self) -> bool:
        """Whether it has a stop before its first time or after its last, other than its junction's second row."""
        return bool({visit.station for visit in self.visits if visit.stops} - {call.station for call in self.calls})


def read_time(text: str | None) -> int | None:
    """Hmm, HHmm, Hmmss or HHmmss."""
    if text is None or not re.fullmatch(_TIME, text):
        return None
    digits = int(text) * (100 if len(text) <= 4 else 1)
    return digits // 10000 * HOUR + digits // 100 % 100 * MINUTE + digits % 100


def read_train(block: Block, stations: Sequence[str], types: Sequence[str], unnamed: str, file: str) -> Train:
    """`stations` are the rows in the train's direction. `unnamed` is its name if it has no number."""
    name = block.text("Ressyabangou") or unnamed
    place = listed([line_place(block.line), msg("oudia.train", name=name)])
    kind = block.text("Syubetsu") or "0"
    if kind not in map(str, range(len(types))):
        raise InputRefused.of(file, place, "oudia.no_type", kind, SAVE_AGAIN)
    visits = []
    for position, cell in enumerate(block.text("EkiJikoku").split(",")):
        if not cell:
            continue
        match = _CELL.fullmatch(cell.strip())
        if match is None or (match["code"] is None and ";" in cell):
            raise InputRefused.of(file, place, "oudia.not_times", cell[:80], SAVE_AGAIN)
        if match["code"] in (_STOPS, _PASSES):
            if position >= len(stations):
                raise InputRefused.of(file, place, "oudia.too_many_times", remedy=SAVE_AGAIN)
            if match["code"] == _STOPS and not stations[position]:
                raise InputRefused.of(file, place, "oudia.nameless")
            times = read_time(match["arrival"]), read_time(match["departure"])
            visits.append(
                StationCall(position, stations[position], match["code"] == _STOPS, *times, match["track"] or "")
            )
    return Train(name, types[int(kind)], visits, block)
