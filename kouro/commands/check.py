"""`kouro check`: judge a plan, such as one edited by hand, by the rules of a stage or of a date."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.clock import HOUR, MINUTE
from data_contracts.dates import typed_date
from data_contracts.messages import msg
from data_contracts.problems import row_place
from kouro import terminal
from kouro.commands import options
from kouro.progress import StageProgress

if TYPE_CHECKING:
    import polars as pl

    from data_contracts.stage_input import StageInput
    from data_contracts.verdict import Figures, Verdict


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.check"))(check)


def check(
    scenario: options.ScenarioPath,
    duties: Annotated[Path, typer.Argument(help=msg("help.check.duties"))],
    stage: Annotated[str | None, typer.Option(metavar="NAME", help=msg("help.check.stage"))] = None,
    date: Annotated[str | None, typer.Option("--date", metavar="DATE", help=msg("help.check.date"))] = None,
    out: Annotated[Path | None, typer.Option("--out", metavar="OUT", help=msg("help.check.out"))] = None,
    now: options.Now = None,
) -> None:
    if (stage is None) == (date is None):
        raise typer.BadParameter(msg("dated.stage_or_date"))
    if now and not date:
        raise typer.BadParameter(msg("now.needs_date"))
    from kouro.outcome import TerminalObserver
    from tasks.ingest.duty_table import read_duty_table, whole_duties
    from tasks.run.dated.checking import check_date, duties_around, store_around, terms_of_date
    from tasks.run.dated.clock import present_for
    from tasks.run.standing import scenario_as_it_stands
    from tasks.split.stage_input import split_stage
    from tasks.verify import verify

    day, rows = None if date is None else typed_date(date, "--date"), read_duty_table(duties)
    store = store_around(scenario, out, duties)
    with scenario_as_it_stands(scenario, store, TerminalObserver(StageProgress())) as standing:
        if day is None:
            data = split_stage(standing.tables(stage or ""))
            table = whole_duties(rows, data, duties.name)
            verdict = verify(data, table.plan)
        else:
            calendar, others = standing.calendar(), duties_around(store, standing.ledger, duties)
            calendar = calendar.at(present_for(store, standing.ledger, calendar, now))
            if day in calendar.present.past:
                terminal.say(msg("now.not_judged", date=day))
                return
            data = terms_of_date(calendar, others, day, "--date")
            table = whole_duties(rows, data, duties.name)
            verdict = check_date(calendar, others, day, data, table.plan, standing.ledger.issued_dates)
    for remark in table.remarks:
        terminal.say(str(remark))
    _print_verdict(table.without_echoes(verdict), data, table.plan, day)


def _print_verdict(verdict: "Verdict", data: "StageInput", plan: "pl.DataFrame", date: datetime.date | None) -> None:
    from data_contracts.causes import read_finding
    from tasks.ingest.plan_file import breach_rows

    breaches = verdict.breaches
    located = zip(breaches.iter_rows(named=True), breach_rows(breaches, plan), strict=True)
    for breach, row in sorted(located, key=lambda pair: pair[1] or 0):
        whose = msg("command.check.duty", duty=breach["duty"]) if breach["duty"] else msg("command.check.plan")
        where = [whose, row_place(row)] if row else [whose]
        terminal.say(msg("command.check.breach", where=where, rule=breach["rule"], message=breach["message"]))
    for crew in verdict.stranded.iter_rows(named=True):
        finding = read_finding(crew)
        terminal.say(msg("now.check.stranded", duty=crew["duty"], station=crew["station"], why=finding.explanation))
    for trip in data.trips[list(verdict.uncovered)].iter_rows(named=True):
        what = msg("command.check.job") if trip["job"] else msg("command.check.train", trains=trip["trains"])
        journey = terminal.journey(trip)
        if date:
            journey = msg("dated.on", date=date + datetime.timedelta(trip["day"] - 1), text=journey)
        terminal.say(msg("command.check.uncovered", vehicle=trip["vehicle"], journey=journey, what=what))
    terminal.print_table(*_figures(verdict.figures), text_columns=())
    if verdict.legal and not verdict.uncovered and verdict.stranded.is_empty():
        terminal.say(msg("command.check.good"), "green")
        return
    count, short = breaches.height + verdict.stranded.height, len(verdict.uncovered)
    found = msg("command.check.breaches", n=count) if count else msg("command.check.legal")
    left = msg("command.check.short", n=short) if short else msg("command.check.covered")
    terminal.say(msg("command.check.result", breaches=found, cover=left), "red")
    raise typer.Exit(terminal.UNCOVERED)


def _figures(figures: "Figures") -> tuple[Sequence[str], list[list[object]]]:
    minutes = round(figures.mean_work_s / MINUTE) * MINUTE
    shown: dict[str, object] = {
        "trips": figures.trips,
        "uncovered": figures.uncovered,
        "work_days": figures.work_days,
        "deadheads": figures.deadheads,
        "cost": figures.cost,
        "mean_working_time": msg("command.check.length", hours=minutes // HOUR, minutes=minutes % HOUR // MINUTE),
    }
    if figures.kept_share is not None:
        shown["trips_kept"] = f"{figures.kept_share:.0%}"
    return terminal.headings(" ".join(shown)), [list(shown.values())]
