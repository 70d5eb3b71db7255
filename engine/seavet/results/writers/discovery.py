"""The attributes that ACDD 1.3 and the IOOS Metadata Profile 1.2 add to a NetCDF export.

What follows from the data is worked out. The rest comes from the user's own metadata file.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note, warning
from seavet.core.wording import listed
from seavet.results.writers.cf import Attributes, measured
from seavet.results.writers.plain import plain
from seavet.results.writers.provenance import Provenance
from seavet.results.writers.wide import column_of

PLATFORM = "platform"  # the variable that stands for the station
_PARTY = "name institution url email country address city state postalcode phone".split()  # noqa: SIM905
_WANTED = (
    *("naming_authority", "infoUrl", "license", "project", "acknowledgement", "references"),
    *("platform", "instrument", "instrument_vocabulary", "geospatial_vertical_min"),
    *(f"{party}_{each}" for party in ("creator", "publisher") for each in _PARTY),
    *("creator_sector", "contributor_name", "contributor_role", "contributor_email"),
    "contributor_url",
)
_WANTED_OF_A_VARIABLE = ("standard_name", "units", "accuracy", "precision", "resolution")
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)
_CONSTANTS = {
    "Conventions": "CF-1.8, ACDD-1.3, IOOS-1.2",
    "standard_name_vocabulary": "CF Standard Name Table v93",
    "platform_vocabulary": "https://mmisw.org/ont/ioos/platform",
    "contributor_role_vocabulary": "https://vocab.nerc.ac.uk/collection/G04/current/",
    "processing_level": "Values as delivered, with quality flags from tests and review",
    "geospatial_bounds_crs": "EPSG:4326",
    "geospatial_lat_units": "degrees_north",
    "geospatial_lon_units": "degrees_east",
}
_FLAG_REFERENCES = "https://ioos.noaa.gov/project/qartod/"


@dataclass(frozen=True)
class Metadata:
    path: Path
    of_file: Attributes
    of_variables: Mapping[str, Attributes]
    elevation: float | None  # of the station, in metres above mean sea level


@dataclass(frozen=True)
class Discovery:
    of_file: Attributes
    of_variables: dict[str, Attributes]  # by their names in the file
    elevation: float | None
    notes: list[Note]


def read_metadata(path: Path) -> Metadata:
    """Global attributes in TOML. `[creator]` and the like hold those that begin so."""
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the metadata {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not TOML in UTF-8: {error}. Mend that line.") from None
    variables, elevation = content.pop("variables", {}), content.pop("elevation", None)
    if not isinstance(variables, dict) or not all(isinstance(e, dict) for e in variables.values()):
        raise InputError(f"{path}: give each variable's attributes under [variables.NAME].")
    if not isinstance(elevation, int | float | None):
        raise InputError(f"{path}: elevation is {elevation!r}, but must be a number of metres.")
    of_variables = {name: _attributes(each, path) for name, each in variables.items()}
    return Metadata(path, _attributes(content, path), of_variables, elevation)


def discovery(
    metadata: Metadata,
    table: pd.DataFrame,
    provenance: Provenance,
    described: Mapping[str, Attributes],
) -> Discovery:
    """`described` is what the CF conventions already say of each variable."""
    stations = table["station"].unique()
    placed = all(name in table and not table[name].hasnans for name in ("latitude", "longitude"))
    if len(stations) > 1:
        raise InputError("`metadata=` describes one station. Choose it with `station=`.")
    if table["time"].hasnans or not placed:
        raise InputError(
            f"A data centre needs the times and the position of {stations[0]}. Read its file "
            "again with `position=`."
        )
    known = [each["variable"] for each in provenance["datasets"]]
    notes = [
        warning("metadata_unused", f"{metadata.path.name}: '{name}' is not exported. {hint}")
        for name in metadata.of_variables
        if not any(_is_for(name, each) for each in known) and (hint := suggest(name, known))
    ]
    of_variables: dict[str, Attributes] = {
        name: {"references": _FLAG_REFERENCES, "coverage_content_type": "qualityInformation"}
        for name, each in described.items()
        if each.get("standard_name", "").endswith("quality_flag")
    }
    of_variables |= {
        name: {"axis": axis}
        for name, axis in (("time", "T"), ("latitude", "Y"), ("longitude", "X"))
    }
    wanting, keywords = dict[str, list[str]](), []
    for stem, (dataset, *_) in measured(provenance):
        name, variable = column_of(stem, "value"), dataset["variable"]
        own = {"coverage_content_type": "physicalMeasurement", "missing_value": np.nan}
        own |= described[name] | {"platform": PLATFORM}
        for pattern, given in metadata.of_variables.items():
            own |= given if _is_for(pattern, variable) else {}
        if standard := own.get("standard_name"):
            url = f"https://vocab.nerc.ac.uk/standard_name/{standard}/"
            own.setdefault("standard_name_url", url)
        of_variables[name] = own
        keywords.append(str(standard or variable))
        if absent := [each for each in _WANTED_OF_A_VARIABLE if each not in own]:
            wanting.setdefault(", ".join(absent), []).append(variable)
    elevation = metadata.elevation
    if elevation is None and "elevation" in table:
        elevation = float(table["elevation"].median())
    of_file = _CONSTANTS | _from_data(table, provenance, keywords) | _vertical(elevation)
    of_file |= _parties(metadata.of_file, notes) | metadata.of_file
    absent = [name for name in _WANTED if name not in of_file]
    lacking = ["elevation" if name.startswith("geospatial") else name for name in absent]
    lacking += [f"{what} of {listed(variables)}" for what, variables in wanting.items()]
    if lacking:
        notes.append(
            warning(
                "metadata_lacking",
                f"ACDD and IOOS also want these, in {metadata.path.name}: {'; '.join(lacking)}.",
            )
        )
    return Discovery(of_file, of_variables, elevation, notes)


def _is_for(pattern: str, variable: str) -> bool:
    return pattern == variable or fnmatchcase(variable, pattern)


def _attributes(table: Mapping[str, Any], path: Path, prefix: str = "") -> Attributes:
    found: Attributes = {}
    for name, value in table.items():
        if not _NAME.fullmatch(name):
            raise InputError(f"{path}: '{name}' is no attribute. Use letters, digits and _.")
        if isinstance(value, dict):
            found |= _attributes(value, path, f"{prefix}{name}_")
        elif isinstance(value, list):
            numbers = value and all(type(each) in (int, float) for each in value)
            found[prefix + name] = np.array(value, float) if numbers else ",".join(map(str, value))
        elif isinstance(value, date):
            found[prefix + name] = value.isoformat()
        elif type(value) in (int, float) and not name.endswith(("code", "id", "phone")):
            found[prefix + name] = float(value)
        else:
            found[prefix + name] = str(value).lower() if isinstance(value, bool) else str(value)
    return found


def _from_data(table: pd.DataFrame, provenance: Provenance, keywords: list[str]) -> Attributes:
    station, times = str(table["station"].iloc[0]), table["time"]
    south, north = table["latitude"].min(), table["latitude"].max()
    west, east = table["longitude"].min(), table["longitude"].max()
    corners = ((south, west), (north, west), (north, east), (south, east), (south, west))
    ring = ", ".join(f"{latitude} {longitude}" for latitude, longitude in corners)
    first, last = times.iloc[0], times.iloc[-1]
    step = times.diff().median() if len(times) > 1 else pd.Timedelta(0)
    return {
        "id": re.sub(r"\s", "_", station),
        "platform_id": re.sub(r"[^A-Za-z0-9]", "", station) or "station",
        "platform_name": station,
        "summary": f"{listed(keywords)} at {station}, from {first:%Y-%m-%d} to {last:%Y-%m-%d}, "
        "with vetted quality flags.",
        "keywords": ", ".join(dict.fromkeys(keywords)),
        "date_created": provenance["exported_at"],
        "geospatial_bounds": f"POINT ({south} {west})"
        if (south, west) == (north, east)
        else f"POLYGON (({ring}))",
        "geospatial_lat_min": south,
        "geospatial_lat_max": north,
        "geospatial_lon_min": west,
        "geospatial_lon_max": east,
        "time_coverage_start": plain(first),
        "time_coverage_end": plain(last),
        "time_coverage_duration": (last - first).isoformat(),
        "time_coverage_resolution": step.isoformat(),
    }


def _vertical(elevation: float | None) -> Attributes:
    if elevation is None:
        return {}
    return {
        "geospatial_vertical_min": float(elevation),
        "geospatial_vertical_max": float(elevation),
        "geospatial_vertical_positive": "up",
        "geospatial_vertical_units": "m",
        "geospatial_bounds_vertical_crs": "EPSG:5714",  # height above mean sea level
    }


def _parties(given: Attributes, notes: list[Note]) -> Attributes:
    creator = {each: given[f"creator_{each}"] for each in _PARTY if f"creator_{each}" in given}
    implied = {"institution": creator["institution"]} if "institution" in creator else {}
    if creator and not any(name.startswith("publisher_") for name in given):
        notes.append(Note("publisher_assumed", "No publisher is named, so it is the creator."))
        implied |= {f"publisher_{each}": value for each, value in creator.items()}
    return implied
