"""Overrides stand from run to run, until they are cleared or the scenario's own file has the last word."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from data_contracts.scenario import ScenarioSpec, Stage
from tasks.ingest.crew_tables import read_base_duties
from tasks.ingest.day_types import period_of
from tasks.ingest.stage_tables import find_stage
from tasks.run.request import Observer, PlanRequest
from tasks.run.snapshot import Snapshot
from tasks.store import history
from tasks.store.manifest import CALENDAR, Absence, Override
from tasks.store.out import Store

Overrides = dict[str, Override]

_REPLACING = ("date", "objective")  # `unavailable` adds to the file's list instead


def settle_overrides(store: Store, snapshot: Snapshot, request: PlanRequest, observer: Observer) -> Overrides:
    """The request's overrides, over those that still stand. Each that stands or ends is announced."""
    scenario = snapshot.scenario
    for name in request.overrides.keys() - {CALENDAR}:
        find_stage(scenario, name, snapshot.file)
    standing = {} if request.clear_overrides else dict(_standing(store, snapshot, observer))
    settled = {}
    for stage in scenario.stages_by_date():
        old, new = standing.get(stage.name, Override()), request.overrides.get(stage.name, Override())
        kept = old.model_copy(update=dict.fromkeys(new.model_dump(include=set(_REPLACING), exclude_none=True)))
        if kept != Override():
            observer.on_warning(msg("run.overrides_kept", name=stage.name, kept=kept))
        if (both := _merged(kept, new)) != Override():
            settled[stage.name] = both
    if absent := _absences(standing.get(CALENDAR, Override()).absent, snapshot, request, observer):
        settled[CALENDAR] = Override(absent=absent)
    return settled


def apply_overrides(scenario: ScenarioSpec, overrides: Mapping[str, Override]) -> ScenarioSpec:
    def overridden(stage: Stage) -> Stage:
        return stage.model_copy(update=dict(_merged(_own(stage), overrides.get(stage.name, Override()))))

    calendar = scenario.calendar
    if calendar and CALENDAR in overrides:
        absent = dict(calendar.absent)
        for one in overrides[CALENDAR].absent:
            absent[one.date] = (*absent.get(one.date, ()), one.duty)
        calendar = calendar.model_copy(update={"absent": absent})
    return scenario.model_copy(update={"stages": tuple(map(overridden, scenario.stages)), "calendar": calendar})


def overridden_values(scenario: ScenarioSpec, overrides: Mapping[str, Override]) -> Overrides:
    """What the file itself says of these stages, by which a later run sees that it was edited."""
    return {stage.name: _own(stage) for stage in scenario.stages if stage.name in overrides}


def _absences(
    kept: tuple[Absence, ...], snapshot: Snapshot, request: PlanRequest, observer: Observer
) -> tuple[Absence, ...]:
    new = request.overrides.get(CALENDAR, Override()).absent
    if new and snapshot.scenario.calendar is None:
        raise InputRefused.of(snapshot.file, "calendar", "dated.absences_undated")
    if kept:
        observer.on_warning(msg("dated.absences_kept", absences=_in_words(kept)))
    return tuple(sorted({*kept, *new}, key=lambda one: (one.date, one.duty)))


def _in_words(absences: Iterable[Absence]) -> list[str]:
    return [msg("dated.absence", duty=one.duty, date=one.date) for one in absences]


def _own(stage: Stage) -> Override:
    return Override(date=stage.date, objective=stage.objective, unavailable=stage.unavailable)


def _merged(below: Override, above: Override) -> Override:
    unavailable = tuple(dict.fromkeys((*below.unavailable, *above.unavailable)))
    return below.model_copy(update={**above.model_dump(exclude_none=True), "unavailable": unavailable})


def _standing(store: Store, snapshot: Snapshot, observer: Observer) -> Iterator[tuple[str, Override]]:
    last = history.last_published(store, observer.on_damage)
    if last is None:
        return
    stages = {stage.name: stage for stage in snapshot.scenario.stages}
    for name, override in last.overrides.items():
        left = Override()
        if name == CALENDAR:
            known = (
                _existing(tuple(one.duty for one in override.absent), snapshot) if snapshot.scenario.calendar else ()
            )
            if ended := [one for one in override.absent if one.duty not in known]:
                observer.on_warning(msg("dated.absences_ended", absences=_in_words(ended)))
            yield name, Override(absent=tuple(one for one in override.absent if one.duty in known))
            continue
        if stage := stages.get(name):
            before = last.overridden.get(name, _own(stage))
            unedited = [key for key in _REPLACING if getattr(before, key) == getattr(stage, key)]
            duties = [duty for duty in _existing(override.unavailable, snapshot) if duty not in stage.unavailable]
            left = Override(**override.model_dump(include=set(unedited)), unavailable=tuple(duties))
            yield name, left
        if left != override:
            rest = "" if left == Override() else msg("run.overrides_left", left=left)
            observer.on_warning(msg("run.overrides_ended", run=last.run, name=name, override=override, rest=rest))


def _existing(duties: tuple[str, ...], snapshot: Snapshot) -> tuple[str, ...]:
    """Without those that have left the base duties, which would have every later run refused."""
    with suppress(InputRefused):  # validation will say what is wrong with the file
        if duties:
            file, period = snapshot.locate(snapshot.scenario.base_duties), period_of(snapshot.scenario)
            known = set(read_base_duties(file, 0, period)["duty"])
            return tuple(duty for duty in duties if duty in known)
    return duties
