"""`python -m benchmarks [SECTION...]` measures those sections, or all, and rewrites them in docs/benchmarks.md."""

import argparse
import sys
import time
import traceback
from collections.abc import Sequence

from benchmarks import ROOT, SHARED
from benchmarks.page import provenance, rewrite
from benchmarks.sections import SECTIONS

PAGE = ROOT / "docs" / "benchmarks.md"


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=f"Rewrite the tables of docs/{PAGE.name}.")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; all by default")
    names = parser.parse_args(arguments).sections or list(SECTIONS)
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}. Choose from {', '.join(SECTIONS)}.")
    if not SHARED.is_dir():
        print("Skipped: the benchmarks read ../shared, which is absent.")
        return 0
    failed = [name for name in names if not _run(name)]
    if failed:
        print(f"\nSomething failed in: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


def _run(name: str) -> bool:
    print(f"\n## {name}", flush=True)
    started = time.perf_counter()
    try:
        results = SECTIONS[name]()
        print(f"\n{results.markdown()}\n\n{name} took {time.perf_counter() - started:.0f} s.", flush=True)
        rewrite(PAGE, name, f"{results.markdown()}\n\n{provenance(name)}")
    except Exception:  # one section's fault should not cost the half hour of the others
        traceback.print_exc()
        print(f"{name} keeps its old table.", file=sys.stderr)
        return False
    return not results.failures


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
