"""Every table, in every form that people save, gives the same stage as the clean file."""

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario
from tasks.split.stage_input import load_stage
from tests.support.saving import FORMS, as_csv, as_old_workbook, as_workbook, rows_of
from tests.support.scenarios import FILES, FULL_PLAN, NORMAL, RULES, SCENARIO, write_scenario

TABLES = {name: FILES[name] for name in ("stations", "base_duties", "transfers", "first", "normal")} | {
    "jobs": "job,type,from,start,to,end\nJ1,shunting,A,09:40,A,10:10\n",
    "pinned": FULL_PLAN,
}
WITH_ALL_TABLES = SCENARIO + 'jobs = "jobs.csv"\npinned = "pinned.csv"\n'


def stage(folder, **files):
    data = load_stage(write_scenario(folder, **({"scenario": WITH_ALL_TABLES} | TABLES | files)), "full")
    frames = data.trips, data.stations, data.base_duties, data.transfers, data.pinned
    return [data.terms, *(frame.rows() for frame in frames)]


def refusal(folder, **files):
    with pytest.raises(InputRefused) as refused:
        stage(folder, **files)
    return str(refused.value)


def warnings(folder, normal):
    return [str(warning) for warning in load_scenario(write_scenario(folder, normal=normal)).normal.warnings]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return stage(tmp_path_factory.mktemp("clean"))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_stage(tmp_path, clean, form):
    assert len(clean[1]) == 7
    assert stage(tmp_path, **{name: FORMS[form](rows_of(text)) for name, text in TABLES.items()}) == clean


def test_one_workbook_holds_every_table(tmp_path, clean):
    sheets = [(name, rows_of(TABLES[name])) for name in ("stations", "base_duties", "transfers", "first", "normal")]
    scenario = WITH_ALL_TABLES
    for name, _ in sheets:
        source = f'{{ file = "all.csv", diagram = "{name}" }}' if name in ("first", "normal") else '"all.csv"'
        scenario = scenario.replace(f'"{name}.csv"', source)
    assert stage(tmp_path, scenario=scenario, all=as_workbook(*sheets)) == clean
    unchosen = scenario.replace(', diagram = "normal"', "")
    assert "Choose one as the diagram: first, normal" in refusal(tmp_path, scenario=unchosen)


def test_a_train_may_be_named_on_its_first_row_only(tmp_path, clean):
    rows = rows_of(NORMAL)
    merged = [
        ["", "", "", *row[3:]] if row[:3] == above[:3] else row for above, row in zip([[], *rows], rows, strict=False)
    ]
    assert stage(tmp_path, normal=as_csv(merged)) == clean


def test_the_small_hours_end_the_day_where_a_train_crosses_midnight(tmp_path, clean):
    files = {name: TABLES[name].replace("24:", "0:") for name in ("normal", "base_duties")}
    assert stage(tmp_path, **files) == clean
    late = files["normal"] + "V2,205,local,C,,2:50\nV2,205,local,A,3:20,\n"
    assert stage(tmp_path, normal=late)[1][6][4:7] == (26 * 3600 + 3000, "A", 27 * 3600 + 1200)
    early_start = WITH_ALL_TABLES.replace('"normal.csv"', '{ file = "normal.csv", day_starts = "02:00" }')
    assert stage(tmp_path, normal=late, scenario=early_start)[1][2][4] == 2 * 3600 + 3000


def test_small_hours_with_no_train_across_midnight_get_a_warning(tmp_path):
    normal = NORMAL.replace("24:20", "23:59") + "V3,205,local,C,,0:20\nV3,205,local,A,0:50,\n"
    assert "write 24:20" in warnings(tmp_path, normal)[0]


def test_names_that_a_spreadsheet_changed_find_their_originals(tmp_path):
    def renamed(duty, vehicle):
        return FULL_PLAN.replace("A-01", duty).replace("V1", vehicle)

    files = {"base_duties": ("A-01", "1-2"), "normal": NORMAL.replace("V1", "007")}
    assert stage(tmp_path, pinned=renamed("1月2日", "7.0"), **files) == stage(
        tmp_path, pinned=renamed("1-2", "007"), **files
    )


@pytest.mark.parametrize(
    ("name", "encoding"), [("Gràcia", "cp1252"), ("表参道", "cp932"), ("京都", "euc_jp"), ("明○×", "utf-8")]
)
def test_a_name_keeps_its_letters(tmp_path, name, encoding):
    loaded = load_scenario(write_scenario(tmp_path, stations=f"{FILES['stations']}{name},no,no\n".encode(encoding)))
    assert loaded.stations["station"][-1] == name


def test_a_line_break_in_a_name_reads_as_a_space(tmp_path):
    def named(name, in_toml):
        files = {
            table: text.replace(",A,", f',"{name}",').replace("\nA,", f'\n"{name}",') for table, text in TABLES.items()
        }
        scenario = WITH_ALL_TABLES.replace('"A"', f'"{in_toml}"').replace("depots.A", f'depots."{in_toml}"')
        return stage(tmp_path, scenario=scenario, **files)

    assert named("A\r\nnorth", "A\\nnorth") == named("A north", "A north")


def test_a_station_or_type_typed_in_full_width_is_the_same(tmp_path):
    rules = 'empty_stock = ["rapid"]\n' + RULES
    typed = NORMAL.replace(",C,", ",Ｃ,").replace("rapid", "ｒａｐｉｄ")
    assert stage(tmp_path, normal=typed, rules=rules) == stage(tmp_path, rules=rules)


@pytest.mark.parametrize(
    ("normal", "warning"),
    [
        (("V2,203,rapid", "V2,203,Rapid"), 'row 13, column type: this is taken as another type than "rapid"'),
        (
            ("V2,203", ",203"),
            "row 13, column vehicle: some trains have no vehicle, so their vehicles are inferred: 203",
        ),
        (("203,rapid", "203,"), "some trains have no type"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(tmp_path, normal, warning):
    (found,) = warnings(tmp_path, normal)
    assert warning in found


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"stations": b"station,relief,beds\n\x81,yes,yes\n\x8d"}, "the text is damaged, or its encoding"),
        ({"stations": "station,relief,beds,Valid till\nA,yes,yes,2026-08-01\n"}, "row 1: this column seems to matter"),
        ({"stations": "station,relief,beds,conection\nA,yes,yes,5\n"}, 'Did you mean "connection"?'),
        ({"transfers": "from,to,mode,minutes,曜日\nA,C,taxi,50,平日\n"}, "this column seems to matter"),
        ({"stations": ("B,no", "B" * 1001 + ",no")}, "row 3, column station: it has a name or text of 1,001"),
        ({"stations": ("B,no,no", "B,x,no")}, 'row 3, column relief: this is not yes or no (found "x")'),
        ({"stations": ("relief", "releif")}, 'If "releif" is that column, rename it'),
        ({"stations": ("relief,beds", "relief,beds,Beds")}, "two columns have one name"),
        ({"stations": ("station,relief,beds\n", "")}, "no header row"),
        ({"stations": ("B,no", '"B,no')}, "row 3: a quoted cell never ends"),
        ({"stations": ("B,no", "B, North,no")}, "row 3: the row has more cells than the header"),
        ({"stations": b""}, "the file is empty"),
        ({"stations": b"PK\x03\x04junk"}, "the file is damaged"),
        ({"stations": b"\xd0\xcf\x11\xe0junk"}, "has a password"),
        ({"normal": as_old_workbook(rows_of(NORMAL.replace("V1", "#N/A")))}, "the cell holds a spreadsheet's"),
        ({"stations": None}, "there is no such file"),
        ({"normal": NORMAL[:-5]}, "the file ends within a row"),
        ({"normal": ("07:30", "7.30")}, 'row 3, column arrival: this is not a clock time (found "7.30")'),
        ({"normal": ("V1,101,local,A", "#N/A,101,local,A")}, "row 2, column vehicle: the cell holds a spreadsheet's"),
        ({"normal": ("V1,101,local,B", "V1,,local,B")}, "row 3, column train: the cell is empty"),
        ({"transfers": ("50", '"1,000"')}, "this is not a whole number"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(tmp_path, files, cause):
    assert cause in refusal(tmp_path, **files)


@pytest.mark.parametrize("limit", ["MAX_TABLE_ROWS", "MAX_TABLE_CELLS"])
def test_a_table_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(f"tasks.ingest.limits.{limit}", 5)
    assert "the table has more than" in refusal(tmp_path)
