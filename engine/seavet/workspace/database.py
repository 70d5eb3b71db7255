"""The workspace's SQLite file: its format, its transactions and what its failures mean."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

from seavet.core.errors import WorkspaceError

DATABASE_NAME = "workspace.sqlite"
FORMAT = 1
# MIGRATIONS[n] takes format n to n + 1, inside the transaction that raises the version.
MIGRATIONS: dict[int, Callable[[sqlite3.Connection], None]] = {}
_APPLICATION_ID = int.from_bytes(b"SVET")
_WAIT_SECONDS = 30
_refusal: ContextVar[str | None] = ContextVar("refusal", default=None)

_SCHEMA = (
    """CREATE TABLE datasets (
        name TEXT PRIMARY KEY, file TEXT NOT NULL, description TEXT NOT NULL, tracks TEXT,
        recipe TEXT NOT NULL, summary TEXT NOT NULL, flags BLOB NOT NULL,
        fingerprint TEXT NOT NULL, run INTEGER NOT NULL)""",
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY, dataset TEXT NOT NULL, ran_at TEXT NOT NULL,
        reviewer TEXT NOT NULL, version TEXT NOT NULL, recipe TEXT NOT NULL)""",
    """CREATE TABLE decisions (
        id INTEGER PRIMARY KEY, verdict TEXT NOT NULL, cause TEXT, reviewer TEXT NOT NULL,
        decided_at TEXT NOT NULL, comment TEXT NOT NULL, dataset TEXT NOT NULL,
        subject TEXT NOT NULL, suggested INTEGER NOT NULL, reverts INTEGER REFERENCES decisions)""",
    # `instants` and `judged` are little-endian arrays of int64 and float64.
    """CREATE TABLE marks (
        decision INTEGER NOT NULL REFERENCES decisions, station TEXT NOT NULL,
        variable TEXT NOT NULL, instants BLOB NOT NULL, judged BLOB NOT NULL)""",
    "CREATE INDEX marks_by_decision ON marks (decision)",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    *(
        f"""CREATE TRIGGER {table}_refuse_{action.lower()} BEFORE {action} ON {table}
            BEGIN SELECT RAISE(ABORT, 'the decision log only grows'); END"""
        for table in ("decisions", "marks")
        for action in ("UPDATE", "DELETE")
    ),
)

_DAMAGED = "is damaged, and was left as it is. Restore it from a backup, or import an export"
_READ_ONLY = "cannot be written, so nothing was saved. Give yourself write access, or copy it"
_FULL = "could not be written, so nothing was saved. The disk may be full: free some space"
_FAILURES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: _FULL,
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: _READ_ONLY,
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_BUSY: "is locked by another program, so nothing was saved. Try again",
}


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@contextmanager
def refusing_writes(message: str | None) -> Iterator[None]:
    """Within the block, and in this thread alone, any write fails with `message`, if given."""
    token = _refusal.set(message)
    try:
        yield
    finally:
        _refusal.reset(token)


@contextmanager
def transaction(folder: Path, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing, and on disk when the block ends.

    The rollback journal, unlike WAL, leaves one file and can be read from a read-only folder.
    """
    if write and (message := _refusal.get()):
        raise WorkspaceError(message, code="read_only")
    with connect(folder) as connection:
        connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        yield connection
        connection.execute("COMMIT")


@contextmanager
def connect(folder: Path, mode: str = "rw") -> Iterator[sqlite3.Connection]:
    address = f"{(folder / DATABASE_NAME).absolute().as_uri()}?mode={mode}"
    try:
        with closing(
            sqlite3.connect(address, _WAIT_SECONDS, isolation_level=None, uri=True)
        ) as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            yield connection
    except sqlite3.Error as error:
        failure = _FAILURES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, _DAMAGED)
        raise WorkspaceError(f"The workspace {folder} {failure}. (SQLite: {error})") from None


def create(folder: Path) -> None:
    """Lay out a new file. It is safe for two processes to try at once."""
    with connect(folder, "rwc") as connection:
        connection.execute("BEGIN IMMEDIATE")
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            for statement in _SCHEMA:
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT}")
        connection.execute("COMMIT")


def remove_if_unused(folder: Path) -> bool:
    """Take back `create`, unless another process has stored something meanwhile."""
    file = folder / DATABASE_NAME
    if file.exists() and file.stat().st_size:
        with transaction(folder) as connection:
            if connection.execute("SELECT 1 FROM runs UNION SELECT 1 FROM decisions").fetchone():
                return False
    file.unlink(missing_ok=True)
    return True


def check_and_migrate(folder: Path) -> None:
    with transaction(folder) as connection:
        application = connection.execute("PRAGMA application_id").fetchone()[0]
        version = _version(connection)
        if application == _APPLICATION_ID and version > FORMAT:
            raise WorkspaceError(
                f"The workspace {folder} has format {version}, but this seavet reads up to "
                f"{FORMAT}. It was left as it is. Upgrade seavet to open it."
            )
        health = connection.execute("PRAGMA quick_check(1)").fetchone()[0]
        if application != _APPLICATION_ID or version < 1 or health != "ok":
            raise WorkspaceError(f"The workspace {folder} {_DAMAGED}.")
    if version < FORMAT:
        copy_database(folder, folder / f"workspace.format{version}.sqlite")
        with transaction(folder, write=True) as connection:
            for step in range(_version(connection), FORMAT):
                MIGRATIONS[step](connection)
            connection.execute(f"PRAGMA user_version = {FORMAT}")


def copy_database(folder: Path, target: Path) -> None:
    """A consistent copy, even while others write."""
    with connect(folder) as source, closing(sqlite3.connect(target)) as copy:
        source.backup(copy)


def _version(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]
