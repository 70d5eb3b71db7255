"""Where the stations are: from columns, a comment, an option, a second table or NDBC's list."""

import re

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.geodesy import on_globe, wrap_longitude
from seavet.core.observations import Source
from seavet.core.wording import listed
from seavet.readers.columns.names import meaning
from seavet.readers.columns.roles import PLACES, find_places, named_columns, station_names
from seavet.readers.formats import ndbc
from seavet.readers.opening import open_table
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.degrees import counts_backward, parse_degrees
from seavet.readers.parsing.numbers import read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report

_BOUNDS = {"latitude": 90, "longitude": 360}
_WORDED_ANGLE = r"\d\W*[NSEW]$|^[NSEW] ?\d|[°º]"


def read_place(raw: RawTable, place: str, column: str, report: Report) -> Floats:
    """A column of latitudes, longitudes (within ±180°) or elevations (in metres)."""
    if place != "elevation" and any(re.search(_WORDED_ANGLE, cell) for cell in raw.sample(column)):
        encoded = raw.text(column).dictionary_encode()
        angles = np.array([parse_degrees(cell) for cell in encoded.dictionary.to_pylist()])
        values = angles[encoded.indices.to_numpy()]
    else:
        values = read_numbers(raw, column, report)
        if place != "elevation" and counts_backward(f"{column} {raw.about(column).unit}"):
            report.say("place_turned", f"{column} counts west or south, so its sign is changed.")
            values = -values
        elif place == "longitude" and raw.facts.west_positive:
            values = -np.abs(values)
    if place == "elevation":
        if meaning(column, raw.about(column).unit).unit != "ft":
            return values
        report.say("unit_converted", f"{column} is converted from ft to m.")
        return values * 0.3048
    wrong = np.abs(values) > _BOUNDS[place]
    if wrong.any():
        first = raw.place(int(np.argmax(wrong)), column)
        if wrong.mean() > 0.2:
            raise InputError(
                f"{first}: column {column} does not hold a {place} in degrees. Name the right "
                "columns with `latitude=` and `longitude=`."
            )
        report.count(
            "impossible_place", f"Not a possible {place}, so missing", wrong.sum(), "value", first
        )
        values[wrong] = np.nan
    return np.where(np.abs(values) > 180, wrap_longitude(values).round(10), values)


def add_stated(table: pd.DataFrame, raw: RawTable, report: Report) -> None:
    """Give `table` the places that the lines above it state, where it has no such column."""
    facts = raw.facts
    if "station" in table and len(table["station"].cat.categories) > 1:
        names = table["station"].cat.categories
        known = pd.DataFrame([facts.places.get(name, {}) for name in names])
        stated = {key: known[key].to_numpy()[table["station"].cat.codes] for key in known}
        where = "the stations' places"
    elif facts.place:
        stated = dict(facts.place)
        where = f"an elevation of {stated['elevation']:g} m" if "elevation" in stated else ""
        if "latitude" in stated:
            east = -abs(stated["longitude"]) if facts.west_positive else stated["longitude"]
            north, stated["longitude"] = checked_position((stated["latitude"], east))
            spot = f"the position {_spot_name(north, stated['longitude'])}"
            where = f"{spot} and {where}" if where else spot
    else:
        return
    if new := [key for key in stated if key not in table]:
        for key in new:
            table[key] = stated[key]
        report.say("place_stated", f"The file gives {where}.")


def checked_position(position: tuple[float, float]) -> tuple[float, float]:
    try:
        latitude, longitude = map(float, position)
    except (TypeError, ValueError):
        latitude = longitude = np.nan
    if isinstance(position, str) or not on_globe(latitude, longitude):
        raise InputError(
            f"{position} (`position=`) is not a place. Give the latitude (-90 to 90) and then the "
            "longitude, as in `position=29.2,-88.2`."
        )
    if abs(longitude) > 180:
        longitude = round(float(wrap_longitude(longitude)), 10)
    return latitude, longitude


def names_from_positions(table: pd.DataFrame) -> pd.Categorical:
    """A name for each row's station that does not depend on the order of the rows.

    Stations on one spot are told apart by elevation, and then by the rank of their values.
    """
    columns = table.reindex(columns=[*PLACES, "time", "value"])
    spot = columns.groupby(list(PLACES), dropna=False, sort=False).ngroup().to_numpy()
    spots = columns.iloc[np.unique(spot, return_index=True)[1]]
    names = pd.Series(list(map(_spot_name, spots["latitude"], spots["longitude"])), dtype="str")
    heights = [f" {each:g} m" if np.isfinite(each) else "" for each in spots["elevation"]]
    names = names.mask(names.duplicated(keep=False), names + pd.Series(heights, dtype="str"))
    columns["name"] = names.take(spot).array
    ranked = columns.sort_values("value", kind="stable")
    rank = ranked.groupby(["name", "time"], dropna=False).cumcount().sort_index() + 1
    return pd.Categorical(
        columns["name"].mask(rank > 1, columns["name"] + " #" + rank.astype("str"))
    )


def told_apart(stations: pd.Categorical, table: pd.DataFrame, report: Report) -> pd.Categorical:
    """Two providers may use one id. An id that is in two places at once gets its position added."""
    if "latitude" not in table or "longitude" not in table:
        return stations
    rows = table.reindex(columns=["time", "latitude", "longitude"]).assign(code=stations.codes)
    rows = rows[rows.duplicated(["code", "time"], keep=False)]
    spots = rows.dropna(subset=["latitude", "longitude"]).drop_duplicates()
    shared = spots.loc[spots.duplicated(["code", "time"]), "code"].unique()
    if not len(shared):
        return stations
    names = np.asarray(stations, dtype=object)
    at = np.flatnonzero(np.isin(stations.codes, shared))
    places = map(_spot_name, table["latitude"].take(at), table["longitude"].take(at))
    names[at] = [f"{name} ({place})" for name, place in zip(names[at], places, strict=True)]
    first = str(stations.categories[shared[0]])
    report.count(
        "station_split", "In several places at once, so split by position", len(shared), "id", first
    )
    return pd.Categorical(names)


def locate(table: pd.DataFrame, options: ReadOptions, report: Report) -> Source | None:
    """Give `table` its positions. Returns the station table's source, if there is one."""
    names = table["station"].cat.categories.tolist()
    codes = table["station"].cat.codes.to_numpy()
    source = None
    buoys = ndbc.buoy_positions()
    if options.stations is None and options.position is None and buoys.keys().isdisjoint(names):
        return None
    for place in PLACES:
        if place not in table:
            table[place] = np.nan
    if options.stations is not None:
        source, known = _station_table(options, names, report)
        for place in known:
            given = known[place].to_numpy()[codes]
            table[place] = np.where(np.isnan(given), table[place], given)
    unplaced = table["latitude"].isna().to_numpy()
    if options.position is not None:
        rows = unplaced | (len(names) == 1)
        table.loc[rows, ["latitude", "longitude"]] = checked_position(options.position)
        if len(names) > 1:
            report.count(
                "position_given", "Placed at `position=`", len(np.unique(codes[rows])), "station"
            )
        return source
    nowhere = np.bincount(codes, ~unplaced, minlength=len(names)) == 0
    found = [code for code in np.flatnonzero(nowhere) if names[code] in buoys]
    for code in found:
        table.loc[codes == code, ["latitude", "longitude"]] = buoys[names[code]]
    if found:
        where = listed((f"{names[code]} at {_spot_name(*buoys[names[code]])}" for code in found), 4)
        report.say(
            "position_assumed",
            f"The table of NDBC buoys in Mínguez et al. places {where}. Buoys are moved at times: "
            "`position=` says otherwise.",
        )
    return source


def _spot_name(latitude: float, longitude: float) -> str:
    """
    >>> _spot_name(59.4371, -11.05)
    '59.4371N 11.05W'
    """
    if np.isnan(latitude) or np.isnan(longitude):
        return "no position"
    north, east = (f"{abs(each):.6f}".rstrip("0").rstrip(".") for each in (latitude, longitude))
    return f"{north}{'S' if latitude < 0 else 'N'} {east}{'W' if longitude < 0 else 'E'}"


def _station_table(
    options: ReadOptions, names: list[str], report: Report
) -> tuple[Source | None, pd.DataFrame]:
    """The places of `names`, row for row."""
    assert options.stations is not None
    plain = ReadOptions(encoding=options.encoding, decimal=options.decimal)
    raw = open_table(options.stations, plain, report)
    own = {place: getattr(options, place) for place in PLACES}
    own = {place: name for place, name in own.items() if name and raw.find(name)}
    columns = find_places(raw, ReadOptions(**own), raw.names)
    if not columns:
        raise InputError(
            f"{raw.label} (`stations=`) has no latitude, longitude or elevation. Name them with "
            f"`latitude=`, `longitude=` and `elevation=`: {listed(raw.names, 40)}."
        )
    usual = named_columns("station", raw.names)
    # A spreadsheet drops leading zeros, so ids that differ only in those and in case still match.
    spellings = (str, lambda name: name.casefold().lstrip("0"))
    best: tuple[int, pd.Index, list[str]] = (0, pd.Index([]), [])
    for spelling in spellings:
        wanted = [spelling(name) for name in names]
        for column in [*usual, *(n for n in raw.names if n not in (*usual, *columns.values()))]:
            ids = pd.Index(station_names(raw, column).astype(object)).map(spelling, "ignore")
            if (hits := len(set(wanted) & set(ids))) > best[0]:
                best = (hits, ids, wanted)
    hits, ids, wanted = best
    if not hits:
        raise InputError(
            f"{raw.label} (`stations=`) lists none of the stations ({listed(names, 5)}). One of "
            "its columns must hold their names; `station=` names the column of the observations."
        )
    known = pd.DataFrame({p: read_place(raw, p, name, report) for p, name in columns.items()})
    known = known.assign(id=ids)[ids.isin(wanted)].drop_duplicates().set_index("id")
    if known.index.has_duplicates:
        twice = known.index[known.index.duplicated()][0]
        raise InputError(f"{raw.label} gives station {twice} two places. Keep one of its rows.")
    absent = [name for name, key in zip(names, wanted, strict=True) if key not in known.index]
    report.say("station_table", f"The {listed(columns)} of the stations come from {raw.label}.")
    report.count(
        "station_not_listed",
        f"Not listed in {raw.label}",
        len(absent),
        "station",
        "".join(absent[:1]),
    )
    return raw.source, known.reindex(wanted)
