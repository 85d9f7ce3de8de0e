"""Every name that one file takes from another must exist there."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from data_contracts.messages import msg
from data_contracts.names import did_you_mean
from data_contracts.problems import Problem, row_place, stage_place
from data_contracts.scenario import Stage
from tasks.ingest.loaded import Loaded

_SUGGESTIONS = 200  # for each column; looking for the nearest name is slow


@dataclass(frozen=True)
class KnownNames:
    """The names of one kind. Where their file could not be read, nothing is held against them."""

    what: str
    names: Collection[str] | None
    remedy: str

    def in_file(self, file: str, place: str, used: Iterable[str | None]) -> Iterator[Problem]:
        for name in dict.fromkeys(used):
            if self.names is not None and name is not None and name not in self.names:
                yield Problem.of(
                    file,
                    place,
                    "name.unknown",
                    found=name,
                    remedy=did_you_mean(name, self.names) + self.remedy,
                    what=self.what,
                )

    def in_table(self, file: str, table: pl.DataFrame | None, *columns: str) -> Iterator[Problem]:
        """One problem for each unknown name, at its first row."""
        if self.names is None or table is None:
            return
        for column in columns:
            unknown = table.filter(~pl.col(column).is_in(list(self.names)))
            uses = unknown.group_by(column).agg(pl.col("row").min(), pl.len()).sort("row", column)
            for index, (name, row, count) in enumerate(uses.iter_rows()):
                message = (
                    msg("name.unknown_often", what=self.what, n=count - 1)
                    if count > 1
                    else msg("name.unknown", what=self.what)
                )
                guess = did_you_mean(name, self.names) if index < _SUGGESTIONS else ""
                yield Problem(file, row_place(row, column), message, guess + self.remedy, name)


class Names:
    def __init__(self, loaded: Loaded) -> None:
        self.loaded, scenario = loaded, loaded.scenario
        stations, duties = _column(loaded.stations, "station"), _column(loaded.base_duties, "duty")
        self.stations = KnownNames(
            msg("name.station"), stations, msg("name.station.remedy", stations=scenario.stations)
        )
        self.duties = KnownNames(msg("name.duty"), duties, msg("name.duty.remedy", base_duties=scenario.base_duties))
        self.depots = KnownNames(
            msg("name.depot"), scenario.depots, msg("name.depot.remedy", file=loaded.file, depots=scenario.depots)
        )
        self.trains = KnownNames(msg("name.train"), self._in_timetables("train", "job"), msg("name.train.remedy"))
        self.types = KnownNames(msg("name.type"), self._in_timetables("type", "type"), msg("name.type.remedy"))

    def errors(self) -> Iterator[Problem]:
        loaded, scenario = self.loaded, self.loaded.scenario
        for file, timetable in loaded.timetable_files():
            calls = timetable.calls if "file" in timetable.calls else timetable.calls.with_columns(file=pl.lit(file))
            for (name,), own in calls.group_by("file", maintain_order=True):
                yield from self.stations.in_table(str(name), own, "station")
        yield from self.depots.in_table(scenario.base_duties, loaded.base_duties, "depot")
        yield from self._places_of_duties()
        yield from self.stations.in_table(scenario.transfers or "", loaded.transfers, "from", "to")
        for file, jobs in loaded.jobs.items():
            yield from self.stations.in_table(file, jobs, "from", "to")
        for name, depot in scenario.depots.items():
            yield from self.stations.in_file(loaded.file, f"depots.{name}.station", [depot.station])
            yield from self.stations.in_file(loaded.file, f"depots.{name}.also_at", depot.also_at)
            yield from self.stations.in_file(loaded.file, f"depots.{name}.range", depot.range or ())
        yield from self.stations.in_file(loaded.file, "still_closed", _ends(scenario.still_closed))
        for number, stage in enumerate(scenario.stages, start=1):
            yield from self._in_stage(stage, f"stages[{number}]")

    def warnings(self) -> Iterator[Problem]:
        """A type that no train has may be one that does not run during the recovery."""
        loaded, staffed = self.loaded, _column(self.loaded.base_duties, "depot")
        for name, depot in loaded.scenario.depots.items():
            yield from self.types.in_file(loaded.file, f"depots.{name}.train_types", depot.train_types or ())
            if staffed and name not in staffed:
                remedy = msg("name.idle_depot.remedy", base_duties=loaded.scenario.base_duties)
                yield Problem.of(loaded.file, f"depots.{name}", "name.idle_depot", remedy=remedy)
        # One rules file serves many timetables, so only what looks like a slip of the hand is worth a word.
        for key in "empty_stock", "ride_only":
            listed = getattr(loaded.rules, key, ())
            slips = (name for name in listed if did_you_mean(name, set(self.types.names or ()) - set(listed)))
            yield from self.types.in_file(loaded.scenario.rules, key, slips)

    def _places_of_duties(self) -> Iterator[Problem]:
        scenario, duties = self.loaded.scenario, self.loaded.base_duties
        if duties is None:
            return
        for name, depot in scenario.depots.items():
            remedy = msg("duty_table.place.remedy", depot=name, homes=depot.homes)
            homes = KnownNames(msg("duty_table.place", depot=name), depot.homes, remedy)
            yield from homes.in_table(scenario.base_duties, duties.filter(depot=name), "sign_on_at", "sign_off_at")

    def _in_stage(self, stage: Stage, place: str) -> Iterator[Problem]:
        file = self.loaded.file
        yield from self.stations.in_file(file, stage_place(stage.name), _ends(stage.closed))  # it may be an override's
        yield from self.stations.in_file(file, f"{place}.closes", _ends(stage.closes))
        yield from self.stations.in_file(file, f"{place}.draft.slow", _ends(one.section for one in stage.draft.slow))
        yield from self.stations.in_file(file, f"{place}.reopens", _ends(stage.reopens))
        yield from self.stations.in_file(file, f"{place}.lost_beds", stage.lost_beds)
        yield from self.depots.in_file(file, f"{place}.max_work_days", stage.max_work_days)
        yield from self.duties.in_file(file, f"{place}.unavailable", stage.unavailable)
        for number, ban in enumerate(stage.bans, start=1):
            yield from self.depots.in_file(file, f"{place}.bans[{number}].depot", [ban.depot])
            yield from self.duties.in_file(file, f"{place}.bans[{number}].duty", [ban.duty])
            yield from self.trains.in_file(file, f"{place}.bans[{number}].trains", ban.trains)
        yield from self._transfers().in_file(file, f"{place}.lost_transfers", map(" – ".join, stage.lost_transfers))

    def _transfers(self) -> KnownNames:
        name, table = self.loaded.scenario.transfers, self.loaded.transfers
        if table is None:
            return KnownNames(msg("name.transfer"), None if name else (), msg("name.no_transfers"))
        pairs = table.select("from", "to").drop_nulls().rows()
        links = {" – ".join(ends) for pair in pairs for ends in (pair, pair[::-1])}
        return KnownNames(msg("name.transfer"), links, msg("name.transfer.remedy", name=name))

    def _in_timetables(self, column: str, of_jobs: str) -> set[str] | None:
        if not self.loaded.has_every_timetable():
            return None
        columns = [timetable.calls[column] for _, timetable in self.loaded.timetable_files()]
        columns += [jobs[of_jobs] for jobs in self.loaded.jobs.values()]
        return {name for names in columns for name in names.drop_nulls().unique()}


def _column(table: pl.DataFrame | None, column: str) -> set[str] | None:
    return None if table is None or table.is_empty() else set(table[column].drop_nulls())


def _ends(sections: Iterable[tuple[str, str]]) -> list[str]:
    return [station for section in sections for station in section]
