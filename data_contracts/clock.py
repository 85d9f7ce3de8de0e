"""Clock times. Inside Kouro a time is whole seconds from the start of its service day."""

MINUTE = 60
HOUR = 3600
DAY = 86400
LATEST = 14 * DAY  # no train runs longer, so a later time is a slip of the hand


def format_clock(seconds: int) -> str:
    """Write `HH:MM`, with seconds only where there are some."""
    clock = f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}"
    return f"{clock}:{seconds % MINUTE:02}" if seconds % MINUTE else clock
