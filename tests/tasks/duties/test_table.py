"""A duty table, in the forms in which depots keep one."""

import pytest

from data_contracts import tables
from data_contracts.problems import InputRefused
from tasks.ingest.duty_table import read_duty_table, whole_duties
from tasks.verify import verify
from tests.support.stages import make_plan, make_stage

TRAINS = [
    "V1 A 06:00 B 06:30-06:33 C 07:00",  # T1, in two trips
    "V1 C 07:20 B 07:50-07:53 A 08:20",  # T2
    "V2 B 06:45 A 07:15",  # T3
    "V2 A 22:00 C 23:00",  # T4
    "V3 C 05:00 A 05:55",  # T5
]
BASE_DUTIES = ("D1 A day 05:00 12:00", "D2 A day 05:00 12:00", "N1 A overnight 21:00 07:00")
STAGE = make_stage(TRAINS, BASE_DUTIES)
# D2 rides to B, where it takes T1 over from D1.
PLAN = make_plan(
    "D1 work 1 V1 A 06:00 B 06:30",
    "D1 work 1 V2 B 06:45 A 07:15",
    "D2 ride 1 V1 A 06:00 B 06:30",
    "D2 work 1 V1 B 06:33 C 07:00",
    "D2 work 1 V1 C 07:20 B 07:50",
    "D2 work 1 V1 B 07:53 A 08:20",
    "N1 work 1 V2 A 22:00 C 23:00",
    "N1 work 2 V3 C 05:00 A 05:55",
)


def read(tmp_path, text, stage=STAGE):
    (tmp_path / "table.csv").write_text(text, "utf-8")
    return whole_duties(read_duty_table(tmp_path / "table.csv"), stage, "table.csv")


def duties(table):
    return tables.conform(table.plan, tables.DUTIES)


FORMS = {
    "by train": "duty,train,from,to\nD1,T1,,B\nD1,T3,,\nD2,T1,B,\nD2,T2,,\nN1,T4,,\nN1,T5,,\n",
    "no stations": "duty,train\nD1,T1\nD1,T3\nD2,T1 (B - C)\nD2,T2\nN1,T4\nN1,T5\n",
    "names once": "行路,作業,列車番号,発駅\nD1,出勤,,\n,乗務,t1,\n〃,,Ｔ３,\n"
    "D2,便乗,T1,\n,,T1,B\n,,T2,\nN1,,T4,\n,泊,,\n,,T5,\n",
    "across": "duty,train 1,train 2,train 3,note\nD1,T1,T3,,T9\nD2,(T1),T1 B→C,T2,\nN1,T4,sleep at C,T5,\nTotal,,,,\n",
    "across, one heading": "行路,区所,列車\nD1,A,T1,T3\nD2,A,便T1,T1(B～C),T2\nN1,A,T4,C泊,T5\n",
    "across, numbered": "duty,1,2,3\nD1,T1,T3,-\nD2,T1 (ride),T1 (B-C),T2\nN1,T4,T5,\n",
    "across, with stations": "duty,train1,from1,to1,train2,from2,to2\nD1,T1,A,B,T3,B,A\nD2,T1,B,C,T2,,\nN1,T4,,,T5,,\n",
    "across, by day": "duty,day 1,,day 2\nD1,T1,T3,\nD2,T1 (B-C),T2,\nN1,T4,,T5\n",
    "across, out of order": "train 2,duty,train 1\nT3,D1,T1\nT2,D2,T1 (B-C)\nT5,N1,T4\n3,Total,3\n",
    "one cell": 'duty,trains\nD1,T1 T3\nD2,"ride T1, T1 (B-C), T2"\nN1,T4-T5\n',
    "vehicles": "duty,activity,day,vehicle,from,start,to,end\nD1,work,1,V1,A,06:00,B,06:30\n"
    "D1,work,1,V2,B,06:45,A,07:15\nD2,ride,1,V1,A,06:00,B,06:30\nD2,work,1,V1,B,06:33,A,08:20\n"
    "N1,work,1,V2,A,22:00,C,23:00\nN1,work,2,V3,C,05:00,A,05:55\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_duties(tmp_path, form):
    table = read(tmp_path, FORMS[form])
    assert duties(table).rows() == PLAN.rows()
    assert not table.faults


def test_a_ride_that_the_table_leaves_out_is_found_and_named(tmp_path):
    (found,) = read(tmp_path, FORMS["by train"]).found
    assert (found.place, "a ride on T1 A 06:00 to B 06:30" in found.message) == ("row 4", True)


def test_a_transfer_without_times_gets_them(tmp_path):
    stage = make_stage(TRAINS, BASE_DUTIES, transfers=["A C 40"])
    table = read(tmp_path, "duty,1,2\nD1,T1,taxi\n", stage)
    assert duties(table).rows()[-1] == make_plan("D1 transfer 1 - C 07:05 A 07:45").row(0)


def test_no_ride_is_added_to_a_duties_csv(tmp_path):
    table = read(tmp_path, "duty,activity,day,vehicle,from,start,to,end\nD1,work,1,V2,B,06:45,A,07:15\n")
    assert verify(STAGE, duties(table)).breaches["rule"].to_list() == ["depot"]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("T7,,,", "no train T7 runs"),
        ("T2,X,,", "train T2 does not call at X"),
        ("T2,A,,C", "train T2 runs from C to A"),
        ("T2,C,07:25,", "train T2 leaves C at 07:20, not at 07:25"),
    ],
)
def test_a_row_that_contradicts_the_timetable_is_named_and_cannot_pass(tmp_path, row, fault):
    table = read(tmp_path, f"duty,train,from,start,to\nD1,T1,,,\nD1,{row}\n")
    (problem,) = table.faults["D1"]
    assert (problem.place, fault in problem.message) == ("row 3", True)
    assert "trip" in verify(STAGE, duties(table)).breaches["rule"]


def test_crews_cannot_change_where_there_is_no_relief(tmp_path):
    table = read(tmp_path, "duty,train,to\nD1,T1,B\n", make_stage(TRAINS, BASE_DUTIES, no_relief=["B"]))
    assert "crews cannot change on train T1 at B" in table.faults["D1"][0].message


def test_two_trains_that_turn_without_relief_are_one_trip(tmp_path):
    stage = make_stage(["V1 A 06:00 B 06:30", "V1 B 06:40 A 07:10"], no_relief=["B"])
    table = read(tmp_path, "duty,train,from,start,to,end\nD1,T1,A,06:00,B,06:30\nD1,T2,B,06:40,A,07:10\n", stage)
    assert (duties(table).rows(), table.faults) == (make_plan("D1 work 1 V1 A 06:00 A 07:10").rows(), {})


def test_a_night_shift_has_the_mornings_train_on_its_own_clock(tmp_path):
    table = read(tmp_path, "duty,trains\nD1,T4 T5\n", make_stage(TRAINS, ["D1 A day 21:00 31:00"]))
    assert duties(table).rows() == make_plan("D1 work 1 V2 A 22:00 C 23:00", "D1 work 1 V3 C 29:00 A 29:55").rows()


def test_a_train_just_after_midnight_comes_before_the_sleep(tmp_path):
    stage = make_stage(
        ["V1 A 20:00 B 21:00", "V1 B 00:10 C 01:00", "V2 C 07:00 A 08:00"], ["N1 A overnight 19:00 09:00"]
    )
    assert (
        duties(read(tmp_path, "duty,trains\nN1,T1 T2\n", stage)).rows()[1:]
        == make_plan("N1 work 1 V1 B 24:10 C 25:00", "N1 ride 2 V2 C 07:00 A 08:00").rows()
    )


def test_a_duty_that_the_base_duties_lack_takes_its_depot_kind_and_hours_from_its_trains(tmp_path):
    stage = make_stage(TRAINS, ["C1 C day 05:00 12:00"], depots={"C": {"station": "C"}, "A": {"station": "A"}})
    bases = read(tmp_path, FORMS["by train"], stage).base_duties.select("duty", "depot", "kind", "sign_on", "sign_off")
    assert bases.rows()[::2] == [("D1", "A", "day", 20400, 26700), ("N1", "A", "overnight", 78000, 21900)]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("duty,from,to\nD1,A,B\n", "trains"),
        ("duty,train\nD1,\n", "no row names a train"),
        ("duty,train\n,T1\n", "row 2"),
    ],
)
def test_a_table_without_trains_or_duties_is_refused(tmp_path, text, said):
    with pytest.raises(InputRefused, match=said):
        read(tmp_path, text)
