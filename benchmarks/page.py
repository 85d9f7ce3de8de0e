"""Writes a section between its markers on the benchmarks page."""

import os
import platform
import re
from datetime import date
from pathlib import Path

from benchmarks.results import Results

NEW_SECTIONS = "<!-- New sections go above this line. -->"


def section_text(docstring: str, results: Results, provenance: str) -> str:
    heading, _, method = docstring.strip().partition("\n\n")
    return f"## {heading.rstrip('.')}\n\n{method}\n{provenance}\n\n{results.markdown()}"


def rewrite(page: Path, section: str, text: str) -> None:
    opens, closes = f"<!-- {section} -->", f"<!-- /{section} -->"
    whole = page.read_text(encoding="utf-8")
    if opens not in whole:
        whole = whole.replace(NEW_SECTIONS, f"{opens}{closes}\n{NEW_SECTIONS}")
    before, _, rest = whole.partition(opens)
    if closes not in rest:
        raise ValueError(f"{page.name} lacks the markers {opens} and {closes}.")
    page.write_text(f"{before}{opens}\n{text}\n\n{closes}{rest.partition(closes)[2]}", encoding="utf-8")


def provenance(section: str) -> str:
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    machine = f"{cores} cores ({_processor()}), {gigabytes:.0f} GB, {platform.system()}"
    seeds = f"BENCH_SEEDS={os.environ['BENCH_SEEDS']} " if "BENCH_SEEDS" in os.environ else ""
    return f"(`{seeds}make bench ARGS={section}`, {date.today()}: {machine}, Python {platform.python_version()}.)"


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    return named[1] if named else platform.machine()
