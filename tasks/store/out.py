"""The output folder as a whole: whose it is, and who may change its current plans."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from data_contracts.messages import msg
from data_contracts.problems import InputRefused, refusal
from tasks.store.artifacts import Artifacts
from tasks.store.files import json_bytes
from tasks.store.names import folder_name

FORMAT = 3
MARKER = "store.json"
DEFAULT = Path("out")


@dataclass(frozen=True)
class Store(Artifacts):
    @property
    def latest(self) -> Path:
        return self.root / "latest"

    @property
    def proposed(self) -> Path:
        return self.root / "proposed"

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    @property
    def lock(self) -> FileLock:
        """Whoever holds it may add to the history and change `latest`."""
        return FileLock(self.root / ".run.lock")

    def owner(self) -> str | None:
        """The name of the scenario that the folder belongs to, if any."""
        marker = self.root / MARKER
        if not marker.is_file():
            return None
        try:
            content = json.loads(marker.read_bytes())
            version, scenario = int(content["format"]), str(content["scenario"])
        except (ValueError, KeyError, TypeError):
            raise InputRefused.of(str(marker), "", "store.marker") from None
        if version > FORMAT:
            raise InputRefused.of(str(marker), "format", "store.later", found=str(version))
        return scenario

    def check_owner(self, scenario: str) -> None:
        if self.root.exists() and not self.root.is_dir():
            raise InputRefused.of(str(self.root), "", "store.file")
        owner = self.owner()
        if owner not in (None, scenario):
            message = msg("store.other", owner=owner, scenario=scenario)
            raise refusal(str(self.root), "", message, msg("store.other.remedy"))

    def claim(self, scenario: str) -> None:
        with FileLock(self.root / ".claim.lock"):
            self.check_owner(scenario)
            if self.owner() is None:
                self.mark(scenario)

    def mark(self, scenario: str) -> None:
        """Before a run is added: an earlier Kouro, which would replace issued plans, then refuses the folder."""
        marker, content = self.root / MARKER, json_bytes({"format": FORMAT, "scenario": scenario})
        if not marker.is_file() or marker.read_bytes() != content:
            self.write(marker, content)

    @contextmanager
    def turn(self, on_wait: Callable[[], None]) -> Iterator[None]:
        """Runs that publish take turns, so that an older input never overtakes a newer one."""
        lock = self.lock
        try:
            lock.acquire(timeout=0)
        except Timeout:
            on_wait()
            lock.acquire()
        try:
            self.sweep()
            yield
        finally:
            lock.release()


def default_out(scenario: str) -> Path:
    return DEFAULT / folder_name(scenario)
