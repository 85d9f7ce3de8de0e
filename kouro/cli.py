"""The `kouro` command: gathers the commands, and turns errors into messages and exit statuses."""

import gc
import importlib
import io
import logging
import os
import pkgutil
import re
import sys
import traceback
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Annotated, cast

import typer
from typer.core import TyperGroup

import kouro
from data_contracts.failures import explain
from data_contracts.messages import Language, msg
from data_contracts.problems import InputRefused
from flows.runtime.connection import starting_ahead
from kouro import commands, terminal, usage
from kouro.commands.options import LanguageChoice
from tasks.ingest.language import Languages

_FLOW_COMMANDS = {"plan", "issue", "absent", "adopt"}
_GC_THRESHOLD = 100_000  # at Python's own, a quarter of the time of the imports goes to the collector


def build_app() -> typer.Typer:
    app = typer.Typer(
        name="kouro",
        cls=usage.Group,
        help=msg("help.kouro"),
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        if hasattr(module, "register"):
            module.register(app)
    for command in app.registered_commands:
        command.cls = usage.Command
    return app


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    terminal.languages = Languages.about(None, _asked_language(arguments))
    runs_flow = bool(_FLOW_COMMANDS & {*arguments[:1]}) and not {"-h", "--help"} & {*arguments}
    try:
        with starting_ahead() if runs_flow else nullcontext():
            status = _with_language(build_app()).main(list(arguments), prog_name="kouro", standalone_mode=False)
    except typer.TyperException as error:
        usage.print_error(error)
        return error.exit_code
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else int(leaving.code is not None)
    except InputRefused as refusal:
        terminal.print_refusal(refusal.problems)
        return terminal.REFUSED
    except KeyboardInterrupt:
        return terminal.INTERRUPTED
    except Exception as failure:
        if "--verbose" in arguments or os.environ.get("KOURO_TRACEBACK"):
            traceback.print_exc()
        terminal.error(explain(failure))
        return terminal.FAILED
    return status if isinstance(status, int) else terminal.OK


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no error
    logging.raiseExceptions = False  # or Prefect prints each log line that its server could not take
    gc.set_threshold(_GC_THRESHOLD)
    status = run(sys.argv[1:])
    gc.freeze()  # spares the interpreter's last sweep over all that was imported
    sys.exit(status)


def _asked_language(arguments: Sequence[str]) -> Language | None:
    """Read ahead of Typer, whose help and errors depend on it."""
    asked = re.findall(r"\0--language[\0=](en|ja)(?=\0)", "\0".join(["", *arguments, ""]))
    return cast(Language, asked[-1]) if asked else None


def _with_language(app: typer.Typer) -> TyperGroup:
    """Every command takes --language, before or after its name."""
    group = cast(TyperGroup, typer.main.get_command(app))
    template = typer.Typer(add_completion=False)
    template.command()(_language)
    option = typer.main.get_command(template).params[0]
    for command in (group, *group.commands.values()):
        if not any("--language" in parameter.opts for parameter in command.params):
            command.params.append(option)
    return group


def _language(
    language: Annotated[LanguageChoice | None, typer.Option(help=msg("help.language"), expose_value=False)] = None,
) -> None:
    pass


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"kouro {kouro.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help=msg("help.version"), callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass
