"""The command's frame, in processes of its own."""

import signal
import subprocess
import sys

import pytest

import kouro
from tests.conftest import ROOT


def python(*arguments, cwd=ROOT):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)


@pytest.fixture
def users_folder(tmp_path):
    for name in ("tasks", "flows", "config"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('this module was run')")
    return tmp_path


def test_help_imports_nothing_heavy():
    code = "import sys, kouro.cli; kouro.cli.run(['--help']); print({'prefect', 'polars', 'numba'} & set(sys.modules))"
    lines = python("-c", code).stdout.splitlines()
    assert lines[-1] == "set()"
    assert {"demo", "plan", "history", "diff", "replay"} <= {line.split()[0] for line in lines if line.strip()}


def test_import_names_the_users_modules_that_hide_kouros(users_folder):
    result = python("-c", "import kouro", cwd=users_folder)
    assert f'{users_folder.resolve() / "tasks.py"} hides its package "tasks"' in result.stderr
    assert "this module was run" not in result.stderr


def test_the_command_steps_around_them(users_folder):
    assert python("-m", "kouro", "--version", cwd=users_folder).stdout == f"kouro {kouro.__version__}\n"


def test_a_plain_folder_of_the_same_name_hides_nothing(tmp_path):
    (tmp_path / "config").mkdir()
    assert python("-c", "import kouro", cwd=tmp_path).returncode == 0


def test_ctrl_c_ends_compiled_code_that_never_looks_for_it():
    code = """
import hashlib, kouro.interrupt as interrupt
interrupt._GRACE_SECONDS = 0.2
with interrupt.prompt_interrupt():
    print(flush=True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
"""
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stdout=-1, stderr=-1, text=True) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.3)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            assert "Interrupted" in process.stderr.read()
        finally:
            process.kill()
