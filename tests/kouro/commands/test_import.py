import pytest

from tests.support.exports import FEED_TRAINS, WEDNESDAY, oudia, read, trains_of, write_feed
from tests.support.scenarios import write_scenario


def test_it_writes_a_timetable_that_reads_back_the_same(cli, tmp_path):
    feed, out = write_feed(tmp_path, stops=("B,", "=1+1,")), tmp_path / "new" / "timetable.csv"
    result = cli("import", feed, "--date", "2026/7/8", "--out", out)
    assert result.status == 0
    assert result.out.startswith("Read 2 trains with 5 calls at 3 stations.\nSkipped 2 trains:\n  1 of modes other")
    assert "Vehicles: 0 from the file, 1 inferred for 2 trains." in result.out
    assert ",'=1+1," in out.read_text("utf-8")
    assert read(out).calls.drop("row").equals(read(feed, date=WEDNESDAY).calls.drop("row"))


def test_options_reach_the_reader(cli, tmp_path):
    out = tmp_path / "out.csv"
    options = ["--date", WEDNESDAY, "--route", "Red", "--agency", "k", "--route-type", 2, "--min-turnaround", 60]
    assert "2 inferred" in cli("import", write_feed(tmp_path), *options, "--out", out).out
    assert trains_of(read(out)) == FEED_TRAINS


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--date", "8/7/2026"], "--date: this does not start with a four-digit year"),
        (["--date", "2030-01-01"], "The feed runs from 2026-07-01 to 2026-09-30."),
        (["--min-turnaround", "-1"], "--min-turnaround: this should be greater than or equal to 0"),
        (["--out", "feed.zip"], "the timetable is written as CSV"),
        (["--out", "."], "this is a folder"),
    ],
)
def test_bad_options_exit_2(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    result = cli("import", write_feed(tmp_path), *options)
    assert result.status == 2
    assert message in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["feed.zip"]


def test_it_never_overwrites_what_it_reads(cli, tmp_path):
    grid = tmp_path / "grid.csv"
    grid.write_text("train,1\nA,6:00\nB,6:30\n")
    assert cli("import", grid, "--out", grid).status == 2
    assert grid.read_text() == "train,1\nA,6:00\nB,6:30\n"


def test_a_table_whose_times_run_backwards_is_refused(cli, tmp_path):
    (tmp_path / "grid.csv").write_text("train,1\nA,6:00\nB,6:30\nC,6:20\nD,7:00\n")
    result = cli("import", tmp_path / "grid.csv", "--out", tmp_path / "out.csv")
    assert (result.status, "grid.csv, row 4" in result.err) == (2, True)


@pytest.mark.parametrize("source", ['{ file = "feed.zip", date = "2026/7/8" }', '{ file = "a.oud", diagram = "休日" }'])
def test_a_scenario_may_name_an_export(cli, tmp_path, source):
    old = '[["B", "C"]]\ntimetable = "normal.csv"'
    write_scenario(tmp_path, scenario=(old, f'[["B", "C"]]\ntimetable = {source}'))
    write_feed(tmp_path)
    trains = ["EkiJikoku=1;600,2,1;620/"]
    (tmp_path / "a.oud").write_text(oudia(trains, trains, diagrams=("平日", "休日")), "cp932")
    result = cli("validate", tmp_path)
    assert result.status == 0
    assert ["full", "2026-08-20", "2"] in [line.split()[:3] for line in result.out.splitlines()]
