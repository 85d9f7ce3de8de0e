"""What reading a timetable gives: its calls, and a list of everything that was left out or inferred."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from data_contracts.messages import Text, listed, msg
from data_contracts.problems import Problem

CHOOSE_DIAGRAM = msg("timetable.choose_diagram")
LEFT_OUT = msg("timetable.left_out")
_EXAMPLES = 5


@dataclass(frozen=True)
class UnreadableTrain:
    """A train that should run, with as much as is known of it."""

    name: str
    fault: Text = ""
    type: str | None = None
    stations: tuple[str, ...] = ()
    start: int | None = None
    end: int | None = None


@dataclass(frozen=True)
class Imported:
    calls: pl.DataFrame  # TIMETABLE, and `row`: the source's row, where it has one. Of several files, also `file`
    warnings: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()  # choices made, such as the service day
    skipped: dict[str, int] = field(default_factory=dict)  # trains, by reason
    inferred_vehicles: int = 0
    inferred_trains: int = 0  # the trains that those vehicles work
    gtfs: dict[str, pl.DataFrame] = field(default_factory=dict)  # a feed's "agency", "routes" and "stops", as text
    unreadable: tuple[UnreadableTrain, ...] = ()  # plans list them as uncovered
    given_vehicles: tuple[str, ...] = ()  # those that the file names

    @property
    def trains(self) -> int:
        return self.calls.select("vehicle", "train").n_unique()

    @property
    def vehicles(self) -> int:
        return self.calls["vehicle"].n_unique()

    def summary(self) -> list[str]:
        """A few lines for the terminal."""
        stations = counted(self.calls["station"].n_unique(), "station")
        given = self.vehicles - self.inferred_vehicles
        vehicles = msg("timetable.vehicles", given=given, inferred=self.inferred_vehicles)
        return [
            msg("timetable.read", trains=counted(self.trains, "train"), calls=self.calls.height, stations=stations),
            msg(
                "timetable.skipped_for" if self.skipped else "timetable.skipped",
                trains=counted(sum(self.skipped.values()), "train"),
            ),
            *("  " + msg("timetable.how_many", n=count, reason=reason) for reason, count in self.skipped.items()),
            msg("timetable.vehicles_for", vehicles=vehicles, trains=counted(self.inferred_trains, "train"))
            if self.inferred_trains
            else msg("common.sentence", text=vehicles),
            *self.notes,
        ]


class ImportLog:
    """Kept by a reader as it goes, so that nothing vanishes silently."""

    def __init__(self, file: str, unwanted: Collection[str] = ()) -> None:
        self.file = file
        self.unwanted = set(unwanted)  # the trains of `leave_out` that have yet to be met
        self.unreadable: list[UnreadableTrain] = []
        self._left_out_by_name = frozenset(unwanted)
        self.notes: list[str] = []
        self._warnings: list[Problem] = []
        self._left_out: dict[str, int] = {}
        self._unusable: dict[tuple[str, str], list[str]] = defaultdict(list)

    def warn(self, message: str, remedy: str, place: str = "", value: str | None = None) -> None:
        self._warnings.append(Problem(self.file, place, message, remedy, value))

    def leave_out(self, count: int, reason: str) -> None:
        """Trains that were not asked for, such as those of another day."""
        if count:
            self._left_out[reason] = self._left_out.get(reason, 0) + count

    def skip(self, trains: Iterable[str | UnreadableTrain], reason: str, remedy: str) -> None:
        """Trains that were asked for but cannot be used. They are named in a warning, and count as uncovered."""
        for train in trains:
            known = UnreadableTrain(train) if isinstance(train, str) else train
            if self.lacks(known, msg("timetable.unreadable", file=self.file, train=known.name, reason=reason)):
                self._unusable[reason, remedy].append(known.name)
            else:
                self.leave_out(1, LEFT_OUT)

    def lacks(self, train: UnreadableTrain, fault: str) -> bool:
        """Note that the train, or a part of it, is missing. False if `leave_out` names it."""
        if train.name in self._left_out_by_name:
            self.unwanted.discard(train.name)  # so that a sound train of the same number stays
            return False
        self.unreadable.append(replace(train, fault=fault))
        return True

    @property
    def skipped(self) -> dict[str, int]:
        return {reason: len(trains) for (reason, _), trains in self._unusable.items()} | self._left_out

    @property
    def warnings(self) -> tuple[Problem, ...]:
        skips = (
            Problem.of(
                self.file,
                "",
                "timetable.unusable",
                remedy=remedy,
                n=counted(len(trains), "train"),
                reason=reason,
                names=some_of(trains),
            )
            for (reason, remedy), trains in self._unusable.items()
        )
        return (*skips, *self._warnings)


def counted(count: int, noun: str) -> str:
    return msg(f"count.{noun.replace(' ', '_')}", n=count)


def some_of(names: Sequence[str], most: int = _EXAMPLES) -> str:
    rest = len(names) - most
    return msg("common.some_of", names=names[:most], n=rest) if rest > 0 else listed(names[:most])
