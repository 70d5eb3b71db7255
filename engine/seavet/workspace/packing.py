"""Observations and tracks as Parquet. Packing touches no disk, so a remote worker can do it."""

import hashlib
import io
import json
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from seavet.core.errors import WorkspaceError
from seavet.core.notes import Note, as_note
from seavet.core.observations import Observations, Source
from seavet.storms.tracks import Tracks

_EXTRA = "extra:"


@dataclass(frozen=True)
class PackedTable:
    """A Parquet file and, as JSON, what its table does not hold."""

    content: bytes
    description: str

    @property
    def file(self) -> str:
        """Named by content: buoys share one copy of the tracks, and no file is ever rewritten."""
        return _file_name(self.content)


def pack_observations(observations: Observations) -> PackedTable:
    frame = pd.concat([observations.table, observations.extras.add_prefix(_EXTRA)], axis=1)
    return _pack(frame, observations, ("table", "extras", "companions"))


def unpack_observations(path: Path, description: str) -> Observations:
    frame = _read(path)
    extras = [name for name in frame if name.startswith(_EXTRA)]
    return Observations(
        frame.drop(columns=extras),
        frame[extras].rename(columns=lambda name: name.removeprefix(_EXTRA)),
        **described(description),
    )


def pack_tracks(tracks: Tracks) -> PackedTable:
    return _pack(tracks.fixes, tracks, ("fixes",))


def unpack_tracks(path: Path, description: str) -> Tracks:
    return Tracks(_read(path), **described(description))


def described(description: str) -> dict[str, Any]:
    details = json.loads(description)
    sources = tuple(Source(**source) for source in details["sources"])
    return details | {"sources": sources, "notes": tuple(map(_note, details["notes"]))}


def is_intact(path: Path) -> bool:
    return path.is_file() and _file_name(path.read_bytes()) == path.name


def _pack(frame: pd.DataFrame, owner: Any, tables: tuple[str, ...]) -> PackedTable:
    details = {each.name: getattr(owner, each.name) for each in fields(owner)}
    details = {name: value for name, value in details.items() if name not in tables}
    details["notes"] = [(note.code, note, note.level) for note in owner.notes]
    return PackedTable(frame.to_parquet(index=False), json.dumps(details, default=asdict))


def _note(stored: str | list[Any]) -> Note:
    return as_note(stored) if isinstance(stored, str) else Note(*stored)


def _file_name(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:32]}.parquet"


def _read(path: Path) -> pd.DataFrame:
    try:
        content = path.read_bytes()
        if _file_name(content) == path.name:
            return pd.read_parquet(io.BytesIO(content))
        cause = "its checksum is wrong"
    except (OSError, pa.ArrowException) as error:
        cause = getattr(error, "strerror", None) or str(error)
    raise WorkspaceError(
        f"The workspace's file {path} is damaged: {cause}. Import the source file again; "
        "the decisions are kept."
    )
