"""The reference results that come with the shared scenarios."""

from typing import NamedTuple

from benchmarks import SHARED


class Reference(NamedTuple):
    scenario: str
    stage: str
    uncovered: int
    cost: float

    @property
    def name(self) -> str:
        return f"`{self.scenario}` {self.stage}"


def references() -> list[Reference]:
    return read_references((SHARED / "scenarios" / "README.md").read_text(encoding="utf-8"))


def read_references(text: str) -> list[Reference]:
    for paragraph in text.split("\n\n"):
        lines = [[cell.strip(" `") for cell in line.split("|")] for line in paragraph.splitlines()]
        if lines and set(Reference._fields) <= set(lines[0]):
            rows = [dict(zip(lines[0], line, strict=True)) for line in lines[2:]]
            return [
                Reference(row["scenario"], row["stage"], int(row["uncovered"]), float(row["cost"].replace(",", "")))
                for row in rows
            ]
    raise ValueError("The scenarios' README has no table of reference results.")
