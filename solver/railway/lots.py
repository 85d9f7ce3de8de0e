"""Repeatable random numbers for the kernels."""

from solver.arrays import Reals
from solver.jit import inline, routine


@routine
def noise_of(duals: Reals) -> int:
    """A seed that changes from round to round, and is the same in a replay."""
    noise = 0
    for dual in duals:
        noise += int(dual * 1e7) & 0xFFFF if 0 < dual < 1e9 else 0
    return noise


@inline
def lot(noise: int) -> float:
    """Evenly between 0 and 1."""
    mixed = noise * 2654435761 & 0x7FFFFFFF
    return (((mixed ^ mixed >> 15) * 2246822519 >> 16 & 0xFFFF) + 0.5) / 0x10000
