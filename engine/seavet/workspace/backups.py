"""Copying a workspace that may be in use, and making sure that the copy is whole."""

import shutil
from pathlib import Path

from seavet.core.errors import WorkspaceError
from seavet.workspace import database, records
from seavet.workspace.tables import Tables


def back_up(folder: Path, target: Path) -> None:
    """No copy is left behind unless it is whole."""
    if target.exists():
        raise WorkspaceError(f"{target} exists already. Give a new folder for the backup.")
    try:
        target.mkdir(parents=True)
    except OSError as error:
        raise WorkspaceError(f"Cannot write the backup {target}: {error.strerror}.") from None
    try:
        _copy(folder, target)
        _verify(target)
    except BaseException as error:
        shutil.rmtree(target, ignore_errors=True)
        if isinstance(error, WorkspaceError):
            raise WorkspaceError(f"No backup was made. {error}", code=error.code) from None
        raise


def _copy(folder: Path, target: Path) -> None:
    source, copy = Tables(folder), Tables(target)
    # Nobody can commit while this reads, so the tables match the database.
    with database.transaction(folder) as connection:
        for record in records.select(connection):
            for file in record.stored_files:
                try:
                    content = source.read(file)
                except WorkspaceError as error:
                    raise WorkspaceError(f"{record.name}: {error}", code=error.code) from None
                copy.write(file, content)
        database.copy_database(connection, target / database.DATABASE_NAME)


def _verify(target: Path) -> None:
    with database.transaction(target) as connection:
        health = connection.execute("PRAGMA integrity_check(1)").fetchone()[0]
        if health != "ok":
            raise WorkspaceError(f"The database is damaged (SQLite: {health}).")
        for file in records.used_files(connection):
            Tables(target).read(file)
