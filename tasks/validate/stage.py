"""What shows only once a stage's timetable is cut into trips."""

from collections.abc import Iterator

import polars as pl

from data_contracts.breach import read_breaches
from data_contracts.clock import MINUTE
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place, stage_place
from data_contracts.scenario import Stage
from data_contracts.stage_input import StageInput
from tasks.duties.pins import Pins, read_pins
from tasks.ingest.imported import some_of
from tasks.ingest.loaded import Loaded
from tasks.ingest.plan_file import breach_rows, respell_plan
from tasks.validate.rules import depots_without_breaks, longest_trip
from tasks.verify import verify

_MOST_LONG_TRIPS = 20  # a limit given in hours would otherwise list the whole timetable


def stage_errors(loaded: Loaded, stage: Stage, data: StageInput) -> Iterator[Problem]:
    if (file := stage.jobs or loaded.scenario.jobs) and file in loaded.jobs:
        vehicles = data.trips.filter(~pl.col("job"))["vehicle"].unique().to_list()
        for job, row in loaded.jobs[file].filter(pl.col("job").is_in(vehicles)).select("job", "row").iter_rows():
            yield Problem.of(file, row_place(row, "job"), "validate.job_name", found=job)
    if stage.pinned:
        pins = _pins(loaded, stage.pinned, data)
        if pins.faults:
            yield from pins.faults
            return
        # Other duties may yet work the trips that these ride.
        pinned = pl.concat([pins.whole, pins.trains])
        breaches = verify(data, pinned).breaches.filter(pl.col("rule") != "no_driver")
        rows = breach_rows(breaches, pinned)
        for breach, row in zip(read_breaches(breaches), rows, strict=True):
            yield Problem.of(
                stage.pinned,
                row_place(row),
                "validate.pinned_duties" if breach.duty is None else "validate.pinned_duty",
                remedy=msg("validate.unpin"),
                stage=stage.name,
                duty=breach.duty,
                rule=breach.rule,
                breach=breach.message,
            )


def stage_warnings(loaded: Loaded, stage: Stage, data: StageInput) -> Iterator[Problem]:
    yield from _long_trips(loaded, stage, data)
    for depot, seconds in depots_without_breaks(data):
        yield Problem.of(
            loaded.scenario.stations, stage_place(stage.name), "validate.no_break", depot=depot, due=seconds
        )
    if stage.pinned:
        yield from _pins(loaded, stage.pinned, data).remarks
        if data.pinned.is_empty() and data.pinned_trains.is_empty():
            yield Problem.of(stage.pinned, "", "validate.nothing_pinned")
    if file := loaded.scenario.close_to_file(stage):
        place, remedy = stage_place(stage.name), msg("validate.other_plan")
        gone = sorted(set(data.reference["duty"]) - set(data.base_duties["duty"]))
        if data.reference.is_empty():
            yield Problem.of(file, place, "validate.nothing_kept", remedy=remedy)
        elif gone:
            yield Problem.of(file, place, "validate.not_kept", remedy=remedy, duties=some_of(gone))


def _pins(loaded: Loaded, file: str, data: StageInput) -> Pins:
    return read_pins(respell_plan(loaded.plans[file], data), data, file)


def _long_trips(loaded: Loaded, stage: Stage, data: StageInput) -> Iterator[Problem]:
    (minutes, key), scenario, length = longest_trip(data), loaded.scenario, pl.col("end") - pl.col("start")
    trips = data.trips.filter("needs_crew", pl.col("fault").is_null(), length > minutes * MINUTE)
    for trip in trips.head(_MOST_LONG_TRIPS).iter_rows(named=True):
        if trip["job"]:
            file = stage.jobs or scenario.jobs
            what, remedy = msg("validate.long.job", job=trip["vehicle"]), msg("validate.long.job.remedy")
        else:
            source = stage.timetable or scenario.timetable
            file = source.file if source else None
            what = msg("validate.long.trip", vehicle=trip["vehicle"], trains=some_of(trip["trains"]))
            remedy = msg("validate.long.trip.remedy", stations=scenario.stations, key=key)
        yield Problem.of(
            file or loaded.file,
            stage_place(stage.name),
            "validate.long",
            remedy=remedy,
            what=what,
            origin=trip["from"],
            start=trip["start"],
            destination=trip["to"],
            end=trip["end"],
            length=trip["end"] - trip["start"],
            key=key,
            limit=minutes * MINUTE,
        )
    if (more := trips.height - _MOST_LONG_TRIPS) > 0:
        yield Problem.of(scenario.rules, stage_place(stage.name), "validate.long.more", n=more, key=key)
