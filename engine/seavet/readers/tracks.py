"""From a HURDAT2 or IBTrACS file to Tracks."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.core.geodesy import wrap_longitude
from seavet.core.notes import Note
from seavet.core.observations import Source
from seavet.readers.formats.hurdat import is_hurdat, parse_hurdat
from seavet.readers.formats.ibtracs import is_ibtracs, parse_ibtracs, read_ibtracs_netcdf
from seavet.readers.parsing import size_limits
from seavet.readers.parsing.archives import NETCDF, unpack
from seavet.readers.parsing.decoding import to_utf8
from seavet.readers.parsing.report import Report
from seavet.storms.tracks import Tracks

_COLUMNS = ["storm_id", "name", "time", "latitude", "longitude", "wind_kt", "status"]
_MOST_NOTES = 10


def read_tracks(path: str | Path) -> Tracks:
    """Read HURDAT2, or IBTrACS as CSV or NetCDF. Damaged lines are left out and named."""
    path = Path(path)
    try:
        size_limits.check_size(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            magic = stream.read(8)
            stream.seek(0)
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"Cannot read the tracks in {path}: {error.strerror}. Check the path after `tracks=`."
        ) from error
    fixes, notes = _parse(path, magic)
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [
            Note("more_notes", f"{len(notes) - _MOST_NOTES:,} more such notes are not shown.")
        ]
    fixes = _tidy(_usable(fixes, notes))
    if fixes.empty:
        raise InputError(" ".join([f"{path.name} holds no storm.", *notes, "Download it again."]))
    summary = Note(
        "read",
        f"Read {fixes['storm_id'].nunique():,} storms ({len(fixes):,} fixes, "
        f"{fixes['time'].min():%Y} to {fixes['time'].max():%Y}).",
    )
    return Tracks(
        fixes,
        simulated=path.name.lower().startswith("simulated"),
        sources=(Source(str(path.resolve()), digest, "tracks"),),
        notes=tuple(note.about(path.name) for note in (summary, *notes)),
    )


def _parse(path: Path, magic: bytes) -> tuple[pd.DataFrame, list[Note]]:
    if magic.startswith(NETCDF):
        return read_ibtracs_netcdf(path)
    data = to_utf8(unpack(path, path.name), path.name, None, Report())
    head = data[:20_000].decode(errors="replace")
    if is_ibtracs(head):
        return parse_ibtracs(data, path.name)
    if is_hurdat(head):
        return parse_hurdat(data.decode())
    raise InputError(
        f"{path.name} does not hold storm tracks. Give `tracks=` a HURDAT2 file (it begins like "
        "'AL011851, UNNAMED, 14,') or IBTrACS as CSV or NetCDF (with SID, ISO_TIME, LAT and LON)."
    )


def _usable(fixes: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    usable = (
        (fixes["storm_id"] != "")
        & fixes["time"].notna()
        & (fixes["latitude"].abs() <= 90)
        & (fixes["longitude"].abs() <= 540)
    )
    if dropped := int((~usable).sum()):
        where = ""
        if "line" in fixes:
            lines = ", ".join(map(str, fixes["line"][~usable][:5]))
            where = f" (line {lines}{', …' if dropped > 5 else ''})"
        notes.append(
            Note(
                "fixes_left_out",
                f"Left out {dropped:,} fix(es) with no valid storm, time or position{where}.",
            )
        )
    fixes = fixes[usable]
    repeated = fixes.duplicated(["storm_id", "time"])
    if repeated.any():
        notes.append(
            Note(
                "repeated_fixes", f"Left out {repeated.sum():,} fix(es) that repeat a storm's time."
            )
        )
    return fixes[~repeated]


def _tidy(fixes: pd.DataFrame) -> pd.DataFrame:
    times = fixes["time"].dt.as_unit("ms")
    names = fixes["name"].str.strip().str.title()
    fixes = fixes.assign(
        name=names.mask(names.isin(["", "Unnamed", "Not_Named"]), "Unnamed " + fixes["storm_id"]),
        time=times,
        longitude=wrap_longitude(fixes["longitude"]),
        wind_kt=fixes["wind_kt"].where(fixes["wind_kt"] >= 0),
    )
    order = np.lexsort((times.array.asi8, pd.factorize(fixes["storm_id"])[0]))
    return fixes[_COLUMNS].take(order).reset_index(drop=True)
