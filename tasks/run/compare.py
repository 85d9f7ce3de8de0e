"""What differs between two runs: inputs, settings, figures and duties."""

import datetime
import difflib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, zip_longest
from typing import Any

from data_contracts.changes import WHAT_CREWS_DO, Change
from data_contracts.dates import in_words
from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from tasks.ingest.sheet import Sheet, column_letters, is_book, read_book
from tasks.ingest.text import decode
from tasks.run.outputs import results
from tasks.run.steps import Verified
from tasks.store.artifacts import Artifact, Damaged
from tasks.store.manifest import Manifest, StageEntry
from tasks.store.out import Store

Pairs = dict[str, tuple[Any, Any]]  # before and after, of the values that differ

_TEXT_SUFFIXES = (".toml", ".csv", ".tsv", ".txt")
_MOST_LINES = 20_000  # difflib is quadratic at worst
_FIGURES = ("trips", "uncovered", "work_days", "deadheads", "cost", "lower_bound", "mean_work_s", "stdev_work_s")


@dataclass(frozen=True)
class InputChange:
    file: str
    change: Change
    lines: tuple[str, ...]  # those taken out, with -, and those put in, with +; a workbook's changed cells, with ~


@dataclass(frozen=True)
class DutyChange:
    duty: str
    change: Change
    lost: tuple[str, ...]  # activities
    gained: tuple[str, ...]


@dataclass(frozen=True)
class StageChange:
    stage: str
    runs: tuple[str, ...]  # those of the two that have a plan for it
    values: Pairs
    duties: tuple[DutyChange, ...]
    dates: tuple[datetime.date, ...] = ()  # between two calendars: those on which one plan gave way to another

    @property
    def label(self) -> str:
        return msg("dated.stage_on", stage=self.stage, dates=in_words(self.dates)) if self.dates else self.stage


@dataclass(frozen=True)
class Comparison:
    before: str
    after: str
    inputs: tuple[InputChange, ...]
    values: Pairs  # overrides and versions
    stages: tuple[StageChange, ...]
    calendar: Pairs | None = None  # its sums, if either run has one


def compare_runs(store: Store, before: Manifest, after: Manifest) -> Comparison:
    inputs = tuple(
        InputChange(name, _change(old, new), _lines(store, old, new) if old and new else ())
        for name, (old, new) in _differing(before.inputs, after.inputs).items()
    )
    values = _differing(_run_values(before), _run_values(after))
    stages = _by_date if before.calendar and after.calendar else _by_stage
    sums = _differing(_sums(before), _sums(after)) if before.calendar or after.calendar else None
    return Comparison(before.run, after.run, inputs, values, tuple(stages(store, before, after)), sums)


def _by_stage(store: Store, before: Manifest, after: Manifest) -> Iterator[StageChange]:
    """A calendar is compared by each stage's own plan."""
    plans = [{entry.stage: entry for entry in run.plans if entry.name == entry.stage} for run in (before, after)]
    for stage in plans[0] | plans[1]:
        old, new = plans[0].get(stage), plans[1].get(stage)
        if old and new:
            values = _differing(_stage_values(old), _stage_values(new))
            yield StageChange(stage, (before.run, after.run), values, _duty_changes(store, old, new))
        else:
            yield StageChange(stage, (before.run if old else after.run,), {}, ())


def _by_date(store: Store, before: Manifest, after: Manifest) -> Iterator[StageChange]:
    """Dates whose plan is the same are left out. A proposal stands in for the dates that it amends."""
    olds, news = (
        {date: plan for calendar in run.calendars for date, plan in calendar.by_date().items()}
        for run in (before, after)
    )
    for run, own, other in ((before, olds, news), (after, news, olds)):
        for stage, dates in groupby(sorted(own.keys() - other.keys()), key=lambda date: (olds | news)[date].stage):
            yield StageChange(stage, (run.run,), {}, (), tuple(dates))
    alike: dict[tuple[str, str], list[datetime.date]] = {}
    for date in sorted(olds.keys() & news.keys()):
        alike.setdefault((olds[date].verified.digest, news[date].published.path), []).append(date)
    for both in alike.values():
        old, new = olds[both[0]], news[both[0]]
        if duties := _duty_changes(store, old, new):
            values = _differing(*({"plan": one.name, **_figures(one)} for one in (old, new)))
            yield StageChange(new.stage, (before.run, after.run), values, duties, tuple(both))


def _sums(run: Manifest) -> dict[str, Any]:
    calendar = run.calendar_proposal or run.calendar
    if calendar is None:
        return {}
    starts: dict[str, Any] = {msg("dated.start_of", stage=stage): date for stage, date in calendar.starts.items()}
    dated = (plan.dated for plan in run.plans if plan.dated)
    issued = sum(len(one.issued or ()) for one in dated) or sum(
        len(one.dates) for one in (run.calendar or calendar).issues if not one.withdrawn
    )
    return starts | calendar.figures.model_dump(exclude={"solve_seconds"}) | {"issued_dates": issued}


def _differing(old: dict[str, Any], new: dict[str, Any]) -> Pairs:
    return {name: (old.get(name), new.get(name)) for name in old | new if old.get(name) != new.get(name)}


def _change(old: object, new: object) -> Change:
    return "changed" if old and new else "added" if new else "removed"


def _run_values(run: Manifest) -> dict[str, Any]:
    overrides: dict[str, str] = {msg("compare.override", id=one.id): str(one) for one in run.overrides}
    return {**overrides, "kouro": run.kouro, msg("compare.solver"): run.code.get("solve"), **run.libraries}


def _stage_values(entry: StageEntry) -> dict[str, Any]:
    return {
        **entry.model_dump(include={"date", "until", "draft"}),
        **entry.settings.model_dump(include={"method", "effort", "seed", "time_limit"}),
        **_figures(entry),
    }


def _figures(entry: StageEntry) -> dict[str, Any]:
    figures = results(entry.figures, entry.search)
    return {name: figures[name] for name in _FIGURES}


def _lines(store: Store, old: Artifact, new: Artifact) -> tuple[str, ...]:
    paths = [store.root / stored.path / next(iter(stored.files)) for stored in (old, new)]
    if len(old.files) == len(new.files) == 1 and all(map(is_book, paths)):
        if damaged := store.damaged(old, new):
            raise Damaged(damaged)
        with suppress(InputRefused):
            return tuple(_cell_changes(*map(read_book, paths)))
    texts = []
    for stored in (old, new):
        name, *others = stored.files
        if others or not name.lower().endswith(_TEXT_SUFFIXES):
            return ()
        try:
            texts.append(decode(store.read(stored, name), name).splitlines())
        except InputRefused:
            return ()
    if max(map(len, texts)) > _MOST_LINES:
        return ()
    lines = list(difflib.unified_diff(texts[0], texts[1], n=0))[2:]  # the first two name the files
    return tuple(line for line in lines if not line.startswith("@@"))


def _cell_changes(old: dict[str, Sheet], new: dict[str, Sheet]) -> Iterator[str]:
    """Each cell of a workbook that has another value, and each row that was put in or taken out."""
    for name in old | new:
        before, after = (book[name].rows if name in book else [] for book in (old, new))
        if max(len(before), len(after)) > _MOST_LINES:
            continue
        old_cells, new_cells = ([tuple(row.cells) for row in rows] for rows in (before, after))
        matcher = difflib.SequenceMatcher(None, old_cells, new_cells)
        for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
            for was, now in zip_longest(before[old_start:old_end], after[new_start:new_end]) if tag != "equal" else ():
                if was is None or now is None:
                    row, sign = now or was, "+" if now else "-"
                    yield sign + msg("compare.row", sheet=name, row=row.number, cells=filter(None, row.cells))
                    continue
                for column, (one, other) in enumerate(zip_longest(was.cells, now.cells, fillvalue="")):
                    if one != other:
                        place = {"sheet": name, "row": now.number, "column": column_letters(column)}
                        yield "~" + msg("compare.cell", **place, old=one, new=other)


def _duty_changes(store: Store, old: StageEntry, new: StageEntry) -> tuple[DutyChange, ...]:
    olds, news, changes = _duties(store, old), _duties(store, new), []
    for duty in sorted(olds | news):
        before, after = olds.get(duty, {}), news.get(duty, {})
        lost = tuple(words for activity, words in before.items() if activity not in after)
        gained = tuple(words for activity, words in after.items() if activity not in before)
        if lost or gained:
            changes.append(DutyChange(duty, _change(before, after), lost, gained))
    return tuple(changes)


def _duties(store: Store, entry: StageEntry) -> dict[str, dict[tuple[object, ...], str]]:
    """Each duty's activities, with their words. Another name for a vehicle or a train changes nothing for its crew."""
    duties: dict[str, dict[tuple[object, ...], str]] = {}
    for row in store.get(Verified, entry.verified).plan.iter_rows(named=True):
        what = msg(f"report.plan_file.{row['activity']}") + "".join(f" {train}" for train in row["trains"] or ())
        journey = msg("terminal.journey", origin=row["from"], start=row["start"], destination=row["to"], end=row["end"])
        activity = tuple(row[name] for name in WHAT_CREWS_DO)
        duties.setdefault(row["duty"], {})[activity] = msg(
            "compare.activity", what=what, day=row["day"], journey=journey
        )
    return duties
