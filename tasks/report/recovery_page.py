"""index.html: the stages on a timeline, the network at each, and their figures side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from data_contracts.calendar_record import CalendarRecord, IssueEvent
from data_contracts.stage_record import StageRecord
from tasks.report.dated.overview import calendar_overview
from tasks.report.findings import gap_text, headline, train_count
from tasks.report.network import Link, Network, link
from tasks.report.normal import FromNormal, from_normal
from tasks.report.pages import write_page
from tasks.report.schematic import lay_out
from tasks.report.words import Words
from tasks.store.names import BY_DATE


@dataclass
class StageView:
    record: StageRecord
    href: str
    days: int | None
    trains: int
    tone: str
    headline: str
    gap: str
    states: dict[Link, str]  # closed or isolated; any other link is open
    reopened: set[Link]
    depots: set[str]  # their stations
    normal: FromNormal | None


def write_recovery_page(
    records: Sequence[StageRecord], path: Path, words: Words, calendar: CalendarRecord | None, log: Sequence[IssueEvent]
) -> None:
    stages: list[StageView] = []
    schematic = None
    if records:
        network = Network(records)
        schematic = lay_out(network)
        closed_before: set[Link] = set()
        for record in records:
            closed = network.closed_links(record)
            isolated = {link(*hop) for hop in record.track.filter("isolated").select("from", "to").rows()}
            stages.append(
                StageView(
                    record,
                    quote(record.folder or record.stage, safe=""),
                    (record.until - record.date).days if record.until else None,
                    train_count(record),
                    *headline(record, words),
                    gap_text(record.solution.search, words, record.edited),
                    dict.fromkeys(isolated, "isolated") | dict.fromkeys(closed, "closed"),
                    closed_before - closed,
                    {depot.station for depot in record.data.terms.depots.values()},
                    from_normal(record.data, record.solution.duties),
                )
            )
            closed_before = closed
    overview = calendar and calendar_overview(calendar, words)
    what_if = any(record.what_if for record in records)
    context = {"stages": stages, "schematic": schematic, "calendar": overview, "by_date": BY_DATE, "log": log}
    write_page("index.html", path, words, what_if=what_if, **context)
