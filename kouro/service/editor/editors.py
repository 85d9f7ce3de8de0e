"""The plans that a server offers for editing, each opened when it is first asked for."""

import datetime
import threading
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from data_contracts.messages import Language, msg
from flows.deployments.served import ServedScenario
from tasks.edit.basis import EditTarget
from tasks.edit.editor import Editor
from tasks.edit.repair import warm_up
from tasks.store.names import folder_name
from tasks.store.out import Store

_MOST_OPEN = 8  # a draft is on the disk, so closing one loses nothing


class NotServed(Exception):
    pass


@dataclass(frozen=True)
class EditingSetup:
    scenarios: Sequence[ServedScenario]
    password: str | None
    prefect: Mapping[str, str]  # the PREFECT_ variables with which `kouro issue` finds its server
    language: Language | None = None  # each scenario's by default
    now: str | None = None  # in place of the clock


class Editors:
    def __init__(self, setup: EditingSetup) -> None:
        self.setup = setup
        self._served = {folder_name(served.name): served for served in setup.scenarios}
        self._open: OrderedDict[EditTarget, Editor] = OrderedDict()
        self._opening = threading.Lock()
        self._warm = False

    def served(self, name: str) -> ServedScenario:
        """The served scenario that has this name in its address."""
        if name not in self._served:
            raise NotServed(msg("editor.not_served", name=name))
        return self._served[name]

    def open(self, name: str, stage: str | None, date: datetime.date | None) -> Editor:
        served = self.served(name)
        target = EditTarget(served.path, Store(served.out), stage, date, self.setup.now)
        with self._opening:
            if target not in self._open:
                self._open[target] = Editor(target)
                self._warm_up()
            self._open.move_to_end(target)
            if len(self._open) > _MOST_OPEN:
                self._open.popitem(last=False)[1].drop_repair()
            return self._open[target]

    def _warm_up(self) -> None:
        if not self._warm:
            self._warm = True
            threading.Thread(target=warm_up, daemon=True).start()
