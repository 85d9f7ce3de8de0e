import datetime

import openpyxl
import pytest

from tests.support.exports import read, refusal_of, trains_of, warnings_of, workings_of

TRAINS = {"101": "A 05:30, B 05:40/05:42, C 05:50", "103": "A 23:50, C 24:05"}
PLAIN = "train,,101,103\nA,dep,5:30,23:50\nB,arr,5:40,|\n,dep,5:42,|\nC,arr,5:50,24:05\n"


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "grid.csv").write_bytes(text.encode(encoding))
        return tmp_path / "grid.csv"

    return write


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace("24:05", "0:05"),
        "Weekdays from July\n\n" + PLAIN,
        PLAIN.replace("train,", ","),
        "Weekdays from July\n" + PLAIN.replace("train,", "下り,"),
        PLAIN.replace("train,", "下り,列車番号"),
        "station,101,103\nA,5:30,23:50\nB,5:40,\nB,5:42,\nC,5:50,24:05\n",
        "駅＼列車番号,101,103\nA発,５：３０,２３：５０\nB着,540,レ\nB発,542,レ\nC着,550,005\n",
        "列車番号,,,101,103\n行先,,,C,C\n0.0,A,発,530,2350\n3.5,B,着,540,ﾚ\n,,発,542,ﾚ\n12,C,着,550,5\n",
        "km,station,101,103\n0,A,5:30,23:50\n12,B (arr),5:40,--\n12,B (dep),5:42,--\n25,C,5:50,24:05\n",
        "列車番号,,101,103\nA,番線,1,2\n,発,530,2350\nB,着,540,\n,発,542,\nC,着,550,005\n,番線,3,3\n",
        "train,101,103,,checked by\nA,5:30,23:50,A,Sato\nB,5:40,,B\nB,5:42,,B\nC,5:50,24:05,C,Ito\n",
        "train,101,103\nC,5:50,24:05\nB,5:42,\nB,5:40,\nA,5:30,23:50\n",
    ],
)
def test_layouts(save, text):
    imported = read(save(text))
    assert (trains_of(imported), imported.warnings) == (TRAINS, ())


@pytest.mark.parametrize("encoding", ["cp932", "utf-16"])
def test_types_vehicles_and_two_directions(save, encoding):
    text = (
        "下り\n運用,11,12\n列車番号,1M,3M\n種別,普通,快速\n京都,600,700\n亀岡,620,715\n\n"
        "上り\n運用,12,11\n列車番号,2M,4M\n種別,普通,普通\n亀岡,730,800\n京都,750,820\n"
    )
    imported = read(save(text, encoding))
    assert workings_of(imported) == {"11": ["1M", "4M"], "12": ["3M", "2M"]}
    assert imported.calls.filter(train="3M")["type"].to_list() == ["快速", "快速"]
    assert trains_of(imported)["2M"] == "亀岡 07:30, 京都 07:50"


def test_excel_time_cells_on_a_sheet_for_each_direction(tmp_path):
    down = [["train", 101], ["A", datetime.time(23, 30)], ["B", datetime.timedelta(hours=24, minutes=5)]]
    up = [["train", 102], ["B", datetime.time(6)], ["A", 630]]
    imported = read(workbook(tmp_path / "grid.xlsx", 下り=down, 上り=up, notes=[["From July"]]))
    assert trains_of(imported) == {"101": "A 23:30, B 24:05", "102": "B 06:00, A 06:30"}


def test_sheets_for_different_days_need_a_choice(tmp_path):
    rows = [["train", 1], ["A", "6:00"], ["B", "6:30"]]
    path = workbook(
        tmp_path / "grid.xlsx", 平日下り=rows, 平日上り=[["train", 2], ["B", "7:00"], ["A", "7:30"]], 休日下り=rows
    )
    assert "--diagram" in refusal_of(path)
    assert "平日, 休日" in refusal_of(path)
    assert read(path, diagram="平日").trains == 2


@pytest.mark.parametrize(("old", "place"), [("5:42", "row 4, column C"), ("23:50", "row 2, column D")])
def test_a_cell_that_is_no_time_is_named(save, old, place):
    assert f'{place}: this is not a clock time (found "5:72")' in refusal_of(save(PLAIN.replace(old, "5:72")))


def test_a_train_whose_times_are_all_unreadable_is_not_taken_for_a_label(save):
    assert "row 2, column B" in refusal_of(save("train,101,103\nA,5h,6:00\nB,5.4,6:10\n"))


def test_trains_without_two_times_are_named(save):
    imported = read(save("train,1,3,5,7\nA,,6:00,7:00,\nB,,6:30,,\n"))
    assert list(trains_of(imported)) == ["3"]
    assert "no times: 1, 7" in warnings_of(imported)
    assert "fewer than two stations: 5" in warnings_of(imported)
