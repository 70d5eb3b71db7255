"""The workspace's SQLite file: its format, its transactions and what its failures mean."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path, PurePath
from urllib.parse import quote

from seavet.core.atomic import replacing
from seavet.core.errors import WorkspaceError
from seavet.workspace.schema import FORMAT_1, MIGRATIONS

DATABASE_NAME = "workspace.sqlite"
FORMAT = 2
_APPLICATION_ID = int.from_bytes(b"SVET")
_WAIT_SECONDS = 30
_refusal: ContextVar[str | None] = ContextVar("refusal", default=None)
# Older workspaces that cannot be written, by their folders: each is migrated in memory.
_stand_ins: dict[Path, bytes] = {}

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
    stand_in = _stand_ins.get(folder)
    address = ":memory:" if stand_in else address_of((folder / DATABASE_NAME).absolute(), mode)
    try:
        with closing(
            sqlite3.connect(address, timeout=_WAIT_SECONDS, isolation_level=None, uri=True)
        ) as connection:
            if stand_in:
                connection.deserialize(stand_in)
                connection.execute("PRAGMA query_only = ON")
            connection.execute("PRAGMA synchronous = EXTRA")
            yield connection
    except sqlite3.Error as error:
        failure = _FAILURES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, _DAMAGED)
        raise WorkspaceError(f"The workspace {folder} {failure}. (SQLite: {error})") from None


def address_of(file: PurePath, mode: str) -> str:
    r"""SQLite refuses a host in a URI, so that of a UNC path goes into the URI's path.

    >>> from pathlib import PureWindowsPath
    >>> address_of(PureWindowsPath(r"\\server\my share\w.sqlite"), "rw")
    'file:////server/my%20share/w.sqlite?mode=rw'
    """
    path = quote(os.fsencode(file.as_posix()), safe="/:")
    return f"file://{path if path.startswith('/') else '/' + path}?mode={mode}"


def create(folder: Path) -> None:
    """Lay out a new file. It is safe for two processes to try at once."""
    with connect(folder, "rwc") as connection:
        connection.execute("BEGIN IMMEDIATE")
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            for statement in FORMAT_1:
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            _migrate(connection, 1)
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
    if _can_write(folder):
        _stand_ins.pop(folder, None)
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
    if version == FORMAT:
        return
    if not _can_write(folder):
        with connect(folder) as source, closing(sqlite3.connect(":memory:")) as copy:
            source.backup(copy)
            _migrate(copy, version)
            copy.commit()
            _stand_ins[folder] = copy.serialize()
        return
    with transaction(folder, write=True) as connection:
        version = _version(connection)  # another process may have been quicker
        if version < FORMAT:
            copy_database(connection, folder / f"workspace.format{version}.sqlite")
            _migrate(connection, version)


def copy_database(connection: sqlite3.Connection, target: Path) -> None:
    """A consistent copy, if the connection is in a transaction."""
    try:
        with replacing(target) as draft:
            draft.write_bytes(connection.serialize())
    except OSError as error:
        raise WorkspaceError(f"Cannot write {target}: {error.strerror}.") from None


def _can_write(folder: Path) -> bool:
    own = os.access in os.supports_effective_ids
    paths = (folder, folder / DATABASE_NAME)
    return all(os.access(path, os.W_OK, effective_ids=own) for path in paths)


def _migrate(connection: sqlite3.Connection, version: int) -> None:
    for step in range(version, FORMAT):
        for statement in MIGRATIONS[step]:
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version = {FORMAT}")


def _version(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]
