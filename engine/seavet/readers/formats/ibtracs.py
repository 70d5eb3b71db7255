"""NOAA's International Best Track Archive (IBTrACS): version 4 as CSV or NetCDF, and 3 as CSV."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from seavet.core.errors import InputError
from seavet.core.notes import Note

_NEEDED = ("sid", "iso_time", "lat", "lon")
_OPTIONAL = ("name", "nature", "track_type", "usa_wind", "wmo_wind", "usa_status")
_NO_STATUS = ("", "XX", "ET")  # here ET is "extrapolated"; as a nature it is extratropical
_VERSION_3 = {
    "serial_num": "sid",
    "latitude": "lat",
    "longitude": "lon",
    "wind(wmo)": "wmo_wind",
    "atcf_wind": "usa_wind",
}


def is_ibtracs(head: str) -> bool:
    return set(_NEEDED) <= set(_names(head))


def parse_ibtracs(data: bytes, label: str) -> tuple[pd.DataFrame, list[Note]]:
    """The fixes, each with its `line`, and notes. What cannot be read is left missing."""
    from pyarrow import csv

    head = data[:20_000].decode(errors="replace")
    names, above = _names(head), 1 + _is_titled(head)
    wanted = [name for name in (*_NEEDED, *_OPTIONAL) if name in names]
    ragged: list[int] = []

    def skip(row: csv.InvalidRow) -> str:
        ragged.append(row.number)
        return "skip"

    try:
        table = csv.read_csv(
            io.BytesIO(data),
            # Line numbers are known only to a single thread.
            csv.ReadOptions(column_names=names, skip_rows=above, use_threads=False),
            csv.ParseOptions(invalid_row_handler=skip, ignore_empty_lines=False),
            csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
            ),
        ).to_pandas()
    except pa.ArrowException as error:
        raise InputError(f"{label} is a damaged IBTrACS file ({error}). Fetch it again.") from error
    lines = above + 1 + np.arange(len(table) + len(ragged))
    table = table.apply(lambda column: column.str.strip()).assign(line=np.setdiff1d(lines, ragged))
    # The units row and empty lines have neither a storm nor a time.
    fixes, notes = _fixes(
        table[~table["sid"].isin(["", "N/A"]) | table["iso_time"].str.match(r"\d")]
    )
    return fixes, [
        Note("ragged_rows", f"Line {line:,} has too few or too many cells: left out.")
        for line in ragged
    ] + notes


def read_ibtracs_netcdf(path: Path) -> tuple[pd.DataFrame, list[Note]]:
    from seavet.readers.formats.netcdf_common import as_text, open_netcdf

    with open_netcdf(path) as dataset:
        if missing := [name for name in _NEEDED if name not in dataset.variables]:
            raise InputError(
                f"{path.name} is NetCDF, but not IBTrACS: it has no {', '.join(missing)}. "
                "Give `tracks=` a HURDAT2 or IBTrACS file."
            )
        # Each storm's row is padded to the length of the longest.
        sizes = dataset["lat"].sizes
        used = dataset["lat"].notnull().to_numpy()
        table = pd.DataFrame()
        for name in (*_NEEDED, *_OPTIONAL):
            if name in dataset.variables:
                values = dataset.variables[name].set_dims(sizes).to_numpy()[used]
                table[name] = as_text(values) if values.dtype.kind in "SOU" else values
    return _fixes(table)


def _is_titled(head: str) -> bool:
    """Version 3 has a title above its header."""
    return head.lstrip('"').startswith("IBTrACS")


def _names(head: str) -> list[str]:
    header = head.split("\n", 2)[int(_is_titled(head) and "\n" in head)]
    names = [name.strip(' "').lower() for name in header.split(",")]
    return [_VERSION_3.get(name, name) for name in names] if "serial_num" in names else names


def _fixes(table: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    table = table.assign(**{name: "" for name in _OPTIONAL if name not in table})
    notes = []
    spur = table["track_type"].str.contains("spur", case=False)
    if spur.any():
        notes.append(
            Note("spurs", f"Left out {spur.sum():,} fixes of spurs, which repeat a main track.")
        )
    table = table[~spur]
    north, east, american, official = (
        pd.to_numeric(table[name], errors="coerce").astype(float)
        for name in ("lat", "lon", "usa_wind", "wmo_wind")
    )
    # Version 3 writes -999, -1 or 0 for a wind that is not known.
    american, official = american.where(american > 0), official.where(official > 0)
    if borrowed := int((american.isna() & official.notna()).sum()):
        notes.append(
            Note(
                "agency_wind",
                f"{borrowed:,} fixes have no 1-minute US wind and take the WMO agency's, "
                "which may be a lower 10-minute mean.",
            )
        )
    fixes = pd.DataFrame(
        {
            "storm_id": table["sid"],
            "name": table["name"],
            "time": pd.to_datetime(table["iso_time"], format="ISO8601", errors="coerce", utc=True),
            "latitude": north,
            "longitude": east,
            "wind_kt": american.fillna(official),
            "status": table["usa_status"].mask(
                table["usa_status"].isin(_NO_STATUS), table["nature"]
            ),
        }
    )
    return (fixes.assign(line=table["line"]) if "line" in table else fixes), notes
