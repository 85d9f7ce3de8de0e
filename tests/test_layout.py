"""The tree against docs/architecture.md."""

import re

from data_contracts.rulebook import RULEBOOK
from tests.conftest import ROOT

PACKAGES = ("kouro", "flows", "tasks", "solver", "data_contracts", "config")
PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
PATHS = set(re.findall(rf"`((?:{'|'.join(PACKAGES)}|tests)/[^`]*)`", PAGE))


def test_the_architecture_names_every_package_and_no_path_that_is_gone():
    inner = (path for package in PACKAGES for path in (ROOT / package).glob("*/__init__.py"))
    folders = {f"{path.parent.relative_to(ROOT).as_posix()}/" for path in inner} | {f"{name}/" for name in PACKAGES}
    assert [folder for folder in folders if not any(path.startswith(folder) for path in PATHS)] == []
    assert [path for path in PATHS if not (ROOT / path).exists()] == []


def test_the_architecture_leads_to_each_of_the_papers_rules():
    rows = re.findall(r"^\| (\d+) \|.*\| `tasks/verify/rules/(\w+)\.py` \| `solver/", PAGE, re.MULTILINE)
    assert set(rows) == {(str(rule.paper), rule.module) for rule in RULEBOOK if rule.paper}
    assert len(rows) == 14
