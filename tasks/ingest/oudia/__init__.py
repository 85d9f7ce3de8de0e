"""OuDia (.oud) and OuDiaSecond (.oud2) files."""

from tasks.ingest.oudia.blocks import is_oudia
from tasks.ingest.oudia.diagram import read_oudia

__all__ = ["is_oudia", "read_oudia"]
