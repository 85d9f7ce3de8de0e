import datetime
import subprocess
import sys
import time

from tests.conftest import TODAY


def test_the_clock_is_pinned_and_a_new_process_shares_it():
    before = time.time()
    there = subprocess.run([sys.executable, "-c", "import time; print(time.time())"], capture_output=True, check=True)
    assert before - 0.1 < float(there.stdout) < time.time() + 0.1
    assert datetime.date.today() == TODAY
