"""Extra columns are ignored, but for those that seem to limit their rows, as an end date or a day type would."""

import difflib
import re
from collections.abc import Collection

_DATES = re.compile(
    r"(?:valid|effective|expir|gültig).*|until|till|through|thru|since|dates?|period|from|to|start|end|ends|bis"
    r"|(?:start|end|from|to|first|last|begin|until|final|return)(?:date|day)|date(?:from|to|until)|duration|.*until"
    r"|.*(?:有効|適用|期間|期限|開始日|終了日|最終日|日付|日数|復帰).*|まで|から"
)
_DAY_TYPES = re.compile(
    r"days?|.*daytypes?|typeofday|weekdays?|days?ofweek|daysofoperation|(?:running|service|operating|on)days|calendar"
    r"|dow|holidays?|weekends?|(?:mon|tues|wednes|thurs|fri|satur|sun)day|.*(?:曜日|運転日|運行日|平休|平日|休日).*"
)
_PLACES_AND_BEDS = re.compile(
    r"sign(?:on|off).+|[出退]勤(?:場所|箇所|駅|地)|rooms|.*beds|bed.+|(?:部屋|客室|室|ベッド)数|定員"
)
_SLIP = 0.85  # how alike a misspelt heading is


def seems_to_matter(heading: str, found: Collection[str], lacking: Collection[str]) -> bool:
    """`heading` is as `header_key` gives it, and so are the names of the columns that the table has and lacks."""
    if "date" in found or ("from" in found and "crew" in found):  # beside a date, a day of the week says nothing more
        return bool(_DATES.fullmatch(heading)) or heading == "days" or _is_slip(heading, lacking)
    patterns = _DATES, _DAY_TYPES, _PLACES_AND_BEDS
    return any(pattern.fullmatch(heading) for pattern in patterns) or _is_slip(heading, lacking)


def _is_slip(heading: str, lacking: Collection[str]) -> bool:
    return len(heading) > 3 and bool(difflib.get_close_matches(heading, lacking, 1, _SLIP))
