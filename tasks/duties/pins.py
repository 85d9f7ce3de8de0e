"""Reads a table of pins. A pin holds a whole duty row for row, or single trains of a duty and leaves the rest free."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from data_contracts import tables
from data_contracts.duty_table import DUTY_TABLE
from data_contracts.problems import Problem, row_place
from data_contracts.stage_input import StageInput
from tasks.duties.routing import Router
from tasks.duties.table import table_duties
from tasks.verify import Activity, DutyChecker, by_duty


@dataclass(frozen=True)
class Pins:
    """Both tables are DUTIES with the `row` of the file."""

    whole: pl.DataFrame
    trains: pl.DataFrame  # see `StageInput.pinned_trains`
    faults: list[Problem]  # the rows that contradict the timetable
    remarks: list[Problem]


def read_pins(rows: pl.DataFrame, data: StageInput, file: str = "") -> Pins:
    """Unless its `hold` cell says which, a duty is pinned whole if its rows lead from its depot back to it."""
    rows, columns = tables.conform(rows, DUTY_TABLE), (*tables.DUTIES.names, "row")
    if rows.is_empty():
        return Pins(rows.select(columns), rows.select(columns), [], [])
    listed = table_duties(rows, data, file, find_rides=False)
    bases = {base["duty"]: base for base in data.base_duties.iter_rows(named=True)}
    holds = dict(rows.drop_nulls("hold").select("duty", "hold").iter_rows())
    copied = set(rows.drop_nulls("vehicle")["duty"])  # from a duties.csv, where a single row is a trip
    in_part, remarks = {}, []
    for duty, activities in by_duty(listed.plan).items():
        own = listed.plan.filter(duty=duty)
        if duty not in bases or holds.get(duty) == "duty":
            continue
        one_train = own["row"].n_unique() == 1 and len(set(own["trains"].list.first())) == 1 and duty not in copied
        if holds.get(duty) or one_train or not _from_depot_to_depot(activities, bases[duty], data, duty in copied):
            in_part[duty] = dict(zip(activities, own["row"], strict=True))
            if duty in copied and duty not in holds:
                remarks.append(Problem.of(file, row_place(own["row"][0]), "duty_table.part_pinned", duty=duty))
    whole = table_duties(rows.filter(~pl.col("duty").is_in(list(in_part))), data, file)
    examples = []
    if in_part:
        router = Router(data, DutyChecker(data))
        for duty, row_of in in_part.items():
            work = [activity for activity in row_of if activity.activity == "work"]
            for activity in router.route(duty, work, (), frozenset()).activities:
                examples.append((duty, *activity, row_of.get(activity, min(row_of.values()))))
    trains = tables.frame(tables.DUTIES.append(DUTY_TABLE.field("row")), examples)
    faults = [fault for own in listed.faults.values() for fault in own]
    return Pins(whole.plan.select(columns), trains, faults, [*remarks, *whole.found])


def _from_depot_to_depot(activities: Sequence[Activity], base: dict[str, str], data: StageInput, copied: bool) -> bool:
    homes = data.terms.depots[base["depot"]].homes
    both_days = copied or base["kind"] == "day" or activities[0].day < activities[-1].day
    return activities[0].origin in homes and activities[-1].destination in homes and both_days
