"""Writes a section's results between its markers on the benchmarks page."""

import os
import platform
import re
from datetime import date
from pathlib import Path


def rewrite(page: Path, section: str, results: str) -> None:
    opens, closes = f"<!-- {section} -->", f"<!-- /{section} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(opens)
    if closes not in rest:
        raise ValueError(f"{page.name} lacks the markers {opens} and {closes}.")
    after = rest.partition(closes)[2]
    page.write_text(f"{before}{opens}\n\n{results.strip()}\n\n{closes}{after}", encoding="utf-8")


def provenance(section: str) -> str:
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    machine = f"{cores} cores ({_processor()}), {gigabytes:.0f} GB, {platform.system()}"
    return f"`make bench ARGS={section}` on {date.today()}: {machine}, Python {platform.python_version()}."


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    return named[1] if named else platform.machine()
