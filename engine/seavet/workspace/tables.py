"""The workspace's folder of Parquet files."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from seavet.core.atomic import replacing
from seavet.core.errors import WorkspaceError
from seavet.core.observations import Observations
from seavet.storms.tracks import Tracks
from seavet.workspace.catalogue import Dataset
from seavet.workspace.deliveries import Delivery
from seavet.workspace.packing import file_name, unpack_observations, unpack_tracks

TABLES = "tables"
_OWN_TABLE = re.compile(r"[0-9a-f]{32}\.parquet")


class Tables:
    """`unsaved` has files that a draft has made, by name. They are read like those on disk."""

    def __init__(self, workspace: Path, unsaved: Mapping[str, bytes] | None = None) -> None:
        self.folder = workspace / TABLES
        self._unsaved = {} if unsaved is None else unsaved

    def read(self, file: str) -> bytes:
        if file in self._unsaved:
            return self._unsaved[file]
        path = self.folder / Path(file).name
        try:
            content = path.read_bytes()
            if file_name(content) == path.name:
                return content
            cause = "its checksum is wrong"
        except OSError as error:
            cause = error.strerror or str(error)
        raise WorkspaceError(
            f"The workspace's file {path} is damaged: {cause}. Import the source file again; "
            "the decisions are kept.",
            code="damaged_table",
        )

    def is_intact(self, file: str) -> bool:
        try:
            self.read(file)
        except WorkspaceError:
            return False
        return True

    def observations(self, stored: Dataset | Delivery) -> Observations:
        return unpack_observations(self.read(stored.file), stored.description)

    def tracks(self, dataset: Dataset) -> Tracks | None:
        if dataset.tracks is None:
            return None
        entry = json.loads(dataset.tracks)
        return unpack_tracks(self.read(entry["file"]), entry["description"])

    def write(self, file: str, content: bytes) -> None:
        try:
            self.folder.mkdir(exist_ok=True)
            path = self.folder / Path(file).name
            if not path.exists() or path.read_bytes() != content:
                with replacing(path) as draft:
                    draft.write_bytes(content)
        except OSError as error:
            raise WorkspaceError(
                f"Cannot write to the workspace {self.folder.parent}: {error.strerror}. It is as "
                "it was. Free some space or choose another folder."
            ) from None

    def sweep(self, used: Collection[str]) -> None:
        for path in self.folder.glob("*.parquet"):
            if path.name not in used and _OWN_TABLE.fullmatch(path.name):
                path.unlink()
