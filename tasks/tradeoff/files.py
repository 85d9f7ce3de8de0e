"""What a trade-off leaves in OUT/tradeoff/STAGE: its table, plot and page, and each point's duties."""

from pathlib import Path

import polars as pl

from data_contracts.messages import Language
from tasks.ingest.csv_file import write_csv
from tasks.ingest.plan_file import write_plan
from tasks.report.pages import page_environment
from tasks.report.words import Words
from tasks.store.files import flush, swap_in
from tasks.store.names import folder_name
from tasks.store.out import Store
from tasks.tradeoff import plot
from tasks.tradeoff.choices import KEYS
from tasks.tradeoff.points import TradeOff

PAGE, PLOT, TABLE = "tradeoff.html", "tradeoff.svg", "tradeoff.csv"
_FIGURES = ("allowed_work_days", "work_days", "uncovered", "deadheads", "mean_work_s", "stdev_work_s", "longest_work_s")


def write_tradeoff(tradeoff: TradeOff, store: Store, language: Language) -> Path:
    """Returns the folder, which holds either the whole of this trade-off or the whole of the last."""
    target = store.root / "tradeoff" / folder_name(tradeoff.stage)
    target.parent.mkdir(parents=True, exist_ok=True)
    store.claim(tradeoff.scenario)
    with store.workspace() as workspace:
        (folder := workspace / "new").mkdir()
        write_csv(_table(tradeoff), folder / TABLE)
        for number, point in enumerate(tradeoff.points, start=1):
            write_plan(point.plan, tradeoff.data.trips, folder / _duties_file(number))
        _draw(tradeoff, folder, language)
        flush(folder)
        swap_in(folder, target)
    return target


def _duties_file(number: int) -> str:
    return f"duties-{number}.csv"


def _table(tradeoff: TradeOff) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "point": number,
            "objective": point.choice.objective,
            **{name: point.figures()[name] for name in _FIGURES},
            "cost": point.verdict.figures.cost,
            "stopped": point.search.stopped,
            "lines": "\n".join(point.choice.lines()),
        }
        for number, point in enumerate(tradeoff.points, start=1)
    )


def _draw(tradeoff: TradeOff, folder: Path, language: Language) -> None:
    environment = page_environment("tasks.tradeoff")
    context = {
        "t": Words(language),
        "tradeoff": tradeoff,
        "plot": plot,
        "panels": plot.panels(tradeoff.points),
        "keys": KEYS,
        "duties_file": _duties_file,
    }
    for name in PAGE, PLOT:
        (folder / name).write_text(environment.get_template(name).render(context), encoding="utf-8")
