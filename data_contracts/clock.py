"""Clock times. Inside Kouro a time is whole seconds from the start of its service day."""

import re
import unicodedata

MINUTE = 60
HOUR = 3600
DAY = 86400
LATEST = 14 * DAY  # no train runs longer, so a later time is a slip of the hand

_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")


def parse_clock(text: str) -> int:
    """Read `HH:MM` or `HH:MM:SS`; hours of 24 and more lie after midnight."""
    match = _CLOCK.fullmatch(unicodedata.normalize("NFKC", text).strip())
    if match is None:
        from data_contracts.messages import msg  # which itself writes clock times

        raise ValueError(msg("value.clock"))
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return hours * HOUR + minutes * MINUTE + seconds


def format_clock(seconds: int) -> str:
    """Write `HH:MM`, with seconds only where there are some."""
    clock = f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}"
    return f"{clock}:{seconds % MINUTE:02}" if seconds % MINUTE else clock
