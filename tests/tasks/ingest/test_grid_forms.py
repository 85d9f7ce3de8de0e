"""Grids with a row for each train, other ways to write times, and timetables in several files."""

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario, named_files
from tasks.validate import validate
from tests.support.exports import read, refusal_of, trains_of, warnings_of, workings_of
from tests.support.scenarios import SCENARIO, write_scenario

BOTH_WAYS = {"101": "A 06:10, B 06:22, C 06:34", "102": "C 07:00, B 07:12, A 07:24", "103": "A 08:10, C 08:30"}
DAY = {"1": "A 06:10, B 06:40", "3": "A 11:55, B 12:25", "5": "A 13:00, B 13:30", "7": "A 18:10, B 18:40"}


@pytest.fixture
def save(tmp_path):
    def write(text):
        (tmp_path / "sheet.csv").write_text(text, "utf-8")
        return tmp_path / "sheet.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "train,A,B,C\n101,6:10,6:22,6:34\n102,7:24,7:12,7:00\n103,8:10,,8:30\n",
        "From July,2026\n\n列車番号,種別,A,B,C\n101,普通,610,622,634\n102,普通,724,712,700\n103,快速,810,レ,830\n",
        ",A,B,C\n101,6:10,6:22,6:34\n103,8:10,,8:30\n\nUp\n,C,B,A\n102,7:00,7:12,7:24\n",
        "Service,A,B,C,B,A\n101,6:10,6:22,6:34,,\n102,,,7:00,7:12,7:24\n103,8:10,|,8:30,,\n",
        "train,A,B,C,train,C,B,A\n101,6:10,6:22,6:34,102,7:00,7:12,7:24\n103,8:10,,8:30,,,,\n",
        "station,A,B,C,notes\n101,6.10,6.22,6.34,one man\n102,7.24,7.12,7.00,\n103,8.10,,8.30,\n",
        "train,A,B,,C\n,dep,arr,dep,arr\n101,6:10,6:22,6:22,6:34\n102,7:24,7:12,7:12,7:00\n103,8:10,,,8:30\n",
        "```csv\nC,B,A,train\n6:34,6:22,6:10,101.0\n7:00,7:12,7:24,102.0\n8:30,,8:10,1.03E+02\n```\n",
        "train,101,102,103\nA,6:10,7:24,8:10\nB,6:22,7:12,0:00\nC,6:34,7:00,8:30\n",
        "列車番号,,101,102,103\n終着駅,,C,A,C\n始発駅作業,,,,\n,,600,,\nA,発,610,724,810\nB,発,622,712,820?\nC,着,634,700,830\n",
    ],
)
def test_rows_or_columns_in_both_directions(save, text):
    imported = read(save(text))
    assert (trains_of(imported), imported.warnings) == (BOTH_WAYS, ())


def test_a_train_that_reads_backwards_arrives_before_it_leaves(save):
    imported = read(save("train,A,B arr,B dep,C\n102,7:24,7:10,7:12,7:00\n104,8:24,8:12,8:10,8:00\n"))
    assert [calls.split(", ")[1] for calls in trains_of(imported).values()] == ["B 07:10/07:12", "B 08:10/08:12"]


def test_trains_without_numbers_are_named_for_their_rows(save):
    assert trains_of(read(save("A,B\n6:10,6:22\n7:10,7:22\n"))) == {"A2": "A 06:10, B 06:22", "A3": "A 07:10, B 07:22"}


def test_where_a_grid_could_be_read_either_way_it_says_which_and_the_corner_decides(save):
    text = "{},S1,S2\nT1,6:10,6:22\nT2,7:10,7:22\n"
    assert "each column was taken as a train" in warnings_of(read(save(text.format("train"))))
    imported = read(save(text.format("train \\ station")))
    assert (list(trains_of(imported)), imported.warnings) == (["T1", "T2"], ())


def test_headings_above_a_classic_grid_raise_no_doubt(save):
    assert read(save("train,,1M,3M\nto,,B,B\nA,dep,7:00,8:00\nB,arr,7:30,8:30\n")).warnings == ()


def test_small_hours_that_may_end_the_day_get_a_warning(save):
    assert "write 24:10" in warnings_of(read(save("train,1,3\nA,23:00,0:10\nB,23:30,0:40\n")))


def test_a_wrong_cell_of_a_row_is_named_where_it_stands(save):
    assert "row 3, column C" in refusal_of(save("train,A,B\n101,6:10,6:22\n103,7:10,7:72\n"))


@pytest.mark.parametrize(
    "body",
    [
        "A,6:10a,11:55a,1:00p,6:10p\nB,6:40a,12:25p,1:30p,6:40p",
        "A,610A,1155A,100P,610P\nB,640A,1225P,130P,640P",
        "A,6:10,11:55,1:00 pm,6:10 pm\nB,6:40,12:25,1:30,6:40",
        ",AM,AM,PM,PM\nA,6:10,11:55,1:00,6:10\nB,6:40,12:25,1:30,6:40",
        "A,6.10,11.55,13.00,18.10\nB,6.40,12.25,13.30,18.40",
        "A,6.1,11.55,13,18.1\nB,6.4,12.25,13.3,18.4",
    ],
)
def test_ways_to_write_the_afternoon(save, body):
    assert trains_of(read(save(f"train,1,3,5,7\n{body}\n"))) == DAY


@pytest.mark.parametrize(
    "text",
    [
        "train,1,3,5\nA,6:10,10:55,1:10\nB,6:40,11:25,1:40\n",
        "train,1,3,5\nA,6:10,10:55,5:10\nB,6:40,11:25,5:40\n",
        "train,A,B\n1,6:10,6:40\n3,12:50,1:20\n",
        "train,station,arr,dep\n1,A,,10:55\n1,B,11:25,\n2,B,,1:10\n2,A,1:40,\n",
    ],
)
def test_a_12_hour_clock_without_am_and_pm_is_refused(save, text):
    assert "12-hour clock" in refusal_of(save(text))


def test_base_duties_that_may_be_on_a_12_hour_clock_get_a_warning(tmp_path):
    folder = write_scenario(tmp_path, base_duties="duty,depot,kind,sign_on,sign_off\nA-01,A,day,9:00,5:00\n")
    assert "12-hour clock" in warnings_of(validate(load_scenario(folder)))


def test_decimal_hours_are_no_dotted_times(save):
    assert "not a clock time" in refusal_of(save("train,1,3\nA,6.25,7.5\nB,6.75,8.25\n"))


def test_zero_is_no_time_unless_the_train_runs_at_midnight(save):
    rows = ["1,A,0:00,7:00", "1,B,0:00,0:00", "1,C,8:00,0:00", "2,C,0:00,23:30", "2,B,0:00,0:00", "2,A,0:30,0:00"]
    imported = read(save("train,station,arr,dep\n" + "\n".join(rows) + "\n"))
    assert trains_of(imported) == {"1": "A 07:00, C 08:00", "2": "C 23:30, B 24:00, A 24:30"}


@pytest.mark.parametrize("row", ["Bus bridge,,", "ここから代行輸送,,", "Change here,,", "note,by bus,by bus"])
def test_a_row_of_text_among_the_times_is_warned_of(save, row):
    imported = read(save(f",101,103\nA,07:00,09:00\nB,07:30,09:30\n{row}\nB,07:35,09:35\nC,08:20,10:20\n"))
    assert "row 4: there is text but no time here, and 2 trains were read as running through" in warnings_of(imported)


def test_a_call_at_hour_100_is_read(save):
    assert trains_of(read(save("train,1\nA,20:00\nB,100:05\n"))) == {"1": "A 20:00, B 100:05"}


def test_a_file_for_each_direction_is_one_timetable(tmp_path):
    scenario = SCENARIO.replace('timetable = "first.csv"', 'timetable = ["down.csv", "up.csv"]')
    down, up = "train,A,B\n101,7:00,7:30\n", "train,station,arr,dep\n102,B,,7:40\n102,A,8:10,\n"
    loaded = load_scenario(write_scenario(tmp_path, scenario=scenario, down=down, up=up))
    assert workings_of(loaded.timetable(loaded.scenario.stages[0].timetable)) == {"V001": ["101", "102"]}
    assert "up.csv" in named_files(loaded.scenario)
    with pytest.raises(InputRefused, match=r"^up.csv, row 3, column arrival: time runs backwards"):
        validate(load_scenario(write_scenario(tmp_path, scenario=scenario, down=down, up=up.replace("8:10", "7:10"))))
