"""Artifacts: folders that are named for their content, written once, and checked at every reading."""

import hashlib
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Annotated, TypeVar

from filelock import FileLock, Timeout
from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from data_contracts.failures import Failure
from data_contracts.messages import msg
from tasks.store import codec
from tasks.store.files import flush, hash_file, hash_folder, hash_value, json_bytes
from tasks.store.long_paths import with_room
from tasks.store.moves import move

T = TypeVar("T")

_NAME_LENGTH = 20  # hexadecimal digits; whole hashes would pass Windows' limit on paths


def _inside(path: str) -> str:
    parsed = PureWindowsPath(path)  # the stricter reading: both kinds of slash, and drives
    if parsed.anchor or ".." in parsed.parts:
        raise ValueError("leads outside the output folder")
    return path


RelativePath = Annotated[str, AfterValidator(_inside)]


class Artifact(BaseModel):
    """A folder below OUT, and the SHA-256 of each file in it."""

    model_config = ConfigDict(frozen=True)

    path: RelativePath
    files: dict[RelativePath, str]

    @classmethod
    def named(cls, step: str, files: dict[str, str]) -> "Artifact":
        """Where a step's result with this content lies."""
        return cls(path=f"artifacts/{step}/{cls(path=step, files=files).digest[:_NAME_LENGTH]}", files=files)

    @property
    def digest(self) -> str:
        return hash_value(sorted(self.files.items()))


class CachedArtifact(BaseModel):
    """An artifact, and the run that made it."""

    artifact: Artifact
    run: str


class Damaged(Failure):
    """Stored files are missing, or are not what was stored."""

    def __init__(self, files: Iterable[str]) -> None:
        self.files = tuple(files)
        super().__init__(self.files)

    def __str__(self) -> str:
        return msg("store.damaged", files=self.files)


@contextmanager
def _clearing(workspace: Path, timeout: float) -> Iterator[None]:
    """Hold the workspace's lock, and then remove both."""
    lock = workspace.with_suffix(".lock")
    with FileLock(lock, timeout=timeout):
        try:
            yield
        finally:
            shutil.rmtree(workspace, ignore_errors=True)
            with suppress(OSError):  # Windows removes a lock only once it is released, which filelock sees to
                lock.unlink()


@dataclass(frozen=True)
class Artifacts:
    """The artifacts below one folder. Any number of processes may share it."""

    root: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", with_room(self.root))

    @contextmanager
    def workspace(self) -> Iterator[Path]:
        """An empty folder on the same file system, from which finished work is renamed into place."""
        folder = self.root / ".tmp" / secrets.token_hex(4)
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _clearing(folder, timeout=-1):
            folder.mkdir()
            yield folder

    def sweep(self) -> None:
        """Remove the workspaces that killed processes left. A living process holds the lock of its own."""
        for name in {path.stem for path in (self.root / ".tmp").glob("*")}:
            with suppress(Timeout, PermissionError), _clearing(self.root / ".tmp" / name, timeout=0):
                pass

    def write(self, path: Path, content: bytes) -> None:
        """Write or replace one file, all at once."""
        with self.workspace() as workspace:
            draft = workspace / "file"
            draft.write_bytes(content)
            flush(draft)
            path.parent.mkdir(parents=True, exist_ok=True)
            move(draft, path)

    def put(self, step: str, value: object) -> Artifact:
        return self.put_files(step, lambda folder: codec.dump(value, folder))

    def put_files(self, step: str, write: Callable[[Path], object]) -> Artifact:
        with self.workspace() as workspace:
            folder = workspace / step
            folder.mkdir()
            write(folder)
            artifact = Artifact.named(step, hash_folder(folder))
            self.adopt(folder, artifact)
        return artifact

    def adopt(self, folder: Path, artifact: Artifact) -> None:
        """Move a finished folder into place. It mends a damaged twin, which is kept as evidence."""
        target = self.root / artifact.path
        if target.exists():
            if not self.damaged(artifact):
                return
            evidence = self.root / "damaged" / f"{target.parent.name}-{target.name}-{secrets.token_hex(2)}"
            evidence.parent.mkdir(exist_ok=True)
            move(target, evidence)
        flush(folder)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            move(folder, target)
        except OSError:
            if self.damaged(artifact):  # otherwise another process has just stored the same
                raise

    def get(self, kind: type[T], artifact: Artifact) -> T:
        return codec.load(kind, lambda name: self.read(artifact, name))

    def read(self, artifact: Artifact, name: str) -> bytes:
        path = self.root / artifact.path / name
        content = path.read_bytes() if path.is_file() else None
        if content is None or hashlib.sha256(content).hexdigest() != artifact.files.get(name):
            raise Damaged([f"{artifact.path}/{name}"])
        return content

    def damaged(self, *artifacts: Artifact) -> list[str]:
        """The files of these artifacts that are missing or altered."""
        expected = {f"{one.path}/{name}": digest for one in artifacts for name, digest in one.files.items()}
        return [
            name
            for name, digest in expected.items()
            if not (self.root / name).is_file() or hash_file(self.root / name) != digest
        ]

    def remember(self, key: str, artifact: Artifact, run: str) -> None:
        """Note which artifact a step made from the inputs behind `key`."""
        self.write(self._note(key), json_bytes(CachedArtifact(artifact=artifact, run=run)))

    def recall(self, key: str, on_damage: Callable[[Damaged], None]) -> CachedArtifact | None:
        """What a step made from the same inputs before, if it is still whole."""
        try:
            cached = CachedArtifact.model_validate_json(self._note(key).read_bytes())
        except (FileNotFoundError, ValidationError):
            return None
        if damaged := self.damaged(cached.artifact):
            on_damage(Damaged(damaged))
            return None
        return cached

    def _note(self, key: str) -> Path:
        return self.root / "cache" / f"{key[: 2 * _NAME_LENGTH]}.json"
