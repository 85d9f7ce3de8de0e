"""`kouro tradeoff`: what more work days buy, and the caps that give each plan."""

from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options
from kouro.interrupt import prompt_interrupt
from kouro.progress import StageProgress

if TYPE_CHECKING:
    from tasks.tradeoff.points import TradeOff

_COLUMNS = {
    "allowed_work_days": "allowed",
    "work_days": "work_days",
    "uncovered": "uncovered",
    "deadheads": "deadheads",
    "mean_work_s": "mean_work",
    "stdev_work_s": "stdev",
    "longest_work_s": "longest",
}


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.tradeoff"))(tradeoff)


def tradeoff(
    scenario: options.ScenarioPath,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help=msg("help.tradeoff.stage"))] = None,
    out: options.Out = None,
    points: Annotated[int, typer.Option(min=2, max=100, metavar="N", help=msg("help.tradeoff.points"))] = 6,
    effort: options.Effort = options.EffortChoice.normal,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    workers: options.Workers = None,
    dask: options.Dask = None,
    verbose: options.Verbose = False,
) -> None:
    from flows.runtime.home import set_up_client

    cluster = options.cluster(workers, dask, threads)
    set_up_client(verbose)

    from data_contracts.settings import Settings
    from data_contracts.solution import Progress
    from flows.tradeoff import solve_points
    from kouro.outcome import TerminalObserver
    from tasks.ingest.scenario import scenario_file
    from tasks.ingest.sheet import is_book
    from tasks.run.request import COMPILE
    from tasks.run.snapshot import open_scenario
    from tasks.run.standing import scenario_as_it_stands
    from tasks.solve.compiling import noticing_compilation
    from tasks.store.location import store_of
    from tasks.tradeoff.files import PAGE, write_tradeoff
    from tasks.tradeoff.points import TradeOff
    from tasks.tradeoff.stage import choose_stage, read_stage

    declared = open_scenario(scenario)
    name, store = declared.name, store_of(scenario, declared.name, out)
    settings = Settings(effort=effort.value, seed=seed, threads=threads, time_limit=time_limit)
    begun: set[int] = set()

    with prompt_interrupt(), StageProgress() as progress, noticing_compilation(lambda: progress.step(COMPILE)):

        def on_progress(number: int, news: Progress) -> None:
            if number not in begun:
                begun.add(number)
                progress.step(msg("command.tradeoff.solving", number=number))
            progress.update(msg("command.tradeoff.point", number=number), news)

        observer = TerminalObserver(progress)
        with scenario_as_it_stands(scenario, store, observer) as standing:
            stage = choose_stage(standing, stage)
            data = read_stage(standing, stage, store, settings, observer)
        solved = solve_points(
            msg("command.tradeoff.name", name=name, stage=stage), data, settings, points, cluster, on_progress
        )
    result = TradeOff(name, stage, data, settings, solved, is_book(scenario_file(scenario)))
    _print_points(result)  # first, so that a full disk does not cost the answer
    _print_lines(result)
    folder = write_tradeoff(result, store, terminal.languages.for_reports or declared.language)
    terminal.say("\n" + msg("command.tradeoff.open", page=terminal.short_path(folder / PAGE)))
    if all(point.verdict.uncovered for point in solved):
        raise typer.Exit(terminal.UNCOVERED)


def _print_points(result: "TradeOff") -> None:
    from tasks.report.words import duration

    rows = []
    for number, point in enumerate(result.points, start=1):
        figures = point.figures()
        cells = (duration(figures[key]) if key.endswith("_s") else figures[key] for key in _COLUMNS)
        rows.append([f"{number} {point.choice.objective}", *cells])
    terminal.say()
    terminal.print_table(terminal.headings(" ".join(["point", *_COLUMNS.values()])), rows)
    terminal.say(msg("command.tradeoff.times"))
    if cut := [str(n) for n, point in enumerate(result.points, start=1) if point.search.stopped == "time_limit"]:
        terminal.say(msg("command.tradeoff.cut", cut=cut))
    if all(point.verdict.uncovered for point in result.points):
        terminal.say(msg("command.tradeoff.short"), "bold red")


def _print_lines(result: "TradeOff") -> None:
    from tasks.tradeoff.choices import KEYS

    terminal.say(
        "\n" + msg("sheets.choose" if result.in_workbook else "command.tradeoff.choose", stage=result.stage, keys=KEYS)
    )
    terminal.say(msg("command.tradeoff.then", flags=result.flags))
    for number, point in enumerate(result.points, start=1):
        terminal.say("\n# " + msg("command.tradeoff.point", number=number), "dim")
        for line in point.choice.lines(result.in_workbook):
            terminal.say(line)
