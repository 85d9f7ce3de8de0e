from tasks.report.itinerary import Itineraries
from tasks.report.plan import read_plan
from tasks.report.words import Words
from tests.tasks.report.records import FILES, SHORT, make_record, write_files


def card(record, duty, language="en"):
    plan = read_plan(record)
    entries = Itineraries(plan, Words(language)).of(plan.duties[duty])
    return [
        " ".join(filter(None, (e.what, e.train, e.origin, e.start, e.destination, e.end, *e.notes))) for e in entries
    ]


def test_an_overnight_duty_line_by_line(record):
    assert card(record, "A-03") == [
        "Sign-on A 17:40",
        "Work 202 A 18:00 C 18:45 Bring out V2",
        "Break C 18:45 19:05 20 min",
        "Work 203 C 19:05 A 19:50 Stable V2",
        "Dinner A 19:50 23:20 3 h 30 min",
        "Work 204 A 23:20 C 24:20 Bring out V2 Stable V2",
        "Sleep C 24:20 06:00 5 h 40 min",
        "Work 201 C 06:00 A 07:00 Bring out V2 Stable V2",
        "Sign-off A 07:10",
    ]


def test_each_crew_knows_whom_it_relieves_and_who_relieves_it(record):
    assert card(record, "A-01")[1] == "Work 101 A 07:00 C 08:00 Bring out V1 Relieved by C-01"
    assert card(record, "C-01")[1:3] == ["Work 102 C 08:20 A 09:20 Relieve A-01 Stable V1", "Taxi A 09:25 C 10:15"]
    assert card(record, "C-01", "ja")[1].startswith("乗務 102 C 08:20 A 09:20 A-01から引継")


def test_a_crew_is_told_when_nobody_takes_over(folder):
    assert card(make_record(folder, plan=SHORT), "A-01")[1].endswith("No crew takes over")


def test_staying_on_a_train_past_a_relief_point_is_one_line(tmp_path):
    write_files(tmp_path, stations=FILES["stations"].replace("B,no", "B,yes"))
    record = make_record(tmp_path, plan=["A-01 work 1 V1 A 07:00 B 07:30", "A-01 work 1 V1 B 07:31 C 08:00"])
    assert card(record, "A-01")[1].startswith("Work 101 A 07:00 C 08:00")


def test_a_trip_of_two_trains_is_two_lines(folder):
    record = make_record(folder, "first", ["A-01 work 1 V1 A 07:00 A 08:10"])
    assert card(record, "A-01")[1:3] == ["Work 101 A 07:00 B 07:30 Bring out V1", "Work 102 B 07:40 A 08:10 Stable V1"]


def test_a_job_shows_its_type_where_it_has_one(tmp_path):
    jobs = "job,type,from,start,to,end\nJ1,shunting,A,16:00,A,16:30\nJ2,,A,16:40,A,17:00\n"
    write_files(tmp_path, scenario='jobs = "jobs.csv"\n' + FILES["scenario"], jobs=jobs)
    record = make_record(tmp_path, plan=["A-02 work 1 J1 A 16:00 A 16:30", "A-02 work 1 J2 A 16:40 A 17:00"])
    assert card(record, "A-02")[1:3] == ["Job J1 A 16:00 A 16:30 shunting", "Job J2 A 16:40 A 17:00"]


def test_breaks_and_sleep_add_up_as_the_verifier_counts_them(record):
    for duty in read_plan(record).duties.values():
        for kind in "break", "sleep":
            assert sum(step.end - step.start for step in duty.steps if step.kind == kind) == duty.workload[f"{kind}_s"]
        assert (duty.sign_on, duty.sign_off) == (duty.workload["sign_on"], duty.workload["sign_off"])


def test_the_work_at_both_ends_of_the_night_has_lines_of_its_own(tmp_path):
    rules = FILES["rules"].replace("min_sleep", "before_sleep = 10\nafter_sleep = 20\nmin_sleep")
    record = make_record(write_files(tmp_path, rules=rules))
    assert card(record, "A-03")[6:9] == [
        "Before sleep C 24:20 24:30 10 min",
        "Sleep C 24:30 05:40 5 h 10 min",
        "After sleep C 05:40 06:00 20 min",
    ]
    duty = read_plan(record).duties["A-03"]
    assert (duty.driving, duty.longest_stretch) == (210 * 60, 90 * 60)
