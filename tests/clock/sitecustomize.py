"""Pins the clock of a test process, and of every Python process that it starts.

Python imports this file at start-up, because conftest.py puts its folder on PYTHONPATH. All those processes shift the
real time by the same offset, so their clocks run on and agree, Prefect's server included.
"""

import os
import sys
import time

if offset := os.environ.get("TEST_CLOCK_OFFSET"):
    has_pytest = sys.modules.setdefault("pytest", None)  # time_machine would import it, which takes 0.15 s
    import time_machine

    if not has_pytest:
        del sys.modules["pytest"]
    if not time_machine.escape_hatch.is_travelling():
        time_machine.travel(time.time() + float(offset)).start()
        time.time()  # the shifted clock starts to run when it is first read
