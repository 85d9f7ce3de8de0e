"""A tiny scenario folder: the line A - B - C, with B - C closed in stage "first" and open in stage "full"."""

SCENARIO = """\
name = "tiny"
timetable = "normal.csv"
stations = "stations.csv"
base_duties = "base_duties.csv"
transfers = "transfers.csv"
rules = "rules.toml"

[depots.A]
station = "A"

[[stages]]
name = "first"
date = 2026-07-09
timetable = "first.csv"

[[stages]]
name = "full"
date = 2026-08-20
reopens = [["B", "C"]]
timetable = "normal.csv"
"""
RULES = """\
sign_on = 20
sign_off = 10
late_sign_off = 60
handover = 1
stabling = 40
min_connection = 5
spell_interval = 15
max_spell = 180
min_break = 20
breaks = [{ work_over = 360, at_least = 45 }]
meals = [{ name = "lunch", from = "11:00", to = "14:00", minutes = 30 }]

[day]
max_spread = 660
max_work = 480

[overnight]
max_spread = 1560
max_work = 840
min_sleep = 300
"""
STATIONS = """\
station,relief,beds
A,yes,yes
B,no,no
C,yes,yes
"""
BASE_DUTIES = """\
duty,depot,kind,sign_on,sign_off
A-01,A,day,06:30,15:00
A-02,A,day,15:00,24:30
A-03,A,overnight,16:00,10:00
"""
TRANSFERS = """\
from,to,mode,minutes
A,C,taxi,50
"""
# 4 trains, 2 trips: no relief is possible at B.
FIRST = """\
vehicle,train,type,station,arrival,departure
V1,101,local,A,,07:00
V1,101,local,B,07:30,
V1,102,local,B,,07:40
V1,102,local,A,08:10,
V1,103,local,A,,18:00
V1,103,local,B,18:30,
V1,104,local,B,,18:40
V1,104,local,A,19:10,
"""
# 6 trains, 6 trips. The last train crosses midnight, and its crew sleeps at C.
NORMAL = """\
vehicle,train,type,station,arrival,departure
V1,101,local,A,,07:00
V1,101,local,B,07:30,07:31
V1,101,local,C,08:00,
V1,102,local,C,,08:20
V1,102,local,B,08:49,08:50
V1,102,local,A,09:20,
V2,201,local,C,,06:00
V2,201,local,B,06:29,06:30
V2,201,local,A,07:00,
V2,202,rapid,A,,18:00
V2,202,rapid,C,18:45,
V2,203,rapid,C,,19:05
V2,203,rapid,A,19:50,
V2,204,local,A,,23:20
V2,204,local,B,23:50,23:51
V2,204,local,C,24:20,
"""
# The best plan of stage "full": 3 work days and no deadhead.
FULL_PLAN = """\
duty,activity,day,vehicle,from,start,to,end
A-01,work,1,V1,A,07:00,C,08:00
A-01,work,1,V1,C,08:20,A,09:20
A-03,work,1,V2,A,18:00,C,18:45
A-03,work,1,V2,C,19:05,A,19:50
A-03,work,1,V2,A,23:20,C,24:20
A-03,work,2,V2,C,06:00,A,07:00
"""
FILES = {
    "scenario": SCENARIO,
    "rules": RULES,
    "stations": STATIONS,
    "base_duties": BASE_DUTIES,
    "transfers": TRANSFERS,
    "first": FIRST,
    "normal": NORMAL,
}


def write_scenario(folder, **overrides):
    """Write the scenario, and return its folder. Each keyword names a file without its suffix, and gives its text,
    its bytes, an (old, new) pair to replace in it, or None to leave it out. Other names add CSV files.

    Text added to SCENARIO belongs to stage "full".
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in (FILES | overrides).items():
        if isinstance(content, tuple):
            assert content[0] in FILES[name], f"{name} has no {content[0]!r}"
            content = FILES[name].replace(*content)
        if content is not None:
            path = folder / f"{name}.{'toml' if name in ('scenario', 'rules') else 'csv'}"
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder
