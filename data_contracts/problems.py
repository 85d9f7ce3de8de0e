"""How Kouro says that input is wrong."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One error or warning: where it is, what is wrong, and what to do."""

    file: str
    place: str  # "row 12", "stages[2].date", or empty for the whole file
    message: str
    remedy: str
    value: str | None = None

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        value = "" if self.value is None else f' (found "{self.value}")'
        return f"{where}: {self.message}{value}. {self.remedy}"


class InputRefused(Exception):
    """The input cannot be planned. Carries every problem found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(file: str, place: str, message: str, remedy: str, value: str | None = None) -> InputRefused:
    """The error to raise for a single problem."""
    return InputRefused([Problem(file, place, message, remedy, value)])


def row_place(row: int | None, column: str | None = None) -> str:
    """A `Problem.place` in a table. Rows count as in a spreadsheet, from 1 and with the header."""
    return ", ".join(part for part in (row and f"row {row}", column and f"column {column}") if part)
