"""The sheets that hold what `scenario.toml` does, and the tables that other sheets may hold."""

from collections.abc import Sequence

from data_contracts.rules import Rules
from data_contracts.scenario import ScenarioSpec
from tasks.ingest import absences, crew_tables, cycles, duty_table, long_form, positions, roster
from tasks.ingest.book.keys import Slot
from tasks.ingest.table import Column
from tasks.ingest.toml_file import Key

SCENARIO, RULES = Slot(ScenarioSpec), Slot(Rules)
SETTINGS_SHEETS = {
    "scenario": "シナリオ",
    "stages": "段階",
    "closures": "不通区間",
    "depots": "区所",
    "calendar": "カレンダー",
    "bans": "乗務禁止",
}
# A key that is left empty takes the sheet of its own name, if that has rows.
USUAL_SHEETS: dict[Key, str] = {
    ("rules",): "条件",
    ("stations",): "駅",
    ("base_duties",): "基本行路",
    ("base_plan",): "行路表",
    ("transfers",): "特殊便乗",
    ("calendar", "absences"): "欠勤",
    ("calendar", "roster"): "勤務表",
    ("calendar", "cycles"): "交番",
    ("calendar", "positions"): "交番位置",
}
KEY_COLUMNS = (
    Column("key", "setting rule 項目 キー"),
    Column("value", "値 設定値"),
    Column("unit", "単位", required=False),
    Column("help", "説明", required=False),
    Column("note", "notes comment 備考 メモ", required=False),
)
CLOSURE_COLUMNS = (
    Column("from", "起点 自"),
    Column("to", "終点 至"),
    Column("reopens", "stage 再開 再開段階"),
    Column("closes", "不通 不通段階 不通開始", required=False),
)
# By the key that names the table.
TABLE_COLUMNS: dict[str, Sequence[Column]] = {
    "stations": crew_tables.STATION_COLUMNS,
    "base_duties": crew_tables.BASE_DUTY_COLUMNS,
    "transfers": crew_tables.TRANSFER_COLUMNS,
    "jobs": crew_tables.JOB_COLUMNS,
    "absences": absences.ABSENCE_COLUMNS,
    "roster": roster.ROSTER_COLUMNS,
    "cycles": cycles.CYCLE_COLUMNS,
    "positions": positions.POSITION_COLUMNS,
    **dict.fromkeys(("base_plan", "pinned", "keep_close_to"), duty_table.DUTY_TABLE_COLUMNS),
    "file": long_form.CALL_COLUMNS,
}


def role_of(key: Key) -> str:
    """What the file that the key names is for, as `TABLE_COLUMNS` has it."""
    return "base_plan" if key[0] == "base_plan" else str(key[-1])
