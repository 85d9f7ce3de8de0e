"""The measurements behind docs/benchmarks.md. Run them with `python -m benchmarks`."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
