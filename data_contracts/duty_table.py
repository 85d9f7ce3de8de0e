"""A duty table (行路表) as it was typed, and the words that depots use in one."""

import pyarrow as pa

from data_contracts import tables

BASE_CELLS = ("depot", "kind", "sign_on", "sign_off")  # what a duty table may say of a duty's base duty

# A row for each train or transfer. Only `duty` is always filled. `activity` may also be "sleep", or "pause" for a row
# that names no journey. `hold` says what a pin holds: the "duty", or each "train". The rest is as in BASE_DUTIES.
DUTY_TABLE = pa.schema(
    [
        *tables.PLAN,
        ("hold", pa.string()),
        *(tables.BASE_DUTIES.field(name) for name in BASE_CELLS),
        ("row", pa.int32()),
    ]
)
# Each word with its other spellings.
ACTIVITIES = {
    "work": "乗務 本務 運転 drive",
    "ride": "便乗 便 passenger pass deadhead",
    "transfer": "特殊便乗 移動 タクシー taxi",
}
SLEEP = "泊 泊まり 泊り 仮眠 睡眠 宿泊 overnight"
PAUSE = "休憩 食事 出勤 退勤 予備 待機 break meal sign_on sign_off standby spare"
