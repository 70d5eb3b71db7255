"""A workspace: a folder with one SQLite file and the imported observations as Parquet."""

from seavet.workspace.catalogue import Dataset
from seavet.workspace.database import refusing_writes
from seavet.workspace.journal import ConflictError
from seavet.workspace.store import Workspace

__all__ = ["ConflictError", "Dataset", "Workspace", "refusing_writes"]
