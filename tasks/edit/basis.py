"""What a draft is judged against: the scenario's files as they are now, and the plan in force."""

import datetime
import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from data_contracts.calendar import ONE_DAY, Calendar
from data_contracts.clock import HOUR, MINUTE
from data_contracts.messages import Language
from data_contracts.problems import InputRefused
from data_contracts.stage_record import StageRecord
from tasks.edit.dated import Stranded, plan_of_date, repeating_plan
from tasks.ingest.scenario import locate_beside, named_files, read_scenario, scenario_file
from tasks.ingest.stage_tables import find_stage
from tasks.ledger import Ledger, open_ledger
from tasks.report.edited import unplanned_record, with_duties
from tasks.run.dated.clock import present_for, time_of
from tasks.run.records import Records
from tasks.run.request import Observer
from tasks.run.standing import StandingScenario, scenario_as_it_stands
from tasks.store.files import hash_value
from tasks.store.names import BY_DATE, folder_name
from tasks.store.out import Store
from tasks.verify.in_force import amending


@dataclass(frozen=True)
class EditTarget:
    """A stage's plan, or with `date` the duties that start then."""

    scenario: Path
    store: Store
    stage: str | None
    date: datetime.date | None = None
    now: str | None = None  # as typed, in place of the clock

    @property
    def draft_file(self) -> Path:
        name = f"{BY_DATE}/{self.date}" if self.date else folder_name(self.stage or "")
        return self.store.root / "drafts" / f"{name}.jsonl"


@dataclass(frozen=True, eq=False)
class Basis:
    record: StageRecord  # the duties in force, under the inputs as they are now
    language: Language
    inputs: str  # a hash of all that the verifier reads, but for the clock
    stranded: Stranded
    ledger: Ledger
    issued: bool  # crews hold these duties, on every date that has them
    expires: float  # in Unix seconds: when the clock has moved the horizon enough to matter


def editable_plans(store: Store) -> tuple[dict[str, list[datetime.date | None]], Language]:
    """What can be edited in each stage: None for its own plan, and its dates. Also returns the reports' language."""
    ledger = open_ledger(store)
    plans: dict[str, list[datetime.date | None]] = {stage: [] for stage in ledger.starts}
    for plan in ledger.plans:
        plans[plan.stage][:0] = [None] if plan.name == plan.stage and plan.slots else []
    for slot in ledger.in_force:
        plans[ledger.stage_of(slot)] += [] if isinstance(slot, str) else [slot]
    return plans, Records(store, ledger).language


def load_basis(target: EditTarget) -> Basis:
    with scenario_as_it_stands(target.scenario, target.store, Observer()) as standing:
        now, expires = _clock(target, standing.validated.scenario.calendar)
        record, stranded = _in_force(target, standing, now)
    record = with_duties(record, amending(record.data, record.solution.duties).in_force)
    data = record.data
    tables = data.trips, data.stations, data.base_duties, data.transfers, data.pinned, data.pinned_trains
    timeless = data.terms.model_copy(update={"horizon": None, "halted": ()})
    inputs = hash_value(timeless, [table.rows() for table in tables], sorted(stranded))
    ledger = standing.ledger
    slots = (
        [target.date]
        if target.date
        else [slot for plan in ledger.plans if plan.name == target.stage for slot in plan.slots]
    )
    issued = all(map(ledger.is_as_issued, slots))
    return Basis(record, standing.validated.scenario.language, inputs, stranded, ledger, issued, expires)


def _clock(target: EditTarget, calendar: Calendar | None) -> tuple[str | None, float]:
    """The time to edit at, and until when it serves. It is the next whole minute, so no edit is judged too early."""
    if target.now and calendar is None:
        raise InputRefused.of("--now", "", "now.no_calendar")
    clock = time_of(calendar, target.store, target.now) if calendar else None
    if target.now or clock is None or target.date is None:
        return target.now, math.inf
    minute = (clock.timestamp() // MINUTE + 1) * MINUTE
    is_near = target.date <= clock.date() + 2 * ONE_DAY
    return datetime.datetime.fromtimestamp(minute, clock.tzinfo).isoformat(" ", "minutes"), minute + HOUR * (
        not is_near
    )


def _in_force(target: EditTarget, standing: StandingScenario, now: str | None) -> tuple[StageRecord, Stranded]:
    store, stage, scenario = target.store, target.stage or "", standing.validated.scenario
    if target.stage:
        find_stage(scenario, target.stage, standing.file)
    ledger, records = standing.ledger, Records(store, standing.ledger)
    data = standing.calendar() if target.date or scenario.calendar else None
    if data and ledger.calendar:
        if target.date:
            data = data.at(present_for(store, ledger, data, now))
            if target.date in data.present.past:
                raise InputRefused.of("--date", "", "editor.past", found=str(target.date))
            return plan_of_date(records, data, target.date, target.stage)
        return repeating_plan(records, data, stage), {}
    if scenario.calendar or stage not in ledger.in_force:
        raise InputRefused.of(str(store.root), "", "editor.no_plan", plan=str(target.date or stage))
    old = records.plan(ledger.in_force[stage])
    new = unplanned_record(scenario, stage, standing.tables(stage))
    solution = replace(new.solution, duties=old.solution.duties)
    return replace(new, solution=solution, run=old.run, issue=old.issue, folder=old.folder), {}


class Watch:
    """Tells, from sizes and times alone, when a basis must be loaded again."""

    def __init__(self, target: EditTarget) -> None:
        self._store, self._files = target.store, [file := scenario_file(target.scenario)]
        with suppress(InputRefused):  # loading the basis will say what is wrong
            for path in map(locate_beside(file), named_files(read_scenario(file))):
                self._files += [path, *(path.iterdir() if path.is_dir() else ())]
        self._seen = self._stamps()

    def saw_change(self) -> bool:
        return self._stamps() != self._seen

    def _stamps(self) -> list[object]:
        runs = self._store.runs
        newest = max(os.listdir(runs), default="") if runs.is_dir() else ""  # noqa: PTH208  # no Path for each run
        return [newest, *_stamps([*self._files, runs / newest, self._store.latest])]


def _stamps(paths: Iterable[Path]) -> list[object]:
    stamps: list[object] = []
    for path in paths:
        with suppress(OSError, ValueError):
            status = path.stat()
            stamps.append((path, status.st_size, status.st_mtime_ns))
    return stamps
