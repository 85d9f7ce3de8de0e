"""`kouro report`: draw a run's reports again, or those of a plan that was edited by hand."""

from pathlib import Path
from typing import Annotated

import typer

from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from kouro import terminal
from kouro.commands import options


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.report"))(report)


def report(
    run: Annotated[str | None, typer.Argument(metavar="[RUN]", help=msg("help.report.run"))] = None,
    out: options.PastOut = None,
    stage: Annotated[list[str] | None, typer.Option(metavar="NAME", help=msg("help.report.stage"))] = None,
    duties: Annotated[Path | None, typer.Option(metavar="FILE", help=msg("help.report.duties"))] = None,
    scenario: Annotated[
        Path | None,
        typer.Option("--scenario", metavar="SCENARIO", help=msg("help.report.scenario")),
    ] = None,
    to: Annotated[Path | None, typer.Option(metavar="DIR", help=msg("help.report.to"))] = None,
) -> None:
    from tasks.report import redraw
    from tasks.report.edited import with_plan_file
    from tasks.report.findings import headline
    from tasks.report.words import Words
    from tasks.run.outputs import write_remedies
    from tasks.run.redraw import chosen_records, record_of_file, records_of, redraw_calendar
    from tasks.store.location import find_store, store_of

    stored = None
    if scenario is None:
        stored = records_of(find_store(out), run)
        root, usual, records = stored.store.root, stored.language, chosen_records(stored, stage or ())
        records = [record_of_file(records, duties)] if duties else records
    elif duties is None or run is not None:
        raise InputRefused.of("--scenario", "", "command.report.scenario_alone")
    else:
        record, usual = redraw.scenario_record(scenario, stage or (), duties)
        records, root = [record], store_of(scenario, record.scenario, out).root
    if duties:
        records = [with_plan_file(records[0], duties)]

    folder, language = redraw.new_folder(to, root / "reports"), terminal.languages.for_reports or usual
    if stored and stored.calendar and not duties:
        redraw_calendar(stored, folder, language)
        pages = [folder / str(record.folder) / "report.html" for record in records]
    else:
        pages = redraw.draw(records, folder, language)
        for record, page in zip(records, pages, strict=True):
            write_remedies(record.data, record.solution, page.parent)
    tones = []
    for record, page in zip(records, pages, strict=True):
        tone, sentence = headline(record, Words(terminal.languages.language))
        tones.append(tone)
        name = record.dated.name if record.dated else record.stage
        terminal.say(msg("common.of_stage", stage=name, text=sentence), "green" if tone == "good" else "red")
        terminal.say(f"  {terminal.short_path(page)}")
    terminal.say(msg("command.report.overview", file=terminal.short_path(folder / "index.html")))
    if duties and tones != ["good"]:
        raise typer.Exit(terminal.UNCOVERED)
