"""A planner's first day on Windows: `python smoke.py FOLDER [TIMETABLE]`, where `make offline` made FOLDER.

It needs only Python, so it runs on a real PC as it does under Wine. All happens in a temporary folder whose name is
Japanese and has a space. With no timetable, it takes the demo's.
"""

import ctypes
import locale
import os
import re
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

PATIENCE = 1200  # seconds; the first run compiles the solver
PLANNED = (0, 3)  # exit statuses
SCENARIO = "内部線 計画.xlsx"
PLAN = Path("出力/latest/normal")

# Only a process on the same console can press Ctrl-C.
_PRESS = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


class Command:
    """It has a hidden console of its own, and its output goes to a file, in Windows' code page."""

    def __init__(self, *arguments):
        print(">", *arguments, flush=True)
        self._log = Path(tempfile.mkdtemp(dir="logs")) / "output.txt"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                arguments, stdin=subprocess.DEVNULL, stdout=log, stderr=log, creationflags=subprocess.CREATE_NO_WINDOW
            )

    @property
    def output(self):
        return self._log.read_text(encoding="locale", errors="replace")

    def ends(self, *statuses):
        try:
            status = self.process.wait(PATIENCE)
        finally:
            self.process.kill()
        assert status in statuses and "Traceback" not in self.output, f"Exit status {status}:\n{self.output}"
        return self.output

    def until(self, look):
        deadline = time.monotonic() + PATIENCE
        while not (found := look()):
            assert self.process.poll() is None and time.monotonic() < deadline, self.output
            time.sleep(0.5)
        return found

    def press_ctrl_c(self):
        subprocess.run([sys.executable, "-c", _PRESS, str(self.process.pid)], check=True)
        return self


def kouro(*arguments):
    return Command(Path("venv/Scripts/kouro.exe").absolute(), *arguments)


def install(offline):
    """As INSTALL.txt says, but for compiling every module, which takes minutes under Wine."""
    Command(sys.executable, "-m", "venv", "venv").ends(0)
    wheels = ("--no-index", "--find-links", offline / "wheels", "--requirement", offline / "requirements.txt")
    Command(Path("venv/Scripts/pip.exe").absolute(), "install", "--no-compile", *wheels).ends(0)


def plan_check_and_replay(timetable):
    kouro("init", SCENARIO, "--workbook", "--from", timetable).ends(0)
    print(kouro("plan", SCENARIO, "--out", "出力", "--effort", "quick", "--language", "ja").ends(*PLANNED))
    kouro("check", SCENARIO, "--stage", PLAN.name, PLAN / "duties.csv").ends(*PLANNED)
    kouro("replay", "latest", "--out", "出力").ends(0)


def plan_while_excel_has_the_workbook():
    book = PLAN / "duties.xlsx"
    owner = book.with_name(f"~${book.name}")
    owner.write_bytes(b"planner")
    handles = [_hold(book, share_reading=True), _hold(owner, share_reading=False)]
    again = ("plan", SCENARIO, "--out", "出力", "--effort", "quick", "--language", "en")  # draws the reports again
    if _moves_a_folder_in_use():
        kouro(*again).ends(*PLANNED)
    else:
        assert str(book) in kouro(*again).ends(1)
    for handle in handles:
        ctypes.windll.kernel32.CloseHandle(handle)
    owner.unlink(missing_ok=True)
    kouro(*again).ends(*PLANNED)


def _moves_a_folder_in_use():
    """Wine does, and Windows does not."""
    Path("used").mkdir()
    with Path("used/file").open("w"), suppress(PermissionError):
        Path("used").rename("moved")
    return Path("moved").exists()


def _hold(file, share_reading):
    read_and_write, existing = 0xC0000000, 3
    handle = ctypes.windll.kernel32.CreateFileW(str(file), read_and_write, int(share_reading), None, existing, 0, None)
    assert handle != -1
    return handle


def issue():
    kouro("issue", SCENARIO, "--out", "出力", "--stage", PLAN.name, "--accept-uncovered").ends(*PLANNED)


def plan_into_a_long_path():
    out = Path("長い名前" * 20, "x" * 100, "y" * 60)
    said = kouro("plan", SCENARIO, "--out", out, "--effort", "quick").ends(*PLANNED)
    assert "\\\\?\\" not in said, said
    kouro("history", "--out", out).ends(0)


def interrupt_a_run():
    running = kouro("demo", "--out", "中断")
    running.until(lambda: any(Path("中断").glob("artifacts/split/*")))
    running.press_ctrl_c().ends(130)


def serve():
    serving = kouro("serve", SCENARIO, "--out", "共有", "--port", "0", "--every", "60")
    try:
        reports = serving.until(lambda: re.search(r"http://\S+/reports/\S+", serving.output))[0]
        serving.until(Path("共有/latest/index.html").exists)
        browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
        with browser.open(reports) as page:
            assert b"<html" in page.read()
    finally:
        serving.press_ctrl_c().ends(0)


def main(offline, timetable=None):
    offline, timetable = Path(offline).absolute(), timetable and Path(timetable).absolute()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8")
    print(f"Python {sys.version}, code page {locale.getencoding()}")
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)  # a background job would pass on its deafness to Ctrl-C
    with tempfile.TemporaryDirectory(prefix="乗務 計画", ignore_cleanup_errors=True) as folder:
        os.chdir(folder)
        os.environ["KOURO_HOME"] = str(Path("ホーム").absolute())
        Path("logs").mkdir()
        install(offline)
        plan_check_and_replay(timetable or Path("venv/Lib/site-packages/config/demo/normal.csv"))
        plan_while_excel_has_the_workbook()
        issue()
        plan_into_a_long_path()
        interrupt_a_run()
        serve()
        os.chdir(offline)
    print("All passed.")


if __name__ == "__main__":
    main(*sys.argv[1:])
