"""Creating and upgrading Prefect's database, so that neither a kill nor a second run can leave it half done."""

import asyncio
import sqlite3
from contextlib import closing
from importlib import metadata
from pathlib import Path

from filelock import FileLock

from flows.runtime.home import prefect_home


def is_ready() -> bool:
    return (prefect_home() / "prefect.db").exists() and _stamp().exists()


def has_automations() -> bool:
    if not is_ready():
        return (prefect_home() / "prefect.db").exists()  # one of another Prefect may have some
    with closing(sqlite3.connect(prefect_home() / "prefect.db", timeout=60)) as database:
        return database.execute("SELECT 1 FROM automation").fetchone() is not None


def prepare() -> None:
    """Call it in the server's process, before the server starts."""
    database = prefect_home() / "prefect.db"
    with FileLock(database.with_suffix(".lock")):
        if is_ready():
            return
        # SQLite commits each step of a migration alone, so they run on a copy.
        draft = database.with_name("migrating.db")
        for leftover in prefect_home().glob("migrating.db*"):
            leftover.unlink()
        if database.exists():
            _copy(database, draft)
        asyncio.run(_migrate(draft))
        _copy(draft, database)
        for done in (*prefect_home().glob("migrating.db*"), *prefect_home().glob("migrated-*")):
            done.unlink()
        _stamp().touch()


def _stamp() -> Path:
    return prefect_home() / f"migrated-{metadata.version('prefect')}"


def _copy(source: Path, target: Path) -> None:
    """SQLite's backup is one transaction on the target."""
    with closing(sqlite3.connect(source)) as reading, closing(sqlite3.connect(target)) as writing:
        reading.backup(writing)


async def _migrate(database: Path) -> None:
    from prefect.server.database import provide_database_interface
    from prefect.server.database.configurations import AioSqliteConfiguration
    from prefect.server.database.dependencies import temporary_database_config

    with temporary_database_config(AioSqliteConfiguration(connection_url=f"sqlite+aiosqlite:///{database}")):
        interface = provide_database_interface()
        await interface.create_db()
        await (await interface.engine()).dispose()
