"""The editor of the tiny scenario's stage "full", as its page talks to it."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

from starlette.testclient import TestClient

from flows.deployments.served import list_served
from flows.runtime.home import prefect_variables
from kouro.service.editor.alone import editor_app
from kouro.service.editor.editors import EditingSetup, Editors
from kouro.service.site import Site

IMG = "<img src=x onerror=alert(1)>"
SPARES = f"A-04,A,day,06:30,15:00\n{IMG},A,overnight,16:00,10:00\n"
# The trips' numbers, by their trains.
T101, T102, T201, T202, T203, T204 = range(6)


def add_spares(scenario):
    with (scenario / "base_duties.csv").open("a", encoding="utf-8") as file:
        file.write(SPARES)


def editor_client(planned, password=None, language=None, now=None):
    """Of a server that has just started."""
    served = list_served([planned.scenario], planned.out)
    editors = Editors(EditingSetup(served, password, prefect_variables(), language, now))
    return TestClient(editor_app(editors, Site("127.0.0.1", 4202, password)), base_url="http://127.0.0.1:4202")


class Tab:
    """One open page: it knows the revision that it was last shown."""

    def __init__(self, client, **query):
        self.client, self.query = client, query if "date" in query else {"stage": "full"} | query
        self.reload()

    def get(self, route, **query):
        return self.client.get(f"/edit/tiny/{route}", params=self.query | query)

    def post(self, route, **body):
        response = self.client.post(f"/edit/tiny/{route}", params=self.query, json={"revision": self.revision} | body)
        if response.is_success:
            self.revision = response.json().get("revision", self.revision)
        return response

    def reload(self):
        view = self.get("draft").raise_for_status().json()
        self.revision = view["revision"]
        return view

    def edit(self, kind, **more):
        return self.post("edits", edit={"kind": kind} | more)

    def move(self, trips, to):
        return self.edit("move", trips=trips, to=to).raise_for_status().json()

    def work(self):
        """The trips of each duty that works, as the server has them now."""
        duties = [duty["chart"] for duty in self.get("draft").json()["duties"] if duty["status"] == "used"]
        return {duty["name"]: [step["trip"] for step in duty["steps"] if step["kind"] == "work"] for duty in duties}

    def repaired(self):
        view = self.post("repair").raise_for_status().json()
        while view["status"] == "running":
            time.sleep(0.05)
            view = self.get("repair").json()
        return view


@contextmanager
def editing(planned, *options):
    """The real `kouro edit`, and its page's address."""
    command = [sys.executable, "-m", "kouro", "edit", planned.scenario, "--out", planned.out, "--no-browser", *options]
    environment = os.environ | {"PYTHONUTF8": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", env=environment) as process:
        try:
            yield process, next(found[0] for line in process.stdout if (found := re.search(r"http://\S+", line)))
        finally:
            process.kill()
