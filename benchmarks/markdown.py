"""Tables, and results beside their targets."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def judged(met: bool) -> str:
    return "met" if met else "**MISSED**"


def targets(*lines: tuple[str, str, str, bool]) -> str:
    """Each line is a measure, its result, its target and whether that is met."""
    return table(("measure", "result", "target", ""), [(*line[:3], judged(line[3])) for line in lines])


def blocks(*parts: str) -> str:
    return "\n\n".join(parts)
