"""From observations and parameters to the ranges, background and settings of the spatial test."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import ParameterError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.quantities import QUANTITIES
from seavet.detectors.network.sct_parameters import SctParameters
from seavet.methods.spatial import Settings
from seavet.methods.spatial.density import INNER_NEIGHBOURS, OUTER_TO_INNER, default_inner_radius_km
from seavet.methods.spatial.field import BACKGROUNDS, BY_STATION

_ADMISSIBLE_TO_VALID = 15
_ADMISSIBLE_FLOOR_TO_VALID = 10
_DRY_SHARE = 0.25
_SHOWERY_POWER = 0.5
_ON_SQUARE_ROOTS = Note(
    "box_cox_assumed",
    "The spatial test is on square roots, since wet places vary more. box_cox=1 tests the values.",
)


@dataclass(frozen=True, eq=False)
class Ranges:
    """Each row's half-widths (NaN where its column has none), and how they were chosen."""

    valid: Floats
    admissible: Floats
    chosen: dict[str, float | str]
    min_spread: float
    box_cox: float
    notes: tuple[Note, ...]


def choose_ranges(observations: Observations, usable: Mask, parameters: SctParameters) -> Ranges:
    values = observations.values[usable]
    rain = observations.traits.showery
    why = ""
    if observations.quantity is None and len(values) and values.min() == 0:
        rain = bool(np.mean(values == 0) >= _DRY_SHARE)
        why = " So many values are zero that they are treated like precipitation." if rain else ""
    factor = _unit_factor(observations)
    if factor and observations.traits.noise:
        width = float(f"{observations.traits.noise / factor:.2g}")
    else:
        width = _width_from_values(observations, usable)
        why += " The quantity or its unit is not known, so the values themselves set the scale."
    valid, admissible = parameters.valid_range, parameters.admissible_range
    floor = width if parameters.range_floor is None else parameters.range_floor
    if valid is None:
        valid = "10%" if rain else width
    if admissible is None:
        base = max(width, valid) if isinstance(valid, float) else width
        admissible = "100%" if rain else round(_ADMISSIBLE_TO_VALID * base, 12)
    chosen = {"valid_range": valid, "admissible_range": admissible}
    floors = {"valid_range": floor, "admissible_range": _ADMISSIBLE_FLOOR_TO_VALID * floor}
    widths = [_half_widths(observations, name, chosen[name], floors[name]) for name in chosen]
    assumed = [
        f"{name} is ±{each:g}"
        if isinstance(each, float)
        else f"{name} is ±{each} of the value, and at least ±{floors[name]:g}"
        for name, each in chosen.items()
        if getattr(parameters, name) is None
        or (str(each).endswith("%") and parameters.range_floor is None)
    ]
    notes: tuple[Note, ...] = (
        (Note("ranges_assumed", f"For the spatial test, {'; '.join(assumed)}.{why}"),)
        if assumed
        else ()
    )
    min_spread = (0.5 if rain else 0.1) if parameters.min_spread is None else parameters.min_spread
    power = parameters.box_cox
    if isinstance(power, str):
        power = _SHOWERY_POWER if rain and not (values < 0).any() else 1.0
        notes += (_ON_SQUARE_ROOTS,) if power != 1 else ()
    elif power != 1 and (values < 0).any():
        raise ParameterError(
            f"{observations.variable} in {observations.name} falls to {values.min():g}, but a "
            "Box–Cox transform takes no negative value. Set box_cox=1."
        )
    return Ranges(widths[0], widths[1], chosen | {"range_floor": floor}, min_spread, power, notes)


def choose_by_station(
    observations: Observations, parameters: SctParameters
) -> tuple[dict[str, Floats], list[Note]]:
    """Each row's value of the settings that name a column. An empty cell takes the default."""
    columns, notes = {}, {}
    for name in BY_STATION:
        owner = "threshold" if getattr(parameters, name) is None else name
        given, limits = getattr(parameters, owner), parameters.settings()[owner]
        if not isinstance(given, str):
            continue
        column = _column(observations, owner, given, ())
        low, high = limits.low or 0, limits.high or np.inf
        if (outside := (column < low) | (column > high)).any():
            raise ParameterError(
                f"{observations.name}, row {observations.table['row'][outside].iloc[0]}: the "
                f"column '{given}' holds {column[outside][0]:g}, but {owner} must be "
                f"{f'from {low:g} to {high:g}' if limits.high else f'at least {low:g}'}. "
                "Correct the value or name another column."
            )
        default = getattr(SctParameters, owner)
        if default is None:
            numeric = not isinstance(parameters.threshold, str)
            default = parameters.threshold if numeric else SctParameters.threshold
        if empty := np.count_nonzero(~np.isfinite(column)):
            text = f"{empty:,} rows have no number in '{given}', and take {owner}={default:g}."
            notes[owner] = Note("station_setting_assumed", text)
        columns[name] = np.where(np.isfinite(column), column, default)
    return columns, list(notes.values())


def choose_background(
    observations: Observations, parameters: SctParameters
) -> tuple[str, Floats | None]:
    """The background's name, and its values if it is a column."""
    name = parameters.background
    if name is None:
        heights = np.isfinite(observations.column("elevation")).any()
        return "theil_sen" if heights else "median", None
    word = name.lower().replace("-", "_").replace("–", "_").replace(" ", "_")
    if word in BACKGROUNDS and name not in observations.extras:
        return word, None
    return name, _column(observations, "background", name, BACKGROUNDS)


def choose_settings(
    observations: Observations,
    fullest: Integers,
    parameters: SctParameters,
    background: str,
    ranges: Ranges,
    by_station: dict[str, Floats],
) -> tuple[Settings, tuple[Note, ...]]:
    """Radii that are not given follow from `fullest`, the rows of the best-observed instant.

    A setting that differs by station is given here by its median.
    """
    inner, outer, notes = parameters.inner_radius_km, parameters.outer_radius_km, []
    if inner is None:
        latitude, longitude = observations.column("latitude"), observations.column("longitude")
        inner = min(default_inner_radius_km(latitude[fullest], longitude[fullest]), outer or np.inf)
        notes.append(
            Note(
                "inner_radius_assumed",
                f"inner_radius_km is {inner:g}, chosen from the network's density to hold about "
                f"{INNER_NEIGHBOURS} neighbours where it can.",
            )
        )
    if outer is None:
        outer = round(OUTER_TO_INNER * inner, 9)
        notes.append(
            Note(
                "outer_radius_assumed",
                f"outer_radius_km is {outer:g}, three times the inner radius.",
            )
        )
    factor = _unit_factor(observations)
    lapse_rate = observations.traits.lapse_rate if ranges.box_cox == 1 else 0.0
    given = {each.name: getattr(parameters, each.name, None) for each in fields(Settings)}
    chosen = given | {
        "inner_radius_km": inner,
        "outer_radius_km": outer,
        "t_plus": parameters.threshold if parameters.t_plus is None else parameters.t_plus,
        "t_minus": parameters.threshold if parameters.t_minus is None else parameters.t_minus,
        "background": background,
        "min_spread": ranges.min_spread,
        "box_cox": ranges.box_cox,
        "flat_slope": lapse_rate / factor if factor else 0.0,
    }
    chosen |= {name: float(np.median(column)) for name, column in by_station.items()}
    return Settings(**chosen), tuple(notes)  # type: ignore[arg-type]


def _unit_factor(observations: Observations) -> float | None:
    """The size of the values' unit in base units. A temperature with none is in °C or K."""
    if observations.quantity is None:
        return None
    units = QUANTITIES[observations.quantity].units
    if observations.unit is not None and observations.unit in units:
        return units[observations.unit][0]
    return 1.0 if "°C" in units else None


def _width_from_values(observations: Observations, usable: Mask) -> float:
    """A quarter of an instant's usual interquartile range, or ten steps of resolution up to 1."""
    values = observations.values[usable]
    steps = np.diff(np.unique(values))
    if not len(steps):
        return 1.0
    instants = observations.instants[usable] if observations.has_time else np.zeros(len(values))
    by_instant = pd.Series(values).groupby(instants)
    spread = (by_instant.quantile(0.75) - by_instant.quantile(0.25)).median()
    return float(f"{max(spread / 4, min(10 * steps.min(), 1)):.1g}")


def _half_widths(observations: Observations, name: str, given: float | str, floor: float) -> Floats:
    if not isinstance(given, str):
        return np.full(len(observations), given)
    if given.endswith("%") and given not in observations.extras:
        share = pd.to_numeric(given[:-1].strip(), errors="coerce") / 100
        if not 0 <= share < np.inf:
            raise ParameterError(f"{name} is '{given}', but a share must be written like 20%.")
        return np.maximum(share * np.abs(np.nan_to_num(observations.values)), floor)
    widths = _column(observations, name, given, ())
    if (widths < 0).any():
        row = observations.table["row"].to_numpy()[widths < 0].min()
        raise ParameterError(
            f"{observations.name}, row {row}: the column '{given}' is negative, but {name} is a "
            "half-width (±). Correct the value or name another column."
        )
    return widths


def _column(
    observations: Observations, parameter: str, name: str, words: tuple[str, ...]
) -> Floats:
    references = ["reference", observations.reference_name] if observations.has_reference else []
    if name in observations.extras:
        numbers = pd.to_numeric(observations.extras[name], errors="coerce")
        column = numbers.to_numpy(dtype=float, na_value=np.nan)
    elif name in references:
        column = observations.references
    else:
        choices = [*words, *filter(None, references), *observations.extras.columns]
        remedy = suggest(name, choices) if choices else "Give a number."
        raise ParameterError(
            f"{parameter} is '{name}', but {observations.name} has no such column. {remedy}"
        )
    if not np.isfinite(column).any():
        raise ParameterError(
            f"{parameter} names the column '{name}' of {observations.name}, which holds no "
            "numbers. Name another column."
        )
    return column
