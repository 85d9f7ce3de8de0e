"""Help and usage errors in the terminal's language. Typer's own are English, and take no account of wide letters."""

import re
from pathlib import Path
from typing import Any

import typer
from rich.cells import cell_len, set_cell_size
from typer.core import TyperCommand, TyperGroup

from data_contracts.foreign import recognised
from data_contracts.messages import msg
from kouro import terminal
from tasks.ingest.language import stated_language

PAIRED = "\t"  # between the two values of an option; a name may hold a space
# `kouro --help` lists the commands in these groups, in the order of a planner's work.
COMMAND_GROUPS = {
    msg("usage.commands.start"): ("demo", "example", "init", "validate"),
    msg("usage.commands.every_day"): ("plan", "issue", "absent", "edit", "check", "compare", "adopt"),
    msg("usage.commands.look_back"): ("history", "diff", "report", "replay"),
    msg("usage.commands.advanced"): ("import", "convert", "base", "tradeoff", "serve", "warm-up"),
}
_WIDEST = 110
_WIDEST_NAME = 28
# A line may end after a space or any wide letter, but Japanese does not start one with a closing mark.
_UNBROKEN = re.compile(r"[（「\[]*(?:[!-~]+|\S)[、。）」：ー\]]*\s*")


class Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return _help(ctx)

    def parse_args(self, ctx: Any, args: list[str]) -> Any:
        """Typer has no repeated option with two values, so `--move c 2026-08-27` reaches the command as one value."""
        pairs = {name for option in self.params if " " in (option.metavar or "") for name in option.opts}
        for at in reversed([at for at, argument in enumerate(args) if argument in pairs]):
            args = [*args[: at + 1], PAIRED.join(args[at + 1 : at + 3]), *args[at + 3 :]]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        scenario = ctx.params.get("scenario") or next(iter(ctx.params.get("scenarios", ())), None)
        if scenario:
            terminal.languages.of_scenario = stated_language(Path(scenario))
        return super().invoke(ctx)


class Group(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        return _help(ctx)


def print_error(error: typer.TyperException) -> None:
    context, text = getattr(error, "ctx", None), error.format_message()
    if context is not None:
        if text == context.get_help():  # nothing was asked for
            terminal.note(text)
            return
        terminal.note(_usage(context))
        terminal.note(msg("usage.try_help", command=context.command_path) + "\n")
    # Typer puts a message of ours into an f-string, which loses its code.
    problem = recognised(text[: -len(error.message)]) + error.message if _is_ours(error) else recognised(text)
    terminal.note(msg("usage.error", problem=problem))


def _is_ours(error: typer.TyperException) -> bool:
    return hasattr(error.message, "code")


def _usage(context: Any) -> str:
    return msg("usage.usage", command=" ".join([context.command_path, *context.command.collect_usage_pieces(context)]))


def _help(context: Any) -> str:
    command, page = context.command, [terminal.plain(_usage(context))]
    page += [_wrapped("  ", paragraph) for paragraph in _said(command.help).split("\n\n")]
    for heading, kind in ((msg("usage.arguments"), "argument"), (msg("usage.options"), "option")):
        shown = [one for one in command.get_params(context) if one.param_type_name == kind and not one.hidden]
        page.append(_section(heading, [_described(one, context) for one in shown]))
    commands = getattr(command, "commands", {})
    for heading, names in COMMAND_GROUPS.items():
        rows = [(name, _said(commands[name].help).split("\n\n")[0]) for name in names if name in commands]
        page.append(_section(heading, rows))
    return "\n\n".join(filter(None, page))


def _said(english: str | None) -> str:
    """Typer tidies each help text, which loses its code."""
    return terminal.plain(recognised(english or "", "help"))


def _described(parameter: Any, context: Any) -> tuple[str, str]:
    """The parameter's names, and its help followed by Typer's remarks, such as [default: 0; x>=0]."""
    names, text = parameter.get_help_record(context)
    remarks = text.removeprefix(parameter.help or "").strip()[1:-1]
    said = "; ".join(terminal.plain(recognised(remark)) for remark in remarks.split("; "))
    return names, _said(parameter.help) + (f"  [{said}]" if remarks else "")


def _section(heading: str, rows: list[tuple[str, str]]) -> str:
    if not rows:
        return ""
    width = max((cell_len(name) for name, _ in rows if cell_len(name) <= _WIDEST_NAME), default=0)
    lines = [terminal.plain(heading)]
    for name, text in rows:
        if cell_len(name) > width:
            lines += [f"  {name}", _wrapped(" " * (width + 4), text)]
        else:
            lines.append(_wrapped(f"  {set_cell_size(name, width)}  ", text))
    return "\n".join(lines)


def _wrapped(opening: str, text: str) -> str:
    """Further lines are indented as far as the opening reaches."""
    width, lines = min(terminal.console.width, _WIDEST) - 1, [opening]
    for piece in _UNBROKEN.findall(text):
        if cell_len(lines[-1] + piece.rstrip()) > width and cell_len(lines[-1]) > cell_len(opening):
            lines.append(" " * cell_len(opening))
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)
