"""Where compiled kernels are kept.

Numba notices edits to a kernel's own file only, though constants, records and routines from other files are compiled
into it. So the cache is named for the content of that file and of every file of ours that it imports, however deeply.
"""

import ast
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

import platformdirs


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, without the expressions, which are most of a tree and hold no import."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _statements(child)


@cache
def _imported_files(file: Path, root: Path) -> list[Path]:
    names = []
    for node in _statements(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names += [root.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = (file.parents[node.level - 1] if node.level else root).joinpath(*(node.module or "").split("."))
            names += [module, *(module / alias.name for alias in node.names)]
    return [path for name in names for path in (name.with_suffix(".py"), name / "__init__.py") if path.is_file()]


@cache
def source_digest(file: Path, root: Path) -> str:
    """`root` is the folder that holds the file's top-level package. Libraries may lie there too, and are not read."""
    ours = {file.relative_to(root).parts[0], "solver", "data_contracts"}
    files = [file]
    for reached in files:
        found = {path for path in _imported_files(reached, root) if path.relative_to(root).parts[0] in ours}
        files += sorted(found.difference(files))
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in files)).hexdigest()[:16]


def _homes(file: Path) -> Iterator[Path]:
    if configured := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(configured)
    yield file.parent / "__pycache__"
    yield platformdirs.user_cache_path("kouro", appauthor=False)  # for an install that is read-only
    yield _last_resort()


@cache
def _last_resort() -> Path:
    return Path(tempfile.mkdtemp())


def _folder_for(file: Path, root: Path) -> Path:
    for home in _homes(file):
        folder = home / f"kernels-{source_digest(file, root)}"
        with suppress(OSError):
            _ensure_writable(folder)
            break
    return folder


def _ensure_writable(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()


def pricing_folder() -> Path:
    package = Path(__file__).parent
    return _folder_for(package / "railway" / "pricing.py", package.parent)


def is_compiled() -> bool:
    """Whether the slowest kernel is in the cache for this Python. Asking does not import Numba."""
    return any(pricing_folder().glob(f"pricing._price-*.py{sys.version_info.major}{sys.version_info.minor}*.nbc"))


class CacheLocator:
    """The interface that Numba asks of a class in `NUMBA_CACHE_LOCATOR_CLASSES`."""

    def __init__(self, folder: Path, line: int) -> None:
        self._folder, self._line = folder, line

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> Self:
        file = Path(source)
        return cls(_folder_for(file, file.parents[function.__module__.count(".")]), function.__code__.co_firstlineno)

    def ensure_cache_path(self) -> None:
        _ensure_writable(self._folder)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return str(self._line)
