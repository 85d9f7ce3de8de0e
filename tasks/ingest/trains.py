"""What every format's trains go through on their way to a timetable.

Readers hand over calls with a `run` column, a number for each train; a train's calls are adjacent and in order.
"""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, HOUR, LATEST, MINUTE
from data_contracts.dates import parse_clock
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem
from data_contracts.timetable_source import TimetableSource
from tasks.ingest import limits
from tasks.ingest.coupling import with_one_crew_a_run
from tasks.ingest.imported import LEFT_OUT, Imported, ImportLog, UnreadableTrain, counted, some_of
from tasks.ingest.spelling import distinct, unify
from tasks.ingest.table import FORMULA_ERROR, failed_formula
from tasks.ingest.through_trains import link_through_trains
from tasks.ingest.vehicles import follow_links, infer_vehicles, release_impossible, train_ends

STARTS_TRAIN = pl.col("run").ne_missing(pl.col("run").shift())
ENDS_TRAIN = pl.col("run").ne_missing(pl.col("run").shift(-1))
_LONGEST_LEG = 4 * HOUR  # between a call at midnight and the train's next or last one


def finish_export(
    calls: pl.DataFrame, source: TimetableSource, log: ImportLog, links: Sequence[tuple[int, int]] = ()
) -> Imported:
    """Tidy another system's trains, which a planner cannot be asked to edit, and skip those beyond repair.

    `links` are pairs of runs that one vehicle works in turn, whatever their `vehicle` says.
    """
    calls = zeros_as_empty(without_remarks(_as_a_table_is_read(calls, log), source, log))
    calls = skip_short(_fill_times(calls, log), log)
    calls = skip_short(merge_repeated_calls(_run_forwards(calls, log)), log)
    calls = _end_day_with_small_hours(calls, source, log)
    calls = _skip(calls, pl.col("departure") >= LATEST, log, msg("timetable.too_late", latest=LATEST))
    if calls.is_empty():
        nothing = Problem.of(source.file, "", "timetable.nothing")
        raise InputRefused([nothing, *log.warnings])
    calls = release_impossible(_name_apart(calls, log), log)
    return finish_reading(follow_links(calls, links, log) if links else calls, source, log, trust_vehicles=False)


def finish_reading(
    calls: pl.DataFrame, source: TimetableSource, log: ImportLog, trust_vehicles: bool = True
) -> Imported:
    """Leave out the unwanted trains, give those that run as one a single crew, and `finish`."""
    calls = _without_unwanted(calls, log)
    calls = calls if source.keep_apart else with_one_crew_a_run(calls, log, trust_vehicles)
    return finish(calls, source.min_turnaround, log)


def finish(calls: pl.DataFrame, min_turnaround: int, log: ImportLog) -> Imported:
    """Fill in vehicles, and order the trains by vehicle and time."""
    limits.check_names(log.file, calls.select("vehicle", "train", "type", "station"))
    given = tuple(calls["vehicle"].drop_nulls().unique().sort())
    calls, vehicles, trains = infer_vehicles(link_through_trains(calls, min_turnaround), min_turnaround)
    ends = train_ends(calls).sort("vehicle", maintain_order=True)
    by_vehicle = ends.group_by("vehicle", maintain_order=True).agg("train")["train"].to_list()
    names = [name for working in by_vehicle for name in distinct(working)]
    order = ends.select("run", train=pl.Series(names, dtype=pl.String))
    calls = order.join(calls.drop("train"), on="run", maintain_order="left_right")
    row = calls["row"] if "row" in calls.columns else pl.lit(None)
    timetable = tables.conform(calls, tables.TIMETABLE).with_columns(row=row.cast(pl.Int32))
    timetable = timetable.with_columns(calls["file"]) if "file" in calls.columns else timetable
    imported = Imported(timetable, log.warnings, tuple(log.notes), log.skipped, vehicles, trains)
    return replace(imported, unreadable=tuple(log.unreadable), given_vehicles=given)


def without_remarks(calls: pl.DataFrame, source: TimetableSource, log: ImportLog) -> pl.DataFrame:
    """Leave out the trains whose remarks say that they do not run. The calls may lack `run`."""
    if not source.without_remarks or "days" not in calls.columns:
        return calls
    resting = pl.col("days").is_in(source.without_remarks).fill_null(False)
    trains = calls.filter(resting).n_unique("run" if "run" in calls.columns else ["vehicle", "train"])
    log.leave_out(trains, msg("timetable.by_remark"))
    return calls.filter(~resting)


def _without_unwanted(calls: pl.DataFrame, log: ImportLog) -> pl.DataFrame:
    if not log.unwanted:
        return calls
    named = pl.col("train").is_in(list(log.unwanted))
    log.leave_out(calls.filter(named)["run"].n_unique(), LEFT_OUT)
    log.unwanted -= set(calls["train"])
    return calls.filter(~named)


def zeros_as_empty(calls: pl.DataFrame, train: str = "run") -> pl.DataFrame:
    """Some systems write 00:00:00 for no time. It is midnight only where the train is under way about then."""
    if not calls.select((pl.min_horizontal("arrival", "departure") == 0).any()).item():
        return calls
    arrival, departure = (pl.when(pl.col(name) > 0).then(name) for name in ("arrival", "departure"))
    before = pl.coalesce(departure, arrival).forward_fill().shift().over(train)
    after = pl.coalesce(arrival, departure).backward_fill().shift(-1).over(train)
    first, last = pl.col(train).is_first_distinct(), pl.col(train).is_last_distinct()

    def no_time(name: str, earlier: pl.Expr, later: pl.Expr, unused: pl.Expr) -> pl.Expr:
        far = (pl.min_horizontal(DAY - earlier, later) > _LONGEST_LEG).fill_null(False)
        return pl.when(~((pl.col(name) == 0) & (unused | (earlier <= later).fill_null(far)))).then(name)

    return calls.with_columns(
        no_time("arrival", before, pl.coalesce(departure, after), first & departure.is_not_null()),
        no_time("departure", pl.coalesce(arrival, before), after, last & arrival.is_not_null()),
    )


def merge_repeated_calls(calls: pl.DataFrame) -> pl.DataFrame:
    """Two calls in a row at one station (two platforms, or a junction listed twice) are one."""
    arrives = STARTS_TRAIN | pl.col("station").ne_missing(pl.col("station").shift())
    leaves = arrives.shift(-1, fill_value=True)
    of_leaving = [name for name in ("departure", "gtfs_pickup_type") if name in calls.columns]
    last = pl.when(leaves).then(pl.int_range(pl.len())).backward_fill()
    return calls.with_columns(pl.col(of_leaving).gather(last)).filter(arrives)


def _as_a_table_is_read(calls: pl.DataFrame, log: ImportLog) -> pl.DataFrame:
    """Spell names as they will be read back from the imported CSV, where Ａ and A are one and an error is refused."""
    for column in calls.select(pl.col(pl.String)).columns:
        names = calls[column].drop_nulls().unique().sort()
        if failed := names.filter(names.str.contains(FORMULA_ERROR)).to_list():
            raise InputRefused([failed_formula(log.file, column, failed[0])])
        if column in ("vehicle", "train", "type", "station"):
            calls = unify(calls, column)
    return calls


def _skip(calls: pl.DataFrame, fault: pl.Expr, log: ImportLog, reason: str) -> pl.DataFrame:
    runs = calls.filter(fault)["run"]
    if runs.is_empty():
        return calls
    faulty = pl.col("run").is_in(runs.implode())
    known = (
        calls.filter(faulty)
        .group_by("run", maintain_order=True)
        .agg(
            pl.col("train", "type").first(),
            "station",
            start=pl.coalesce("departure", "arrival").drop_nulls().first(),
            end=pl.coalesce("arrival", "departure").drop_nulls().last(),
        )
    )
    unreadable = (
        UnreadableTrain(name, "", kind, tuple(filter(None, stations)), *(time and time % LATEST for time in times))
        for _, name, kind, stations, *times in known.iter_rows()
    )
    log.skip(unreadable, reason, msg("timetable.correct_export"))
    return calls.filter(~faulty)


def skip_short(calls: pl.DataFrame, log: ImportLog) -> pl.DataFrame:
    return _skip(calls, STARTS_TRAIN & ENDS_TRAIN, log, msg("timetable.too_short"))


def _fill_times(calls: pl.DataFrame, log: ImportLog) -> pl.DataFrame:
    """Unwrap midnight, and spread calls without a time evenly between those around them."""
    calls = calls.with_columns(
        arrival=pl.coalesce("arrival", "departure"), departure=pl.coalesce("departure", "arrival")
    )
    calls = _skip(calls, STARTS_TRAIN & pl.col("arrival").is_null(), log, msg("timetable.no_first_time"))
    calls = _skip(calls, ENDS_TRAIN & pl.col("arrival").is_null(), log, msg("timetable.no_last_time"))
    left = pl.col("departure").forward_fill()
    on_the_way = (~STARTS_TRAIN & (left.shift() - pl.col("arrival") > DAY // 2)).fill_null(False).cast(pl.Int32)
    standing = (pl.col("arrival") - pl.col("departure") > DAY // 2).fill_null(False).cast(pl.Int32)
    calls = calls.with_columns(wraps=(on_the_way + standing).cum_sum(), standing=standing)
    days = pl.col("wraps") - pl.when(STARTS_TRAIN).then(pl.col("wraps") - pl.col("standing")).forward_fill()
    calls = calls.with_columns(
        arrival=pl.col("arrival") + (days - pl.col("standing")) * DAY, departure=pl.col("departure") + days * DAY
    ).drop("wraps", "standing")
    if not (blank := calls["arrival"].null_count()):
        return calls
    log.notes.append(msg("timetable.interpolated", calls=counted(blank, "call")))
    timed = pl.when(pl.col("arrival").is_not_null()).then(pl.int_range(pl.len()))
    share = (pl.int_range(pl.len()) - timed.forward_fill()) / (timed.backward_fill() - timed.forward_fill())
    between = (left + share * (pl.col("arrival").backward_fill() - left)).round().cast(pl.Int32, strict=False)
    return calls.with_columns(arrival=pl.coalesce("arrival", between), departure=pl.coalesce("departure", between))


def _run_forwards(calls: pl.DataFrame, log: ImportLog) -> pl.DataFrame:
    """A step back of under a minute comes of mixing rounded and exact times. A longer one is a fault."""
    left = pl.when(~STARTS_TRAIN).then(pl.col("departure").shift())
    back = pl.max_horizontal(left - pl.col("arrival"), pl.col("arrival") - pl.col("departure"))
    calls = _skip(calls, back >= MINUTE, log, msg("timetable.backwards"))
    if calls.filter(back > 0).is_empty():
        return calls
    calls = calls.with_columns(departure=pl.max_horizontal("arrival", "departure").cum_max().over("run"))
    return calls.with_columns(arrival=pl.max_horizontal("arrival", left))


def _end_day_with_small_hours(calls: pl.DataFrame, source: TimetableSource, log: ImportLog) -> pl.DataFrame:
    """A train that leaves at 00:20 is one of the day's last, unless its reader marks it as one that `keeps_time`."""
    early = pl.when(STARTS_TRAIN).then(pl.col("arrival") < parse_clock(source.day_starts)).forward_fill()
    stays = pl.col("keeps_time") if "keeps_time" in calls.columns else pl.lit(False)
    for code, which in ("timetable.day_end", ~stays), ("gtfs.small_hours", stays):
        if count := calls.filter(early & which & STARTS_TRAIN).height:
            log.notes.append(msg(code, trains=counted(count, "train"), day_starts=source.day_starts))
    return calls.with_columns(pl.col("arrival", "departure") + (early & ~stays).cast(pl.Int32) * DAY)


def _name_apart(calls: pl.DataFrame, log: ImportLog) -> pl.DataFrame:
    ends = train_ends(calls)
    names = pl.Series(distinct(ends["train"]), dtype=pl.String)
    if renamed := names.filter(names != ends["train"]).to_list():
        log.notes.append(msg("timetable.suffix", n=len(renamed), names=some_of(renamed)))
        return calls.with_columns(train=pl.col("run").replace_strict(ends["run"], names))
    return calls


def number_runs(calls: pl.DataFrame) -> pl.DataFrame:
    """Give a finished timetable its `run` column, with each train's calls together."""
    run = pl.int_range(pl.len(), dtype=pl.Int32)
    return (
        calls.with_columns(run=run)
        .with_columns(pl.col("run").min().over("vehicle", "train", "days"))
        .sort("run", maintain_order=True)
    )
