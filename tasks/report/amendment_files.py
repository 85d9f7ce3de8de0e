"""The amendment notice as amendments.html, amendments.csv and sheets of the workbook."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import polars as pl

from data_contracts.clock import MINUTE
from tasks.ingest.csv_file import write_csv
from tasks.report.amendments import Notice, NoticeLine
from tasks.report.bookings import Booking, booking_headers
from tasks.report.cards import card_dates, make_cards
from tasks.report.pages import write_page
from tasks.report.plan import Duty, PlanView
from tasks.report.sheets import Sheets, Time
from tasks.report.words import Words, clock

_HOURS = ("sign_on", "sign_off", "work")
_CSV_COLUMNS = (
    *("duty", "change", "depot", "revision"),
    *(f"{side}_{name}" for side in ("old", "new") for name in _HOURS),
    *("work_change_minutes", "old_activities", "new_activities", "to_book", "to_cancel"),
)


def write_notice(plan: PlanView, notice: Notice, folder: Path, words: Words) -> None:
    cards = make_cards(plan, [one.new for one in notice.amendments if one.new], words)
    context = {"record": plan.record, "notice": notice, "cards": cards, "card_dates": card_dates(plan.record, words)}
    write_page("amendments.html", folder / "amendments.html", words, normal=plan.normal, **context)
    rows = [
        [
            *(one.duty, one.change, one.depot, plan.record.revision),
            *(None if seconds is None else clock(seconds) for duty in (one.old, one.new) for seconds in _hours(duty)),
            _minutes(one.hours.work),
            *(_lines_text(side, words) for side in zip(*one.lines, strict=True)),
            *(_bookings_text(side, one.duty) for side in (notice.to_book, notice.to_cancel)),
        ]
        for one in notice.amendments
    ]
    table = pl.DataFrame(rows, schema=_CSV_COLUMNS, orient="row", infer_schema_length=None)
    write_csv(table, folder / "amendments.csv")


def add_notice_sheets(sheets: Sheets, notice: Notice, words: Words) -> None:
    def on_both_sides(names: list[str]) -> list[str]:
        return [words(f"amendments.{side}_column", name=name) for side in ("old", "new") for name in names]

    duties = [
        [
            *(one.duty, one.depot, words(f"changes.{one.change}")),
            *(None if seconds is None else Time(seconds) for duty in (one.old, one.new) for seconds in _hours(duty)),
            _minutes(one.hours.work),
        ]
        for one in notice.amendments
    ]
    hours = on_both_sides([words("step.sign_on"), words("step.sign_off"), words("column.work_s")])
    sheets.add(
        words("sheet.amendments"), [*words.headers("duty depot change"), *hours, *words.headers("work_change")], duties
    )
    lines = [
        [one.duty, None if old == new else words("changes.changed"), *_line_cells(old), *_line_cells(new)]
        for one in notice.amendments
        for old, new in one.lines
    ]
    activities = on_both_sides(words.headers("activity day train from start to end"))
    sheets.add(words("sheet.old_and_new"), [*words.headers("duty change"), *activities], lines)
    if rebookings := [
        [words(f"amendments.{action}"), *booking.cells(Time)]
        for action, bookings in (("cancel", notice.to_cancel), ("book", notice.to_book))
        for booking in bookings
    ]:
        sheets.add(words("sheet.rebookings"), [*words.headers("change"), *booking_headers(words)], rebookings)


def _hours(duty: Duty | None) -> tuple[int | None, ...]:
    """An overnight duty's sign-off is a time of its second day, as in the base duties."""
    return (*duty.clocks, duty.work) if duty else (None,) * 3


def _minutes(seconds: int) -> int:
    return round(seconds / MINUTE)


def _line_cells(line: NoticeLine | None) -> list[Any]:
    if line is None:
        return [None] * 7
    return [line.what, line.day, line.trains, line.origin, Time(line.start), line.destination, Time(line.end)]


def _lines_text(lines: Iterable[NoticeLine | None], words: Words) -> str:
    texts = []
    for line in filter(None, lines):
        day = words("chart.day", n=line.day) if line.day > 1 else ""
        parts = day, line.what, line.trains, line.origin, clock(line.start), "→", line.destination, clock(line.end)
        texts.append(" ".join(filter(None, parts)))
    return "; ".join(texts)


def _bookings_text(bookings: Iterable[Booking], duty: str) -> str:
    own = (one for one in bookings if one.duty == duty)
    return "; ".join(f"{one.what} {one.origin} {clock(one.start)} → {one.destination} {clock(one.end)}" for one in own)
