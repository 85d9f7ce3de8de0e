"""`python -m benchmarks.public orlib|van-rossum [INSTANCE...]` prints one set's table, and writes nothing."""

import argparse

from benchmarks import SHARED
from benchmarks.public import orlib, van_rossum

SETS = {"orlib": orlib.run, "van-rossum": van_rossum.run}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.public")
    parser.add_argument("set", choices=SETS)
    parser.add_argument("instances", nargs="*", help="such as csp50 or s2_t90; all by default")
    arguments = parser.parse_args()
    if SHARED.is_dir():
        print(SETS[arguments.set](arguments.instances).markdown())
    else:
        print("Skipped: ../shared is absent.")
