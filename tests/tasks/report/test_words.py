import datetime
import re
from importlib.resources import files

import pytest

from data_contracts.messages import is_code
from tasks.report.words import Words, change, clock, duration

# Later causes are stored with their codes, so the reports need no words of their own for them.
FORMAT_1_CAUSES = [
    "unqualified",
    "no_way_there",
    "no_way_home",
    "outside_hours",
    "rule",
    "no_driver",
    "cap",
    "no_crew_left",
    "stopped",
]


def test_every_phrase_that_the_code_names_exists():
    sources = [path for kind in ("py", "html") for path in files("tasks.report").rglob(f"*.{kind}")]
    used = {
        key
        for path in sources
        for key in re.findall(r"""(?:\bt|words)\(["'](\w+)\.(\w+)["']""", path.read_text("utf-8"))
    }
    scripts = "".join(path.read_text("utf-8") for path in files("tasks.report").glob("scripts/*.js"))
    used |= {("chart", name) for name in re.findall(r'say\("(\w+)"', scripts)}
    used |= {(table, cause) for table in ("cause", "remedy") for cause in FORMAT_1_CAUSES}
    assert len(used) > 150
    assert [key for key in map(".".join, used) if not is_code(f"report.{key}") and not is_code(key)] == []


def test_a_period_ends_the_day_before_the_next_stage():
    first, until = datetime.date(2026, 7, 9), datetime.date(2026, 7, 14)
    assert Words("en").period(first, until) == "Thu 9 Jul 2026 to Mon 13 Jul 2026"
    assert Words("ja").period(first, None) == "2026年7月9日（木）から"


@pytest.mark.parametrize(
    ("show", "seconds", "text"),
    [
        (clock, 90_600, "25:10"),
        (clock, -600, "-00:10"),
        (duration, 3_570, "1:00"),
        (change, 0, "±0:00"),
        (change, -600, "−0:10"),
    ],
)
def test_times(show, seconds, text):
    assert show(seconds) == text
