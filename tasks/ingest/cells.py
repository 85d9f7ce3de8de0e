"""Times, numbers and yes-or-no as people and spreadsheets write them.

Each reader takes a table's distinct cells and returns the value of those it can read, and under "" that of an
empty cell if it has one.
"""

import re
from collections.abc import Collection, Iterable

from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.names import fold

_CLOCK = re.compile(
    r"(?:(?P<day>1899[-/]12[-/]3[01]|1900[-/]0?1[-/]0?[0-9]|0?1/0?[01]/1900|01\.01\.1900)[ t])?"  # Excel's first days
    r"(?P<before>午前|午後|翌)? ?"
    r"(?P<hour>[0-9]{1,3}) ?[:時h] ?(?P<minute>[0-5][0-9]|[0-9](?=分))分?(?::?(?P<second>[0-5][0-9])(?:\.0+)?秒?)?"
    r" ?(?P<after>[ap](?:\.?m)?\.?)?"
)
_HALF_DAY = re.compile(r"^午[前後]|[0-9] ?[ap](?:\.?m)?\.?$")
_WITHOUT_COLON = re.compile(r"^([0-9]{1,2})(?:\.?([0-5][0-9]))?(?= ?[ap](?:\.?m)?\.?$)")  # 110p, 1.10 pm, 6 am
_DOTTED = re.compile(r"([0-9]{1,2})(?:[.,]([0-5][0-9]?)(?:\.([0-5][0-9]))?)?")
_DIGITS = re.compile(r"([0-9]{1,2})([0-5][0-9])([0-5][0-9])?")
_DAY_FRACTION = re.compile(r"[01](?:[.,][0-9]+)?")
# Three zeros after the mark could be thousands, so 1,000 is not read.
_WHOLE = re.compile(r"([+-]?[0-9]{1,6}(?:[.,]0{1,2})?|[0-9](?:[.,][0-9]+)?e\+0[0-5]) ?(?:分|min|mins|minutes|日目)?")
_TICKS = set("○〇◯◎●✓✔")
# Excel writes TRUE and FALSE in its own language.
_YES = _TICKS | set("yes y true t 1 1.0 wahr vrai verdadero 可 有 あり 有り はい".split())  # noqa: SIM905
_NO = set("no n false f 0 0.0 falsch faux falso × ✕ ✗ - ー ― 不可 否 無 なし 無し いいえ".split())  # noqa: SIM905


def read_times(texts: Iterable[str]) -> dict[str, int]:
    """Seconds of the service day. What `5` or `0.25` means shows only in how the other cells are written."""
    plain = {text: _WITHOUT_COLON.sub(_with_colon, fold(text).lower()) for text in set(texts)}
    as_dotted = _are_dotted(plain.values())
    as_digits = any(_DIGITS.fullmatch(text) for text in plain.values())
    as_fractions = any(len(text) > 6 and _DAY_FRACTION.fullmatch(text) for text in plain.values())
    times = {}
    for typed, text in plain.items():
        seconds = None
        if match := _CLOCK.fullmatch(text):
            seconds = _clock(match)
        elif match := _DIGITS.fullmatch(text):
            seconds = int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0)
        elif as_dotted and (match := _DOTTED.fullmatch(text)):
            minutes = int((match[2] or "").ljust(2, "0"))  # a spreadsheet shows 6.10 as 6.1
            seconds = int(match[1]) * HOUR + minutes * MINUTE + int(match[3] or 0)
        elif as_fractions and _DAY_FRACTION.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * DAY)
        elif as_digits and re.fullmatch("[0-5]?[0-9]", text):
            seconds = int(text) * MINUTE  # 0005, less the zeros that a spreadsheet drops
        if seconds is not None:
            times[typed] = seconds
    return times


def names_half_day(text: str) -> bool:
    """Whether a time says if it is before or after noon, as 1:10p does."""
    return bool(_HALF_DAY.search(fold(text).lower()))


def _with_colon(match: re.Match[str]) -> str:
    return f"{match[1]}:{match[2] or '00'}"


def _are_dotted(texts: Collection[str]) -> bool:
    """13.10 is a time where most cells are written so. Quarters alone, as in 6.25 and 7.5, may be decimal hours."""
    decimals = [match[1] for text in texts if (match := re.fullmatch(r"[0-9]{1,2}[.,]([0-9]+)(?:\.[0-9]{2})?", text))]
    minutes = [part for part in decimals if len(part) == 2 and part < "60" and part not in ("25", "50")]
    if len(decimals) < 2 or not minutes or (set(minutes) == {"00"} and set(decimals) != {"00"}):
        return False
    long = sum(len(part) > 2 for part in decimals)
    return len(decimals) > 2 * long and len(decimals) > sum(bool(_CLOCK.fullmatch(text)) for text in texts)


def _clock(match: re.Match[str]) -> int | None:
    hour = int(match["hour"])
    half = match["after"] or match["before"]
    if half == "翌":
        hour += 24
    elif half:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half.startswith(("p", "午後")) else 0)
    if match["day"] and "1900" in match["day"]:
        parts = [int(part) for part in re.split(r"[-/.]", match["day"]) if part != "1900"]
        hour += 24 * parts[1]
    return hour * HOUR + int(match["minute"]) * MINUTE + int(match["second"] or 0)


def read_flags(texts: Iterable[str]) -> dict[str, bool]:
    """An x is a tick in some countries and a no in Japan, so it is read only beside ticks of another shape.

    Where ticks are all that is written, the empty cell means no.
    """
    plain = {text: fold(text).lower().rstrip("\ufe0e\ufe0f") for text in texts}
    written = set(plain.values())
    no = _NO | {"x"} if written & _TICKS else _NO
    flags = {typed: text in _YES for typed, text in plain.items() if text in _YES or text in no}
    return flags | {"": False} if written and written <= _TICKS else flags


def read_whole_numbers(texts: Iterable[str]) -> dict[str, int]:
    matches = {text: _WHOLE.fullmatch(fold(text).lower()) for text in texts}
    numbers = {text: float(match[1].replace(",", ".")) for text, match in matches.items() if match}
    return {text: int(number) for text, number in numbers.items() if number.is_integer()}


def read_bed_counts(texts: Iterable[str]) -> dict[str, int]:
    """Whole numbers, also with a unit: "8 beds", "8室"."""
    bare = {text: re.sub(r" ?(?:beds?|rooms?|人|名|床|室|部屋)$", "", fold(text).lower()) for text in texts}
    numbers = read_whole_numbers(bare.values())
    return {text: numbers[number] for text, number in bare.items() if number in numbers}


def read_days(texts: Iterable[str]) -> dict[str, int]:
    """The first or second day of a duty."""
    texts = set(texts)
    days = read_whole_numbers(texts) | {"当日": 1, "翌日": 2}
    return {text: day for text, day in days.items() if text in texts and day in (1, 2)}


def read_prices(texts: Iterable[str]) -> dict[str, float]:
    """Amounts of money, such as ¥12,500 or 1.250,50 €. The cell 1.250 could be either of two, and is not read."""
    prices = {}
    for text in texts:
        amount = re.sub(r"[ '¥\\$€£円]", "", fold(text))
        if re.fullmatch(r"[0-9]{1,3}(,[0-9]{3})+(\.[0-9]{1,2})?", amount):
            amount = amount.replace(",", "")
        elif re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3})+,[0-9]{1,2}", amount):
            amount = amount.replace(".", "")
        if re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,2})?", amount):
            prices[text] = float(amount.replace(",", "."))
    return prices


def read_decimals(texts: Iterable[str]) -> dict[str, float]:
    plain = {text: fold(text).replace(",", ".") for text in texts}
    return {typed: float(text) for typed, text in plain.items() if re.fullmatch(r"[+-]?[0-9]{1,3}(\.[0-9]+)?", text)}
