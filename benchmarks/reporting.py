"""How long the reports take to draw, how large the page is, and how soon a browser makes it usable."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts.stage_record import StageRecord
from tasks.ingest.scenario import load_scenario
from tasks.report import write_index, write_stage_reports
from tasks.report.edited import unplanned_record, with_duties
from tasks.stage_tables import find_stage, stage_tables

SCENARIOS = Path(__file__).resolve().parents[2] / "shared" / "scenarios"
CHROMIUM = Path("/usr/bin/chromium")
# Scenario, stage, and the most seconds that drawing may take.
CASES = ("paper-size", "c", 3), ("ten-regions", "c", 30)
MOST_MEGABYTES, MOST_SECONDS_TO_USE = 15, 3

_HEADER = (
    "| stage | trips | all reports | per 1,000 trips | report.html | usable in Chromium |\n|---|--:|--:|--:|--:|--:|"
)


def run(plans: Path) -> str:
    """A Markdown table. `plans` holds DUTIES tables named SCENARIO-STAGE.parquet."""
    rows, notes = [_HEADER], []
    for scenario, stage, most_seconds in CASES:
        plan = plans / f"{scenario}-{stage}.parquet"
        if not plan.is_file():
            notes.append(f"`{scenario}` {stage} was skipped: there is no {plan.name}.")
        elif not (SCENARIOS / scenario).is_dir():
            notes.append(f"`{scenario}` {stage} was skipped: ../shared is absent.")
        else:
            rows.append(_measure(_record(scenario, stage, pl.read_parquet(plan)), most_seconds))
    return "\n\n".join(["\n".join(rows), *notes]) + "\n"


def _record(scenario: str, stage: str, duties: pl.DataFrame) -> StageRecord:
    """The largest report that the plan can have: it follows another stage, and every duty has changed."""
    loaded = load_scenario(SCENARIOS / scenario)
    record = unplanned_record(loaded.scenario, stage, stage_tables(loaded, find_stage(loaded.scenario, stage)))
    names = duties["duty"].unique(maintain_order=True).to_list()
    rotated = duties.with_columns(pl.col("duty").replace(names, names[1:] + names[:1]))
    return replace(with_duties(record, duties), edited=False, previous_plan=rotated, previous_stage=rotated)


def _measure(record: StageRecord, most_seconds: int) -> str:
    with tempfile.TemporaryDirectory(prefix="kouro-bench-") as name:
        page = Path(name) / record.stage / "report.html"
        started = time.perf_counter()
        write_stage_reports(record, page.parent, "en")
        write_index([record], Path(name), "en")
        seconds = time.perf_counter() - started
        megabytes = page.stat().st_size / 1e6
        usable = _seconds_to_use(page, record.solution.duties["duty"][-1]) if CHROMIUM.exists() else None
    trips = record.data.trips.height
    cells = (
        f"`{record.scenario}` {record.stage}",
        f"{trips:,}",
        _against(seconds, most_seconds, "s"),
        f"{1000 * seconds / trips:.2f} s",
        _against(megabytes, MOST_MEGABYTES, "MB"),
        "skipped: no browser" if usable is None else _against(usable, MOST_SECONDS_TO_USE, "s"),
    )
    return f"| {' | '.join(cells)} |"


def _seconds_to_use(path: Path, duty: str) -> float:
    """From opening the file until a duty has been searched for and its details are shown."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(offline=True, viewport={"width": 1920, "height": 1080})
        started = time.perf_counter()
        page.goto(path.as_uri())
        page.fill("#search", duty)
        page.click(".duty:not([hidden])")
        page.wait_for_selector("#details h3")
        return time.perf_counter() - started


def _against(value: float, limit: int, unit: str) -> str:
    return f"{value:.1f} {unit} ({'target' if value < limit else 'MISSES'} {limit})"
