"""Remarks on the days that a train runs, such as 休日運休 or "Mon-Fri only".

A remark is obeyed only where all of it is understood. In any doubt the train keeps its crew.
"""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from data_contracts.calendar import Calendar
from data_contracts.names import fold

Days = frozenset[int]  # Monday is 0, and a public holiday 7

_SATURDAY, _SUNDAY, _PUBLIC_HOLIDAY = 5, 6, 7
_EVERY_DAY, _WEEKDAYS, _DAYS_OFF = frozenset(range(8)), frozenset(range(5)), frozenset((5, 6, 7))
_HOLIDAY = r"休日|休|holidays?|hols?"
_ENGLISH = "m|mo|mon(?:day)?", "tu|tues?(?:day)?", "w|we|wed(?:nesday)?", "th|thu(?:rs?(?:day)?)?", "f|fr|fri(?:day)?"
_DAY_NAMES = [
    rf"{japanese}(?:曜日?)?|(?:{english})s?"
    for japanese, english in zip("月火水木金土日", (*_ENGLISH, "sa|sat(?:urday)?", "su|sun(?:day)?"), strict=True)
]
_GROUPS = {
    r"平日|weekdays?|working days?": _WEEKDAYS,
    r"週末|weekends?": _DAYS_OFF,
    r"毎日|全日|daily|every day": _EVERY_DAY,
    r"祝祭?日?|祭日|(?:public|bank) holidays?": frozenset((_PUBLIC_HOLIDAY,)),
}
_WORD = rf"(?<![a-z])(?>(?:{'|'.join((*_GROUPS, _HOLIDAY, *_DAY_NAMES))})(?![a-z]))\.?"
_UNTIL = r" ?(?:[-–~]|から|to|through|thru) ?"
_DAYS = rf"(?P<days>{_WORD}(?:(?:{_UNTIL}|(?:[ ,、・/&+と]|and|or|及び|および)*){_WORD})*)"
_STATEMENT = re.compile(
    r"(?:^|(?<=[ ,、。;(※*]))"
    r"(?P<before>(?:runs |operates |daily,? )?except |not |no service |does not (?:run|operate) |(?:runs |operates )?"
    rf"(?:only )?)(?:on )?{_DAYS} ?(?P<but>以外|を除[くき])?(?:は|に|のみ|だけ|限定|限り)* ?"
    r"(?P<after>運休|運転(?:しません|なし)|excepted|運転|運行|only)?(?:します|です)?(?=$|[ ,、。;.)])"
)
_CODES = {"so": "sat only", "sx": "except sat", "suo": "sun only", "sux": "except sun", "ssuo": "sat sun only"}
_ABOUT_DAYS = re.compile(
    r"運休|(?<!ワンマン)(?<!快速)(?<!直通)運[転行]|臨時|[休平祝]日|曜|土[休日]|週末|日祝|"
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun|week|holi|school)(?:days?)?|weekends?|days|m-f)\b"
)
# Beside a statement, these limit it to part of the way or of the year.
_CONDITION = re.compile(r"間|まで|から|以[遠降]|[0-9] ?[/月]|\b(?:between|from|to|beyond|until|school|stops?|calls?)\b")


class Verdict(NamedTuple):
    """What the remarks mean for one day type."""

    resting: list[str]  # their trains do not run
    unsure: list[str]  # their trains may not run on every such date, and keep their crews


def is_about_days(remark: str) -> bool:
    text = _plain(remark)
    return bool(_ABOUT_DAYS.search(text))


def running_days(remark: str, holiday: Days) -> Days | None:
    """None if the remark is not understood. `holiday` is what 休日 stands for: with Saturday, or without."""
    text = _plain(remark)
    match = next((one for one in _STATEMENT.finditer(text) if one[0] == text or _ABOUT_DAYS.search(one[0])), None)
    if match is None:
        return None
    rest = f"{text[: match.start()]} {text[match.end() :]}"
    says_what = match["before"] or match["but"] or match["after"] or not rest.strip(" .。()※*")
    if _ABOUT_DAYS.search(rest) or _CONDITION.search(rest) or not says_what:
        return None
    negations = (
        re.search("except|no", match["before"]),
        match["but"],
        re.search("休|しません|なし|excepted", match["after"] or ""),
    )
    days = _named_days(match["days"], holiday)
    return _EVERY_DAY - days if sum(map(bool, negations)) % 2 else days


def judge_remarks(remarks: Iterable[str], calendar: Calendar, day_type: str, served: Collection[str]) -> Verdict:
    """`served` are all the day types that run this timetable.

    Where Saturday has Sunday's day type, 休日 includes it. In a timetable for those days alone it cannot, since
    nobody would list a train that never runs.
    """
    own, all_served = _days_of(calendar, day_type), {day for name in served for day in _days_of(calendar, name)}
    with_saturday = calendar.week[_SATURDAY] == calendar.week[_SUNDAY] and not all_served <= _DAYS_OFF
    holiday = _DAYS_OFF if with_saturday else _DAYS_OFF - {_SATURDAY}
    types, verdict = {_plain(name): name for name in calendar.day_types}, Verdict([], [])
    for remark in remarks:
        named = [types.get(word) for word in re.split("[ ,、・;/]+", _plain(remark))]
        days = running_days(remark, holiday)
        if all(named) and (day_type in named or days is None or own.isdisjoint(days) or not own):
            verdict.resting.extend([] if day_type in named else [remark])
        elif days is None or not own or (own & days and own - days):
            verdict.unsure.append(remark)
        elif not own & days:
            verdict.resting.append(remark)
    return verdict


def _plain(remark: str) -> str:
    text = fold(remark).casefold()
    return _CODES.get(text, text)


def _named_days(text: str, holiday: Days) -> Days:
    days: set[int] = set()
    last, end = None, 0
    for word in re.finditer(_WORD, text):
        name = word[0].rstrip(".")
        day = next((number for number, names in enumerate(_DAY_NAMES) if re.fullmatch(names, name)), None)
        if day is None:
            days |= next((group for names, group in _GROUPS.items() if re.fullmatch(names, name)), holiday)
        elif last is not None and re.fullmatch(_UNTIL, text[end : word.start()]):
            days |= {(last + step) % 7 for step in range((day - last) % 7 + 1)}
        else:
            days.add(day)
        last, end = day, word.end()
    return frozenset(days | {_PUBLIC_HOLIDAY} if _SUNDAY in days else days)


def _days_of(calendar: Calendar, day_type: str) -> Days:
    """The days of the week that have the type. One that only single dates have is known by its name, if at all."""
    days = {number for number, name in enumerate(calendar.week) if name == day_type}
    if day_type == (calendar.holiday_type or calendar.week[_SUNDAY]):
        days.add(_PUBLIC_HOLIDAY)
    return frozenset(days) or running_days(day_type, frozenset((_PUBLIC_HOLIDAY,))) or frozenset()
