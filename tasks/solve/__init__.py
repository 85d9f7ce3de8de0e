"""The solve step hands a stage's trips and crews to the solver. It is the one door from the pipeline to the solver."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `compiling` is imported before a run starts its server, which must not wait for polars
    from data_contracts.settings import Settings
    from data_contracts.solution import Progress, Search, Solution
    from data_contracts.stage_input import StageInput


def solve_stage(
    data: StageInput, settings: Settings, on_progress: Callable[[Progress], None] | None = None
) -> Solution:
    from solver.solve import solve  # Numba takes a second to import, which a run that reuses every plan can spare

    return solve(data, settings, on_progress)


def unworkable_trips(data: StageInput) -> list[int]:
    """The trips that provably no legal duty can work, even if every other trip runs."""
    from solver.solve import unworkable

    return unworkable(data)


def was_cut(search: Search) -> bool:
    """Whether the clock shaped the result, so that it cannot stand for a search that ran to its end."""
    return search.stopped == "time_limit" or search.cut_at is not None
