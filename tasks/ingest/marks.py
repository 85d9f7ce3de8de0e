"""What a roster writes where a person starts no base duty."""

from collections.abc import Collection

from data_contracts.calendar import Calendar
from data_contracts.names import fold
from tasks.ingest.table import header_key

_DAY_OFF = (
    "休 公 公休 休日 休み 休暇 特休 特 年休 年 有休 有給 代休 振休 指定休 週休 調休 非休 法休 病欠 欠勤 欠"
    " 病休 病 忌引 忌引き 忌 慶弔 産休 育休 介休 介護 看護 生休 夏休 休職 公傷 組休 特別休暇 年次休暇 有給休暇 病気休暇"
    " off rest leave holiday sick rd al x × / ― ー – — rest_day day_off annual_leave vacation"
)
_MORNING_AFTER = "明 明け 泊明 泊明け 非 非番 〃 → ~ > >> after"
_OTHER_WORK = "予 予備 研修 訓練 出張 教育 講習 会議 健診 内勤 見習 reserve spare standby training"


class Marks:
    """The usual marks and the calendar's own. A base duty's name outranks both."""

    def __init__(self, duties: Collection[str], calendar: Calendar | None = None) -> None:
        self.duties = duties
        own = ((calendar.days_off, "off"), (calendar.other_work, "work")) if calendar else ()
        usual = (["", *f"{_DAY_OFF} {_MORNING_AFTER}".split()], "off"), (_OTHER_WORK.split(), "work")
        self._usual = {header_key(word): kind for words, kind in usual for word in words}
        self._own = {_key(word): kind for words, kind in own for word in words}

    def of(self, text: str | None) -> str | None:
        """ "off" or "work" for a mark or an empty cell, and None for what must be a duty."""
        if text in self.duties:
            return None
        return self._own.get(_key(text or "")) or self._usual.get(header_key(text or ""))


def _key(mark: str) -> str:
    return fold(mark).casefold()
