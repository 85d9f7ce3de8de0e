"""Kouro's other packages have common names, which a user's own tasks.py or config.py would hide."""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("flows", "tasks", "solver", "data_contracts", "config")
_ROOT = Path(__file__).resolve().parents[1]


def check() -> None:
    """The command steps around such modules. A program that imports Kouro may need them, so it is told."""
    if _is_command():
        folders = {path.parent.parent if path.stem == "__init__" else path.parent for path in _hiding().values()}
        sys.path.sort(key=lambda entry: Path(entry).resolve() in folders)
    if hiding := _hiding():
        found = "; ".join(f'{path} hides its package "{name}"' for name, path in hiding.items())
        raise ImportError(
            f"Kouro cannot be imported here: {found}. Rename the module, or run Python from another folder. "
            "If it belongs to a library, install Kouro in an environment of its own."
        )


def _is_command() -> bool:
    if sys.argv[:1] == ["-m"]:  # Python is still looking for the module that -m names
        return sys.orig_argv[-len(sys.argv)] in ("kouro", "-mkouro")
    return any(Path(program).name in ("kouro", "kouro.exe") for program in sys.argv[:1])


def _hiding() -> dict[str, Path]:
    """The files that would be imported in place of Kouro's packages. None of them is run."""
    origins = {name: _origin(name) for name in _PACKAGES}
    return {name: path for name, path in origins.items() if path and path.parent != _ROOT / name}


def _origin(name: str) -> Path | None:
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
    else:
        file = spec.origin if (spec := find_spec(name)) else None
    return Path(file).resolve() if file else None
