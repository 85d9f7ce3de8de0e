"""KOURO_HOME: where Prefect's database lives, and how a running `kouro serve` makes itself known."""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock, Timeout
from platformdirs import user_data_path

from tasks.store.long_paths import ordinary

LOOPBACK = "127.0.0.1"
REPORTS = "KOURO_REPORTS"  # `Server.reports` as JSON, for the runs that `kouro serve` starts
_PASSWORD = "password"
_NO_PROXY = ("no_proxy", "NO_PROXY")


@dataclass(frozen=True)
class Server:
    api_url: str
    auth: str | None = None  # as PREFECT_API_AUTH_STRING
    reports: dict[str, str] = field(default_factory=dict)  # where each output folder is served, by its real path


def kouro_home() -> Path:
    return Path(os.environ.get("KOURO_HOME") or user_data_path("kouro", appauthor=False)).expanduser().absolute()


def prefect_home() -> Path:
    """Only its owner may enter it: Prefect's database holds the logs, the webhook's address and the key to that."""
    home, folder = kouro_home(), kouro_home() / "prefect"
    folder.mkdir(0o700, parents=True, exist_ok=True)
    only_ours = {entry.name for entry in home.iterdir()} <= {"prefect", _PASSWORD}  # KOURO_HOME may name any folder
    for private in (folder, home) if only_ours else (folder,):
        if private.stat().st_mode & 0o077:
            private.chmod(0o700)
    return folder


def password_file() -> Path:
    return kouro_home() / _PASSWORD


def home_password() -> str:
    """The password of a service that was given none. It is made once, so that an open tab outlasts a restart."""
    with FileLock(prefect_home() / "password.lock"):
        file = password_file()
        file.touch(0o600)
        file.chmod(0o600)
        if not file.read_text("utf-8").strip():
            file.write_text(secrets.token_hex(24), "utf-8")
        return file.read_text("utf-8").strip()


def set_up_client(verbose: bool = False) -> None:
    """Settings for a process that runs flows. Call it before Prefect is imported."""
    if not os.environ.get("PREFECT_API_URL"):
        os.environ["PREFECT_HOME"] = str(prefect_home())
        os.environ["PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED"] = "false"
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "INFO" if verbose else "CRITICAL")
    bypass_proxies(f"http://{LOOPBACK}", "http://localhost")


def bypass_proxies(*urls: str) -> None:
    """A company's proxy cannot reach this machine's servers, and must not see their passwords."""
    given = (host.strip() for name in _NO_PROXY for host in os.environ.get(name, "").split(","))
    hosts = dict.fromkeys(filter(None, (*given, *(urlsplit(url).hostname for url in urls))))
    os.environ.update(dict.fromkeys(_NO_PROXY, "*" if "*" in hosts else ",".join(hosts)))


def prefect_variables() -> dict[str, str]:
    """The variables with which a command started elsewhere talks to the server that this process does."""
    return {name: value for name, value in os.environ.items() if name.startswith("PREFECT_")}


def server_environment(auth: str | None = None) -> dict[str, str]:
    """The environment of a Prefect server on this home's database. The user's own Prefect settings stay out."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return environment | {
        "PREFECT_HOME": str(prefect_home()),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",  # flows.runtime.database does it, safely
        "PREFECT_SERVER_DATABASE_TIMEOUT": "60",  # another server on this home may be writing
        "PY_KEY_VALUE_DISABLE_BEARTYPE": "true",  # a library of Prefect's checks its types at each start otherwise
        "PYTHONUTF8": "1",  # or its log is in Windows' code page
        "PYTHONSAFEPATH": "1",  # the user's own tasks.py or flows.py must not hide ours
        **({"PREFECT_SERVER_API_AUTH_STRING": auth} if auth else {}),
    }


@contextmanager
def announce(server: Server) -> Iterator[None]:
    """While this lasts, runs on the same home join the server. Raises `filelock.Timeout` if one is announced."""
    notice = prefect_home() / "server.json"
    with FileLock(notice.with_suffix(".lock"), timeout=1):
        notice.unlink(missing_ok=True)
        notice.touch(mode=0o600)  # it may hold the password
        notice.write_text(json.dumps(asdict(server)), encoding="utf-8")
        try:
            yield
        finally:
            notice.unlink(missing_ok=True)


def announced() -> Server | None:
    """The system frees the lock of a server that was killed, so a notice that it left behind misleads nobody."""
    notice = prefect_home() / "server.json"
    if not notice.exists():
        return None
    try:
        with FileLock(notice.with_suffix(".lock"), timeout=0):
            return None
    except Timeout:
        try:
            return Server(**json.loads(notice.read_bytes()))
        except (OSError, ValueError):
            return None


def reports_url(out: Path) -> str | None:
    """Where a browser finds this output folder, if it is being served."""
    server = announced()
    reports: dict[str, str] = (server.reports if server else {}) | json.loads(os.environ.get(REPORTS, "{}"))
    try:
        return reports.get(ordinary(str(out.resolve())))
    except OSError:  # Wine resolves no long path, and a link is not worth a failed run
        return None
