"""What one section found: its table, its targets, and the runs that failed."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from benchmarks.markdown import blocks, table, targets


@dataclass
class Results:
    headings: tuple[str, ...]
    rows: list[tuple[object, ...]] = field(default_factory=list)
    targets: list[tuple[str, str, str, bool]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def row(self, *cells: object) -> None:
        self.rows.append(cells)

    def target(self, measure: str, result: object, wanted: str, met: bool) -> None:
        self.targets.append((measure, str(result), wanted, met))

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """A failure in the block goes on the page, and costs only the rest of the block."""
        try:
            yield
        except Exception as error:
            traceback.print_exc()
            reason = str(error).partition("\n")[0]
            self.failures.append(f"**FAILED** {name}: {type(error).__name__}: {reason}")

    def markdown(self) -> str:
        measured = table(self.headings, self.rows) if self.rows else ""
        judged = targets(*self.targets) if self.targets else ""
        return blocks(*filter(None, (measured, judged, *self.failures, *self.notes)))
