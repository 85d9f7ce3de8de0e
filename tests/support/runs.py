"""Running the flow in a test, and looking at what it left."""

import json

from data_contracts.settings import Settings
from tasks.run.request import IssueRequest, Observer, PlanRequest
from tasks.store import history
from tasks.store.files import hash_folder
from tasks.store.manifest import Manifest
from tasks.store.out import Store

QUICK = Settings(effort="quick")


class Recorder(Observer):
    def __init__(self):
        self.steps, self.warnings = [], []

    def on_step(self, stage, step):
        self.steps.append((stage, step))

    def on_warning(self, message):
        self.warnings.append(message)

    @property
    def solved(self):
        return [stage for stage, step in self.steps if step == "solve"]


def run_flow(scenario, out, observer=None, **request):
    """Plan on the session's server, at quick effort."""
    from flows.plan import plan
    from flows.runtime.connection import prefect_server

    with prefect_server():
        return plan(PlanRequest(scenario=scenario, out=out, **{"settings": QUICK} | request), observer)


def run_issue(scenario, out, **request):
    from flows.issue import issue
    from flows.runtime.connection import prefect_server

    with prefect_server():
        return issue(IssueRequest(scenario=scenario, out=out, **request))


def statuses(result):
    return {outcome.stage: outcome.status for outcome in result.outcomes}


def summary(out, stage):
    return json.loads((out / "latest" / stage / "summary.json").read_bytes())


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def contents(folder):
    """Each file's hash, the locks aside."""
    return {name: digest for name, digest in hash_folder(folder).items() if not name.endswith(".lock")}


def read_history(out):
    def fail(damage):
        raise damage

    return list(history.read_runs(Store(out), fail))


def whole_plans(out):
    """The entry of each stage in `latest`, once its folder is seen to hold that plan's files and no others."""
    shown = {}
    for folder in sorted(path for path in (out / "latest").glob("*") if path.is_dir()):
        (entry,) = Manifest.unseal((folder / "manifest.json").read_bytes()).stages
        files = hash_folder(folder, skip=("manifest.json",))
        assert files.keys() == entry.published.files.keys()
        assert {name for name in files if files[name] != entry.published.files[name]} <= {"report.html"}  # a banner
        assert not Store(out).damaged(*entry.artifacts())
        shown[folder.name] = entry
    return shown
