"""A truncated or mutated file is read or refused with a message. Nothing else may happen."""

import io
import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario
from tasks.validate import validate
from tests.support.saving import FORMS, rows_of
from tests.support.scenarios import FILES, FULL_PLAN, SCENARIO, write_scenario

DECISIONS = """\
max_work_days = { A = 9 }
bans = [{ duty = "A-02", trains = ["101"] }]
lost_transfers = [["A", "C"]]
jobs = "jobs.csv"
pinned = "pinned.csv"
keep_close_to = "previous"
draft = { keep_one_in = 1 }
"""
WHOLE = FILES | {
    "scenario": SCENARIO + DECISIONS,
    "jobs": "job,type,from,start,to,end\nJ1,shunting,A,09:40,A,10:10\n",
    "pinned": FULL_PLAN,
}
SLIPS = ["", " ", "0", "-1", "99:59", "9" * 30, "1e9", "nan", "[]", "{}", '""', "true", "[[1]]", "駅", "{x}", "A", "\0"]


@st.composite
def damaged(draw, data):
    at, kind = draw(st.integers(0, len(data) - 1)), draw(st.sampled_from(["cut", "byte", "gap", "word", "line"]))
    if kind == "cut":
        return data[:at]
    if kind == "byte":
        return data[:at] + draw(st.binary(min_size=1, max_size=1)) + data[at + 1 :]
    if kind == "gap":
        return data[:at] + data[at + draw(st.integers(1, 40)) :]
    parts = re.split(rb"([,=\n<>])" if kind == "word" else rb"(\n)", data)
    others = st.sampled_from([slip.encode() for slip in SLIPS]) | st.sampled_from(parts[::2])
    parts[draw(st.integers(0, len(parts) // 2)) * 2] = draw(others)
    return b"".join(parts)


@st.composite
def damaged_inside(draw, workbook):
    """A sound zip around damaged XML, which the zip's checksums would otherwise catch first."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(packed, "w") as new:
        victim = draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]))
        for name in old.namelist():
            new.writestr(name, draw(damaged(old.read(name))) if name == victim else old.read(name))
    return packed.getvalue()


def versions(name):
    if name in ("scenario", "rules"):
        return damaged(WHOLE[name].encode())
    rows = rows_of(WHOLE[name])
    workbook = FORMS["excel durations"](rows)
    texts = damaged(WHOLE[name].encode()), damaged(FORMS["cp932"](rows)), damaged(FORMS["unicode text"](rows))
    return st.one_of(*texts, damaged(workbook), damaged_inside(workbook), damaged(FORMS["excel 97"](rows)))


def read_or_refuse(folder, name, content):
    try:
        validation = validate(load_scenario(write_scenario(folder, **(WHOLE | {name: content}))))
    except InputRefused as refused:
        assert refused.problems
        assert all(problem.file and problem.message and problem.remedy for problem in refused.problems)
    else:
        assert validation.stages


@pytest.mark.parametrize("examples", [25, pytest.param(400, marks=pytest.mark.slow)])
def test_a_damaged_file_is_read_or_refused(tmp_path, examples):
    @settings(max_examples=examples)
    @given(st.one_of([st.tuples(st.just(name), versions(name)) for name in WHOLE]))
    def check(file):
        read_or_refuse(tmp_path, *file)

    check()
