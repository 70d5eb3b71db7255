"""Why a station was flagged or passed: its deciding circle, drawn again."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.geodesy import distance_km
from seavet.methods.spatial.analysis import CHI, CV_RESIDUAL, RESIDUAL, analyse, empty_circle, score
from seavet.methods.spatial.box_cox import restore
from seavet.methods.spatial.field import (
    ADMISSIBLE,
    BACKGROUND,
    ELEVATION,
    EPS2,
    T_MINUS,
    T_PLUS,
    VALID,
    VALUE,
    VERTICAL_SCALE,
    rules_for,
)
from seavet.methods.spatial.hourglass import hourglass_curves
from seavet.methods.spatial.neighbours import build_tree, find_members
from seavet.methods.spatial.sweeps import BAD, ISOLATED, Outcome

NEIGHBOUR_COLUMNS = (
    *("row", "latitude", "longitude", "distance_km", "elevation", "value", "inner"),
    *("background", "analysis_residual", "cv_residual", "chi", "z", "score"),
)


@dataclass(frozen=True, eq=False)
class Explanation:
    """One station in the circle that decided it. Rows are 0-based positions.

    `neighbours` has NEIGHBOUR_COLUMNS, nearest to the centre first, the station among them.
    Residuals are the value less the estimate, and `score` is z, or 0 where z is negative. The
    outer ring's scores are for comparison only. Where nothing was tested, the statistics are
    NaN and the curves empty. Residuals, χ and the hourglass are of the values to the power
    `box_cox`; all else is in the values' unit.
    """

    row: int
    state: str  # "flagged", "passed", "isolated" or "untested"
    reason: str
    inner_radius_km: float
    outer_radius_km: float
    neighbours: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=list(NEIGHBOUR_COLUMNS))
    )
    centre_row: int | None = None
    centre: tuple[float, float] | None = None  # latitude, longitude
    valid_range: tuple[float, float] = (np.nan, np.nan)
    admissible_range: tuple[float, float] = (np.nan, np.nan)
    score: float = np.nan
    threshold: float = np.nan  # T₊ or T₋, whichever applies
    estimate: float = np.nan  # the cv-analysis
    scale_km: float = np.nan
    mu: float = np.nan
    sigma: float = np.nan
    sigma_mu: float = np.nan
    # (elevation, background) points; empty where the background came from a column.
    profile: Floats = field(default_factory=lambda: np.empty((0, 2)))
    hourglass: dict[str, Floats] = field(default_factory=dict)  # see `hourglass_curves`
    remarks: tuple[str, ...] = ()  # sentences on what might puzzle or mislead in this circle
    box_cox: float = 1.0


def explain_station(outcome: Outcome, row: int, unit: str | None = None) -> Explanation:
    """Repeat the test that decided this row of the field, with the neighbours it had then."""
    table, ledger, settings = outcome.table, outcome.ledger, outcome.settings
    station = outcome.place[row]
    rules = rules_for(outcome.field, settings)
    circle, tree = empty_circle(rules), build_tree(table[:, :3])
    step, centre = ledger.step[station], ledger.centre[station]
    ring, count = find_members(table, tree, rules, ledger.left_at, step, centre, circle.members)
    members = circle.members[:count]
    rows = np.where(members == station, row, outcome.rows[members])
    latitude, longitude = outcome.field.latitude[rows], outcome.field.longitude[rows]
    neighbours = pd.DataFrame(
        {
            "row": rows,
            "latitude": latitude,
            "longitude": longitude,
            "distance_km": distance_km(latitude[-1], longitude[-1], latitude, longitude),
            "elevation": table[members, ELEVATION],
            "value": outcome.field.value[rows],
            "inner": np.arange(count) >= ring,
        }
    ).reindex(columns=list(NEIGHBOUR_COLUMNS))
    value, valid, admissible = table[station, [VALUE, VALID, ADMISSIBLE]].tolist()
    power = settings.box_cox

    def about_value(width: float) -> tuple[float, float]:
        low, high = restore(np.array([value - width, value + width]), power).tolist()
        return low, high

    isolated = Explanation(
        row,
        "isolated",
        _isolation(outcome, ring, count),
        settings.inner_radius_km,
        settings.outer_radius_km,
        _nearest_first(neighbours),
        centre_row=int(rows[-1]),
        centre=(float(latitude[-1]), float(longitude[-1])),
        valid_range=about_value(valid),
        admissible_range=about_value(admissible),
        box_cox=power,
    )
    if ledger.state[station] == ISOLATED:
        return isolated

    scale, intercept, slope = analyse(table, circle, rules, 0, count)
    mu, sigma, divisor, sample_size = score(circle, rules, ring, count)
    local = circle.local[:, :count]
    z = (local[CHI] - mu) / divisor if divisor > 0 else np.zeros(count)
    neighbours = neighbours.assign(
        background=restore(local[BACKGROUND], power),
        analysis_residual=local[RESIDUAL],
        cv_residual=local[CV_RESIDUAL],
        chi=local[CHI],
        z=z,
        score=np.maximum(z, 0),
    )
    own = np.flatnonzero(members == station)[0]
    heights = np.array([local[ELEVATION].min(), local[ELEVATION].max()])
    profile = np.column_stack([heights, restore(intercept + slope * heights, power)])
    t_plus, t_minus = local[[T_PLUS, T_MINUS], own].tolist()
    tested = replace(
        isolated,
        state="flagged" if ledger.state[station] == BAD else "passed",
        neighbours=_nearest_first(neighbours),
        score=max(float(z[own]), 0.0),
        threshold=t_plus if local[CV_RESIDUAL, own] >= 0 else t_minus,
        estimate=float(restore(value - local[CV_RESIDUAL, own], power)),
        scale_km=scale,
        mu=mu,
        sigma=sigma,
        sigma_mu=divisor - sigma,
        profile=profile[np.isfinite(profile[:, 1])],
        hourglass=hourglass_curves(
            float(local[EPS2, own]),
            mu,
            mu + t_plus * divisor,
            mu + t_minus * divisor,
            np.abs(local[CV_RESIDUAL]).max(),
        ),
    )
    return replace(
        tested,
        reason=_reason(tested, float(outcome.field.value[row]), sample_size, unit),
        remarks=_remarks(tested, float(local[VERTICAL_SCALE, -1])),
    )


def _nearest_first(neighbours: pd.DataFrame) -> pd.DataFrame:
    return neighbours[::-1].sort_values("distance_km", kind="stable", ignore_index=True)


def _isolation(outcome: Outcome, ring: int, count: int) -> str:
    settings = outcome.settings
    if count - ring < 2:
        return f"Not evaluated: no other usable station is within {settings.inner_radius_km:g} km."
    return (
        f"Not evaluated: only {count} usable stations, this one included, are within "
        f"{settings.outer_radius_km:g} km, and the test needs {settings.min_neighbours}."
    )


def _remarks(case: Explanation, vertical_scale_m: float) -> tuple[str, ...]:
    is_own = case.neighbours["row"] == case.row
    own, others = case.neighbours[is_own].iloc[0], case.neighbours[~is_own]
    remarks = []
    if case.centre_row != case.row:
        remarks.append(
            f"It was decided in the circle of a station {own['distance_km']:.3g} km away."
        )
    above = own["elevation"] - others["elevation"].max()
    below = others["elevation"].min() - own["elevation"]
    if max(above, below) > vertical_scale_m:
        side = "above its highest" if above > 0 else "below its lowest"
        remarks.append(
            f"It stands {max(above, below):,.0f} m {side} neighbour, so the estimate is little "
            "more than the background: check the elevation before you blame the value."
        )
    opposite = others["inner"] & (others["cv_residual"] * own["cv_residual"] < 0)
    pulled = int((opposite & others["score"].between(case.threshold, case.score)).sum())
    if case.state == "flagged" and pulled:
        whose = "a neighbour's estimate" if pulled == 1 else f"{pulled} neighbours' estimates"
        remarks.append(f"It pulls {whose} past the opposite threshold curve.")
    return tuple(remarks)


def _reason(case: Explanation, value: float, sample_size: int, unit: str | None) -> str:
    suffix = f" {unit}" if unit else ""
    residual = value - case.estimate
    size = np.format_float_positional(abs(residual), 2, fractional=False, trim="-")
    others = len(case.neighbours) - 1
    gap = (
        f"{value:g}{suffix} is {size}{suffix} {'above' if residual >= 0 else 'below'} "
        f"the estimate from {others} neighbour{'s' if others > 1 else ''}"
    )
    against = f"(score {case.score:.1f}, threshold {case.threshold:g})"
    if case.state == "flagged" and not sample_size:
        return f"Flagged: {gap}, and no station in the inner circle has an admissible estimate."
    if case.state == "flagged":
        return f"Flagged: {gap}, a far worse fit than is usual nearby {against}."
    if case.valid_range[0] <= case.estimate <= case.valid_range[1]:
        return f"Passed: {gap}, which is within its valid range."
    if case.score > case.threshold or not sample_size:
        return f"Passed: {gap}, but the background is within its valid range."
    return f"Passed: {gap}, which does not stand out among the stations nearby {against}."
