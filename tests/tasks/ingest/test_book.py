"""A scenario in one workbook: converted both ways, typed as people type, and refused by sheet and cell."""

import datetime
import shutil
import subprocess
from importlib import resources
from pathlib import Path

import openpyxl
import pytest

import kouro
from data_contracts.messages import say
from data_contracts.problems import InputRefused
from tasks.ingest.book import layout
from tasks.ingest.scenario import load_scenario
from tasks.ingest.settings_file import file_keys
from tasks.starter.convert import convert
from tasks.validate import validate
from tests.support.english import english_in
from tests.support.exports import WEDNESDAY, write_feed
from tests.support.scenarios import BASE_DUTIES, FULL_PLAN, RULES, SCENARIO, write_scenario

EVERY_KIND_OF_KEY = """\
# Kept with the scenario.
name = "=1+1"  # and with its key
language = "ja"
encoding = "cp932"
steady = true
deadhead_weight = 0.25
timetable = { file = "normal.csv", min_turnaround = 4, day_starts = "02:30", leave_out = ["7", "8"] }
timetables = { "Sat. & Sun." = ["first.csv", "more.csv"] }
stations = "stations.csv"
base_duties = "base_duties.csv"
base_plan = { weekday = "usual.csv" }
transfers = "transfers.csv"
rules = "rules.toml"

[depots.A]
station = "A"
range = ["A – B", "C"]
also_at = ["C"]
rules = "depot a.toml"

[[stages]]
name = "1-2"
date = 2026-07-09
draft = { turn_back = ["B"], without_types = ["rapid"] }
unavailable = ["A-02"]
lost_transfers = [["A", "C"]]
max_work_days = { A = 3 }
running = true

[[stages]]
name = "full"  # if the bridge holds
date = 2026-08-20
reopens = [["B", "C"]]
timetable = "normal.csv"
objective = "balanced"
keep_close_to = "previous"
pinned = "pinned.csv"
bans = [{ duty = "A-02", trains = ["101", "102"] }, { duty = "A-01", trains = ["204"] }]

[[stages]]
name = "again"
date = 2026-08-25
starts = "14:00"
first_day = { file = "first.csv", without_remarks = ["a, b"], keep_apart = true }
rules = "depot a.toml"
closed = [["A", "B"]]
amend = true
closes = [["B", "C"]]
draft = { slow = [{ section = ["A", "B"], minutes = 4 }], own_timetable = false }

[calendar]
until = 2026-08-31
week = ["weekday", "weekday", "weekday", "weekday", "weekday", "Sat. & Sun.", "Sat. & Sun."]
dates = { 2026-08-14 = "Sat. & Sun." }
absent = { 2026-08-21 = ["A-01"] }
absences = "absences.csv"
cycles = "cycles.csv"
positions = "positions.csv"
days_off = ["RDO", "1-2"]
other_work = ["office"]
time_zone = "Asia/Tokyo"
notice = 15
"""


def meaning(path):
    """All that the solver would be given, and every setting but the names of files."""
    loaded = load_scenario(path)
    assert not loaded.problems
    settings = loaded.scenario.model_dump(mode="json", exclude={"depots": {"__all__": {"rules"}}})
    for (*above, last), _ in file_keys(loaded.scenario):
        table = settings
        for part in above:
            table = table[part]
        table[last] = None
    tables = [loaded.stations, loaded.base_duties, loaded.transfers, loaded.absences, loaded.roster]
    tables += [*loaded.jobs.values(), *loaded.plans.values(), *(one.calls for one in loaded.timetables.values())]
    rows = [table.drop("row", "file", strict=False).rows() for table in tables if table is not None]
    return settings, loaded.stage_rules, loaded.rules, loaded.depot_rules, rows


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = write_scenario(tmp_path_factory.mktemp("book") / "tiny")
    convert(folder, folder.with_suffix(".xlsx"))
    return folder


@pytest.fixture
def edited(tiny, tmp_path):
    def edit(change):
        book = openpyxl.load_workbook(tiny.with_suffix(".xlsx"))
        change(book)
        book.save(tmp_path / "tiny.xlsx")
        return tmp_path / "tiny.xlsx"

    return edit


def value_of(sheet, key):
    return next(row[1] for row in sheet.iter_rows() if row[0].value == key)


def put(sheet, place, value):
    """In a cell, or beside a key."""

    def change(book):
        (book[sheet][place] if place[0].isupper() else value_of(book[sheet], place)).value = value

    return change


def test_convert_goes_both_ways_without_loss(tmp_path):
    night = 'max_work = 480\nnight = [{ from = "22:00", to = "29:00", max_spread = 600 }]'
    weekly = "max_days_in_a_row = 6\nperiods = [{ days = 7, max_work = 2400 }, { days = 28, max_driving = 6000 }]\n"
    folder = write_scenario(
        tmp_path / "folder",
        scenario=EVERY_KIND_OF_KEY,
        rules='empty_stock = ["a, b", "[]"]\n' + weekly + RULES.replace("max_work = 480", night),
        usual="duty,train 1,train 2\nA-01,101,102\n",
        pinned="".join(FULL_PLAN.splitlines(keepends=True)[:3]),
        absences="date,duty,crew,from,to\n2026-08-24,A-03,,,\n,,Abe,2026-08-10 09:00,2026-08-12\n",
        cycles="cycle,1,2,3\nK,A-01,RDO,office\n",
        positions="crew,position,date\nAbe,1,2026-08-10\n",
        more="train,A,B\n301,12:00,12:30\n",
        stations="station,relief,beds,bed_count,bed_price,valid_until\nA,yes,yes,3,7500,\nB,no,no,,,\nC,yes,yes,,,2026-09-30\n",
        transfers="from,to,mode,minutes,fare,valid_from\nA,C,taxi,50,12.5,2026-07-10\n",
        base_duties=BASE_DUTIES.replace("sign_off", "sign_off,sign_on_at,sign_off_at").replace(
            "15:00\n", "15:00,A,C\n"
        ),
    )
    (folder / "depot a.toml").write_text("meals = []\n[day]\nmax_work = 470\n")
    assert convert(folder, tmp_path / "book.xlsx") == []
    convert(tmp_path / "book.xlsx", tmp_path / "back")
    assert meaning(folder) == meaning(tmp_path / "book.xlsx") == meaning(tmp_path / "back")
    text = (tmp_path / "back" / "scenario.toml").read_text("utf-8")
    assert 'name = "full"  # if the bridge holds' in text
    assert text.startswith('# Kept with the scenario.\n\nname = "=1+1"  # and with its key\n')


def test_a_cell_may_name_a_sheet_for_each_direction(edited):
    def change(book):
        for row in ["train", "A", "B"], ["301", "12:00", "12:30"]:
            (book["more"] if "more" in book else book.create_sheet("more")).append(row)
        book["stages"]["C2"] = "first, more"

    assert load_scenario(edited(change)).scenario.stages[0].timetable.files == ("[first]", "[more]")


def test_a_feed_stays_beside_the_workbook(cli, tmp_path):
    folder = write_scenario(tmp_path / "folder")
    named = f'{{ file = "{write_feed(folder).name}", date = {WEDNESDAY} }}'
    write_scenario(folder, scenario=SCENARIO.replace('"normal.csv"', named))
    result = cli("convert", folder, tmp_path / "new" / "book.xlsx")
    assert "keep them beside the workbook" in result.out
    assert meaning(tmp_path / "new" / "book.xlsx") == meaning(folder)


def test_convert_overwrites_nothing(cli, tiny):
    assert "this file exists" in cli("convert", tiny, tiny.with_suffix(".xlsx")).err
    assert "already has" in cli("convert", tiny.with_suffix(".xlsx"), tiny).err
    assert (tiny / "rules.toml").read_text() == RULES
    assert not list(tiny.glob(".*"))


def test_every_rule_has_its_help_and_closures_offer_the_stations(tiny):
    book = openpyxl.load_workbook(tiny.with_suffix(".xlsx"))
    rules = {row[0]: row for row in book["rules"].iter_rows(min_row=2, values_only=True) if row[0]}
    assert {key.split(".")[0].split("[")[0] for key in rules} == set(layout.RULES.fields)
    assert all(row[3] for row in rules.values())
    assert rules["max_spell"][1:3] == (180, "min")
    assert "stations!$A$2:$A$5000" in [one.formula1 for one in book["closures"].data_validations.dataValidation]


def shouted(book):
    for sheet in book:
        title, sheet.title = sheet.title.upper(), "-"
        sheet.title = title
        keys = sheet["A"] if title in ("SCENARIO", "RULES", "CALENDAR") else ()
        for cell in (*sheet[1], *keys):
            cell.value = cell.value and f" {cell.value.upper().replace('_', ' ')}"


def titled_with_gaps(book):
    for sheet in book:
        sheet.insert_rows(3)
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["A1"] = "July, draft 2"


def as_excel_makes_of_typing(book):
    put("rules", "meals[1].from", datetime.time(11))(book)
    put("rules", "max_spell", "１８０分")(book)
    put("stages", "B2", "2026/7/9")(book)
    put("closures", "C2", "Full")(book)


def without_the_usual_sheets_keys(book):
    for key in "rules", "stations", "transfers":
        book["scenario"].delete_rows(value_of(book["scenario"], key).row)


def in_japanese(book):
    for name, japanese in layout.SETTINGS_SHEETS.items():
        book[name].title = japanese


@pytest.mark.parametrize(
    "typing", [shouted, titled_with_gaps, as_excel_makes_of_typing, without_the_usual_sheets_keys, in_japanese]
)
def test_typed_as_people_type_it_means_the_same(tiny, edited, typing):
    assert meaning(edited(typing)) == meaning(tiny)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (put("rules", "max_spell", "long"), 'sheet "rules", cell B10, max_spell: this must be a whole number'),
        (put("rules", "max_spell", None), 'sheet "rules", cell B10, max_spell: this needs a value. Fill in its cell'),
        (put("rules", "transfers_anywhere", "maybe"), "this must be yes or no"),
        (put("rules", "A10", "meals[5]"), "this has several parts"),
        (
            put("depots", "B2", "Y"),
            'cell B2, station: unknown station (found "Y"). Correct it, or add the station to sheet',
        ),
        (put("rules", "max_spell", datetime.time(3)), 'sheet "rules", cell B10, max_spell: this must be a whole'),
        (put("rules", "A10", "max_spel"), 'cell B10, max_spel: this key is unknown (found "max_spel"). Did you mean'),
        (put("rules", "A10", "sign_on"), 'cell B10: this is given twice: see sheet "rules", cell B2'),
        (put("stations", "B3", "maybe"), 'sheet "stations", cell B3, relief: '),
        (put("base_duties", "B2", "Z"), 'sheet "base_duties", cell B2, depot: unknown depot'),
        (put("first", "D3", "BB"), 'sheet "first", cell D3, station: unknown station'),
        (put("depots", "B2", "Z"), 'sheet "depots", cell B2'),
        (put("closures", "B2", "Z"), 'sheet "closures", cell B2'),
        (put("closures", "C2", "ful"), 'sheet "closures", cell C2: unknown stage (found "ful"). Did you mean "full"?'),
        (put("stages", "B2", "7/9/26"), 'sheet "stages", cell B2'),
        (put("stages", "A2", datetime.date(2026, 1, 2)), 'sheet "stages", cell A2: '),
        (put("stages", "C2", "frist"), 'sheet "frist": there is no such sheet. Did you mean "first"?'),
        (put("calendar", "until", "2026-08-31"), 'sheet "calendar", cell B3'),
        (lambda book: setattr(book["closures"], "title", "closure"), 'this looks like the sheet "closures"'),
        (lambda book: book.remove(book["stages"]), 'the workbook has no sheet "stages"'),
    ],
)
def test_an_error_names_the_sheet_and_the_cell(edited, change, expected):
    with pytest.raises(InputRefused) as refused:
        validate(load_scenario(edited(change)))
    assert str(refused.value).startswith("tiny.xlsx")
    assert expected in str(refused.value)
    assert not english_in(say(str(refused.value), "ja"))


def test_the_api_and_the_commands_take_it(cli, tiny, tmp_path):
    book = tiny.with_suffix(".xlsx")
    (tmp_path / "duties.csv").write_text(FULL_PLAN)
    assert kouro.check_plan(kouro.load_scenario(book), "full", tmp_path / "duties.csv").summary["work_days"] == 3
    assert cli("check", book, "--stage", "full", tmp_path / "duties.csv").status == 0
    assert "never writes into your workbook" in cli("base", book, "--replace").err
    assert 'paste them over those in sheet "base_duties"' in cli("base", book, "--out", tmp_path / "base.csv").out


@pytest.mark.slow
def test_a_run_stores_the_workbook_and_replays(cli, tiny, planned, tmp_path):
    book, out = shutil.copy(tiny.with_suffix(".xlsx"), tmp_path), tmp_path / "other"
    assert cli("plan", book, "--out", out, "--effort", "quick").status == 0
    duties = Path("latest", "full", "duties.csv")
    assert (out / duties).read_bytes() == (planned.out / duties).read_bytes()
    Path(book).unlink()
    assert "identical, byte for byte" in cli("replay", "latest", "--out", out).out


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_demo_saved_by_libreoffice_means_the_same(tmp_path):
    demo = Path(str(resources.files("config") / "demo"))
    convert(demo, tmp_path / "demo.xlsx")
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
    subprocess.run([*command, "xlsx", "--outdir", "saved", "demo.xlsx"], cwd=tmp_path, check=True, timeout=300)
    assert meaning(tmp_path / "saved" / "demo.xlsx") == meaning(demo)
