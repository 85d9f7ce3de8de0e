import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.ingest.plan_file import read_plan, write_plan
from tests.support.saving import rows_of
from tests.support.stages import make_plan, make_stage

TRIPS = make_stage(["V1 A 06:00 B 07:00"]).trips
PLAN = make_plan("D1 work 1 V1 A 06:00 B 07:00", "D1 transfer 2 - B 24:05:30 A 24:35:30")


@settings(max_examples=40)
@given(st.text("=+-@'\",;|a0駅＝ <>", min_size=1, max_size=6).filter(lambda name: name == name.strip()))
def test_any_name_is_read_back_unchanged_and_never_runs_as_a_formula(tmp_path_factory, name):
    file = tmp_path_factory.getbasetemp() / "named.csv"
    plan = PLAN.with_columns(pl.lit(name).alias(column) for column in ("duty", "from"))
    write_plan(plan, TRIPS, file)
    assert read_plan(file).equals(plan)
    assert not any(cell.startswith(tuple("=+-@＝")) for row in rows_of(file.read_text("utf-8-sig")) for cell in row)
