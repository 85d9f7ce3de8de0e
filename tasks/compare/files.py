"""What a comparison leaves in OUT/compare: its page, and its figures by week as a table."""

from pathlib import Path

import polars as pl

from data_contracts.messages import Language, say
from tasks.compare.figures import Comparison
from tasks.ingest.csv_file import write_csv
from tasks.report.pages import page_environment
from tasks.report.words import Words
from tasks.store.out import Store

PAGE, TABLE = "compare.html", "compare.csv"


def weeks_of(comparison: Comparison, language: Language) -> pl.DataFrame:
    """A row for each week and plan."""
    tables = (
        plan.by_week().select("week", pl.lit(say(plan.name, language)).alias("plan"), *comparison.figures)
        for plan in comparison.plans
    )
    return pl.concat(tables).sort("week", maintain_order=True)


def write_comparison(comparison: Comparison, store: Store, language: Language) -> Path:
    """Returns the page."""
    folder, weeks = store.root / "compare", weeks_of(comparison, language)
    template = page_environment("tasks.compare").get_template(PAGE)
    store.write(folder / PAGE, template.render(t=Words(language), comparison=comparison, weeks=weeks).encode())
    write_csv(weeks, folder / TABLE)
    return folder / PAGE
