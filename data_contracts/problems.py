"""How Kouro says that input is wrong."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from data_contracts.messages import Message, Text, lines, listed, msg
from data_contracts.names import did_you_mean


@dataclass(frozen=True)
class Problem:
    """One error or warning: where it is, what is wrong, and what to do."""

    file: Text
    place: Text  # "row 12", "stages[2].date", or empty for the whole file
    message: Text
    remedy: Text
    value: str | None = None
    personal: bool = False  # its value and remedy name people, which only the terminal may show

    @classmethod
    def of(
        cls, file: str, place: str, code: str, /, found: str | None = None, remedy: str | None = None, **values: object
    ) -> "Problem":
        """A problem worded by the catalogues. Unless one is given, the remedy is the message `CODE.remedy`."""
        remedy = msg(f"{code}.remedy", **values) if remedy is None else remedy
        return cls(file, place, msg(code, **values), remedy, found)

    @property
    def code(self) -> str | None:
        return self.message.code if isinstance(self.message, Message) else None

    def __str__(self) -> str:
        where = listed(part for part in (self.file, self.place) if part)
        found = "" if self.value is None else msg("common.found", value=self.value)
        return msg("common.problem", where=where, message=self.message, found=found, remedy=self.remedy)


class InputRefused(Exception):
    """The input cannot be planned. Carries every problem found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    @classmethod
    def of(
        cls, file: str, place: str, code: str, /, found: str | None = None, remedy: str | None = None, **values: object
    ) -> "InputRefused":
        """The refusal for a single problem, as `Problem.of` words it."""
        return InputRefused([Problem.of(file, place, code, found, remedy, **values)])

    def __str__(self) -> str:
        """The problems as logs, events and webhooks get them: without people's names."""
        advice = msg("absence.withheld")
        return lines(str(replace(one, value=None, remedy=advice) if one.personal else one) for one in self.problems)


def refusal(file: str, place: str, message: str, remedy: str, value: str | None = None) -> InputRefused:
    """The error to raise for a single problem."""
    return InputRefused([Problem(file, place, message, remedy, value)])


def check_stage_name(name: str, stages: Collection[str], source: str) -> None:
    """Refuse a name that is none of the stages', and suggest the nearest. `source` is the file or option with it."""
    if name not in stages:
        remedy = did_you_mean(name, stages) + msg("run.stages_are", stages=stages)
        raise InputRefused.of(source, "", "run.no_stage", found=name, remedy=remedy)


def named(file: str, problems: Iterable[Problem]) -> list[Problem]:
    """The problems under the name that the scenario gives their file. One inside a feed already starts with it."""
    return [problem if problem.file.startswith(file) else replace(problem, file=file) for problem in problems]


def row_place(row: int | None, column: str | None = None) -> str:
    """A `Problem.place` in a table. Rows count as in a spreadsheet, from 1 and with the header."""
    if row and column:
        return msg("common.cell", row=row, column=column)
    return msg("common.row", row=row) if row else msg("common.column", column=column) if column else ""


def line_place(line: int) -> str:
    return msg("common.line", line=line)


def stage_place(name: str) -> str:
    return msg("common.stage", name=name)
