"""One diagram (Dia) of a line, as a timetable."""

import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from data_contracts.dates import parse_clock
from data_contracts.messages import msg, sentences
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import InputRefused
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.imported import CHOOSE_DIAGRAM, Imported, ImportLog, UnreadableTrain, some_of
from tasks.ingest.oudia.blocks import Block, read_blocks
from tasks.ingest.oudia.operations import read_vehicles
from tasks.ingest.oudia.train import Train, read_train
from tasks.ingest.remarks import is_about_days
from tasks.ingest.spelling import distinct
from tasks.ingest.trains import finish_export

_DIRECTIONS = (("Kudari", "下り", 1), ("Nobori", "上り", -1))
_SAME_STATION = ("BrunchCoreEkiIndex", "LoopOriginEkiIndex")
_TEXT_COLUMNS = dict.fromkeys(("vehicle", "train", "type", "days", "station"), pl.String)
_NUMBER_COLUMNS = dict.fromkeys(("arrival", "departure", "run"), pl.Int32)


def read_oudia(path: Path, source: TimetableSource, log: ImportLog) -> Imported:
    lines = read_blocks(path, source.file).all("Rosen")
    if not lines or not lines[0].all("Dia"):
        raise InputRefused.of(source.file, "", "oudia.no_diagram")
    line = lines[0]
    diagram = _choose_diagram(line.all("Dia"), source, log)
    trains = list(_trains(line, diagram, source, log))
    _note_lost_stops(trains, source, log)
    linked = line.text("EnableOperation") not in ("", "0") and any(
        re.match("Operation[0-9]", key) for train in trains for key in train.block.values
    )
    vehicles = read_vehicles(trains, linked, parse_clock(source.day_starts))
    rows = [
        (vehicle, train.name, train.type, _days(train), call.station, call.arrival, call.departure, run)
        for run, (train, vehicle) in enumerate(zip(trains, vehicles, strict=True))
        for call in train.calls
    ]
    return finish_export(pl.DataFrame(rows, schema=_TEXT_COLUMNS | _NUMBER_COLUMNS, orient="row"), source, log)


def diagram_names(path: Path, file: str) -> list[str]:
    return [name for line in read_blocks(path, file).all("Rosen")[:1] for name in _names(line.all("Dia"))]


def _names(diagrams: list[Block]) -> list[str]:
    return distinct([diagram.text("DiaName") or f"Dia{number}" for number, diagram in enumerate(diagrams, start=1)])


def _choose_diagram(diagrams: list[Block], source: TimetableSource, log: ImportLog) -> Block:
    names = _names(diagrams)
    chosen = [at for at, name in enumerate(names) if source.diagram is None or fold(name) == fold(source.diagram)]
    if len(chosen) != 1:
        code = "oudia.several" if source.diagram is None else "oudia.no_such_diagram"
        remedy = did_you_mean(source.diagram or "", names) + msg("oudia.choose", how=CHOOSE_DIAGRAM, names=names)
        raise InputRefused.of(source.file, "", code, source.diagram, remedy)
    others = [name for at, name in enumerate(names) if at != chosen[0]]
    also = msg("oudia.also", names=some_of(others)) if others else ""
    log.notes.append(sentences(msg("oudia.diagram", name=names[chosen[0]]), also))
    return diagrams[chosen[0]]


def _stations(line: Block) -> list[str]:
    """The station of each row. A junction has a row on each branch, under one name or pointing to the first."""
    rows = line.all("Eki")
    by_index = {str(index): row for index, row in enumerate(rows)}
    same = (next((by_index[row.text(key)] for key in _SAME_STATION if row.text(key) in by_index), row) for row in rows)
    return [row.text("Ekimei") for row in same]


def _trains(line: Block, diagram: Block, source: TimetableSource, log: ImportLog) -> Iterator[Train]:
    stations = _stations(line)
    types = [kind.text("Syubetsumei") or "train" for kind in line.all("Ressyasyubetsu")] or ["train"]
    for key, word, step in _DIRECTIONS:
        blocks = [block for direction in diagram.all(key) for block in direction.all("Ressya")]
        for position, block in enumerate(blocks, start=1):
            train = read_train(block, stations[::step], types, f"{word}{position}", log.file)
            if block.text("Canceled") == "1":
                log.leave_out(1, msg("oudia.cancelled"))
            elif train.calls:
                yield train
            elif _days(train) in source.without_remarks:
                log.leave_out(1, msg("timetable.by_remark"))
            elif train.visits or block.text("Ressyabangou"):
                log.skip([_as_far_as_known(train)], msg("oudia.no_times"), msg("oudia.no_times.remedy"))
            else:
                log.leave_out(1, msg("oudia.empty_column"))


def _days(train: Train) -> str | None:
    return remark if is_about_days(remark := train.block.text("Bikou")) else None


def _as_far_as_known(train: Train) -> UnreadableTrain:
    stops = tuple(visit.station for visit in train.visits if visit.stops)
    start, end = (train.calls[at].time if train.calls else None for at in (0, -1))
    return UnreadableTrain(train.name, "", train.type, stops, start, end)


def _note_lost_stops(trains: list[Train], source: TimetableSource, log: ImportLog) -> None:
    """A train is read from its first time to its last. If it has stops beyond those, that part has no crew."""
    shortened = [
        train.name
        for train in trains
        if train.loses_stops
        and len({call.station for call in train.calls}) > 1
        and _days(train) not in source.without_remarks
        and log.lacks(_as_far_as_known(train), msg("oudia.lost_stop", file=source.file, train=train.name))
    ]
    if shortened:
        log.warn(msg("oudia.shortened", n=len(shortened), names=some_of(shortened)), msg("oudia.shortened.remedy"))
