"""One timetable for several day types: each type gets the trains whose remarks let them run on it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

import polars as pl

from data_contracts.problems import Problem
from data_contracts.scenario import ScenarioSpec
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.imported import Imported, some_of
from tasks.ingest.remarks import judge_remarks
from tasks.ingest.timetable import remarked_trains

_MOST_GUESSES = 50  # trains that one warning names


def by_day_type(
    scenario: ScenarioSpec,
    whole: Mapping[TimetableSource, Imported],
    read: Callable[[TimetableSource], Imported | None],
) -> dict[str, dict[TimetableSource, Imported]]:
    """For each day type, its version of each timetable that has remarks. It is read anew, to link its own vehicles."""
    versions: dict[str, dict[TimetableSource, Imported]] = defaultdict(dict)
    for source, imported in whole.items():
        remarks = imported.calls["days"].drop_nulls().unique(maintain_order=True).to_list()
        served = [name for name in scenario.day_types if source in _running(scenario.on(name))]
        if not (scenario.calendar and remarks):
            continue
        verdicts = {name: judge_remarks(remarks, scenario.calendar, name, served) for name in served}
        unsure = {remark for verdict in verdicts.values() for remark in verdict.unsure}
        trains = remarked_trains(imported.calls.filter(pl.col("days").is_in(list(unsure))))
        types, names = [name for name in served if verdicts[name].unsure], some_of(trains, _MOST_GUESSES)
        guess = Problem.of(source.file, "", "timetable.guessed_days", n=len(trains), types=types, names=names)
        for name, verdict in verdicts.items():
            resting = source.model_copy(update={"without_remarks": (*source.without_remarks, *verdict.resting)})
            if own := read(resting) if verdict.resting else imported:
                # A train of `leave_out` may be missing on this day type alone.
                kept = [one for one in own.warnings if one.code not in ("timetable.remarks", "timetable.not_there")]
                kept += [one for one in imported.warnings if one.code == "timetable.not_there"]
                versions[name][source] = replace(
                    own, warnings=(*kept, *([guess] if trains else [])), gtfs=imported.gtfs
                )
    return versions


def _running(scenario: ScenarioSpec) -> set[TimetableSource | None]:
    return {scenario.timetable, *(stage.timetable for stage in scenario.stages)}
