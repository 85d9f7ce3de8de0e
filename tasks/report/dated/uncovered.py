"""The trips that nobody works and the crews that are stranded, each with its date, cause and remedy."""

import datetime
from pathlib import Path
from typing import NamedTuple

import polars as pl

from data_contracts.calendar_record import CalendarRecord
from data_contracts.causes import read_finding
from data_contracts.messages import Language, say
from tasks.ingest.csv_file import clock_columns, write_csv
from tasks.report.words import Words


class DatedTrip(NamedTuple):
    date: datetime.date
    vehicle: str
    trains: str
    origin: str
    start: int
    destination: str
    end: int
    cause: str | None
    rule: str | None
    explanation: str
    remedy: str
    proven: bool
    plan: str | None


def uncovered_by_date(record: CalendarRecord, words: Words) -> list[DatedTrip]:
    """The verifier says which trips; the planner says why, and which of the morning after the last date."""
    reasons = {(row["date"], row["trip"]): row for row in record.plan.uncovered.iter_rows(named=True)}
    after_the_end = [row for row in reasons.values() if row["date"] > record.data.calendar.until]
    trips = []
    for trip in (*record.verdict.uncovered.iter_rows(named=True), *after_the_end):
        reason = reasons.get((trip["date"], trip["trip"]), {})
        finding = read_finding(reason) if reason else None
        trips.append(
            DatedTrip(
                trip["date"],
                trip["vehicle"],
                " ".join(trip["trains"]),
                trip["from"],
                trip["start"],
                trip["to"],
                trip["end"],
                reason.get("cause"),
                reason.get("rule"),
                words.say(finding.explanation) if finding else words("cause.left_out"),
                words.say(finding.remedy) if finding else words("remedy.left_out"),
                reason.get("proven", False),
                reason.get("plan"),
            )
        )
    return sorted(trips, key=lambda trip: (trip.date, trip.start))


def write_uncovered(trips: list[DatedTrip], path: Path) -> None:
    """The headings are those of a plan's own uncovered.csv."""
    names = [{"origin": "from", "destination": "to"}.get(name, name) for name in DatedTrip._fields]
    table = pl.DataFrame(trips, schema=names, orient="row", infer_schema_length=None)
    write_csv(clock_columns(table, "start", "end"), path)


def write_stranded(record: CalendarRecord, folder: Path, language: Language) -> None:
    """stranded.csv. Its times count from the start of the duty's date, so 29:15 is on the next morning."""
    stranded = record.verdict.stranded
    findings = [read_finding(row) for row in stranded.iter_rows(named=True)]
    table = stranded.select("date", "duty", "station", "time", "rule", "goes_to", "arrives").with_columns(
        pl.Series(name, [say(getattr(one, name), language) for one in findings], pl.String)
        for name in ("explanation", "remedy")
    )
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(clock_columns(table, "time", "arrives"), folder / "stranded.csv")
