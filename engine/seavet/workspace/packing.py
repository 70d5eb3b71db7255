"""Observations and tracks as Parquet. Packing touches no disk, so a remote worker can do it."""

import hashlib
import io
import json
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

import pandas as pd

from seavet.core.notes import Note, as_note
from seavet.core.observations import Observations, Source
from seavet.storms.tracks import Tracks

_EXTRA = "extra:"


@dataclass(frozen=True)
class PackedTable:
    """A Parquet file and, as JSON, what its table does not hold."""

    content: bytes
    description: str

    @cached_property
    def file(self) -> str:
        """Named by content: buoys share one copy of the tracks, and no file is ever rewritten."""
        return file_name(self.content)


def pack_observations(observations: Observations, content: bytes | None = None) -> PackedTable:
    """`content` is that of the same tables, if they have been packed under another description."""
    if content is None:
        frame = pd.concat([observations.table, observations.extras.add_prefix(_EXTRA)], axis=1)
        # Rows and times rise in even steps, which takes almost no room as differences.
        steps = dict.fromkeys(("row", "time"), "DELTA_BINARY_PACKED")
        others = [name for name in frame if name not in steps]
        content = frame.to_parquet(index=False, use_dictionary=others, column_encoding=steps)
    return PackedTable(content, _describe(observations, ("table", "extras", "companions")))


def unpack_observations(content: bytes, description: str) -> Observations:
    frame = pd.read_parquet(io.BytesIO(content))
    extras = [name for name in frame if name.startswith(_EXTRA)]
    return Observations(
        frame.drop(columns=extras),
        frame[extras].rename(columns=lambda name: name.removeprefix(_EXTRA)),
        **described(description),
    )


def pack_tracks(tracks: Tracks) -> PackedTable:
    return PackedTable(tracks.fixes.to_parquet(index=False), _describe(tracks, ("fixes",)))


def unpack_tracks(content: bytes, description: str) -> Tracks:
    return Tracks(pd.read_parquet(io.BytesIO(content)), **described(description))


def described(description: str) -> dict[str, Any]:
    details = json.loads(description)
    sources = tuple(Source(**source) for source in details["sources"])
    return details | {"sources": sources, "notes": tuple(map(_note, details["notes"]))}


def _describe(owner: Any, tables: tuple[str, ...]) -> str:
    details = {each.name: getattr(owner, each.name) for each in fields(owner)}
    details = {name: value for name, value in details.items() if name not in tables}
    details["notes"] = [(note.code, note, note.level) for note in owner.notes]
    return json.dumps(details, default=asdict)


def _note(stored: str | list[Any]) -> Note:
    return as_note(stored) if isinstance(stored, str) else Note(*stored)


def file_name(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:32]}.parquet"
