"""The spatial consistency test as a detector: each instant of a network is tested on its own."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.detectors.base import Detector, Result
from seavet.detectors.network.sct_inputs import (
    choose_background,
    choose_by_station,
    choose_ranges,
    choose_settings,
)
from seavet.detectors.network.sct_parameters import SctParameters
from seavet.methods.spatial import (
    Explanation,
    Field,
    Outcome,
    Settings,
    check_field,
    explain_station,
)

if TYPE_CHECKING:
    from seavet.detectors.detection import Detection

_FEWEST_TO_FLAG = 5


@dataclass(frozen=True, eq=False)
class NetworkTest:
    """The result's `diagnostics`: the tested rows of each instant, and their outcome."""

    observations: Observations
    settings: Settings
    rows: list[Integers]
    outcomes: list[Outcome]
    field_of_row: Integers  # an index into both lists; -1 where the row was left out
    left_out: dict[str, Mask]  # by what such a row has, or lacks


def run(
    observations: Observations, usable: Mask, parameters: SctParameters, progress: Progress
) -> Result:
    _check_network(observations)
    latitude, longitude, elevation = map(
        observations.column, ("latitude", "longitude", "elevation")
    )
    ranges = choose_ranges(observations, usable, parameters)
    background, given = choose_background(observations, parameters)
    by_station, station_notes = choose_by_station(observations, parameters)
    left_out = {
        "no usable value": ~usable,
        "no usable position": usable & ~observations.placed,
        "no valid or admissible range": usable & ~np.isfinite(ranges.valid + ranges.admissible),
    }
    if given is not None:
        left_out["no background"] = usable & ~np.isfinite(given)
    groups = _by_instant(observations, ~np.any(list(left_out.values()), axis=0))
    settings, radius_notes = choose_settings(
        observations, max(groups, key=len), parameters, background, ranges, by_station
    )

    count, outcomes = len(observations), []
    z, expected = np.full(count, np.nan), np.full(count, np.nan)
    flagged, evaluated = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    field_of_row = np.full(count, -1)
    for index, rows in enumerate(groups):
        field = Field(
            latitude[rows],
            longitude[rows],
            elevation[rows],
            observations.values[rows],
            ranges.valid[rows],
            ranges.admissible[rows],
            None if given is None else given[rows],
            {name: column[rows] for name, column in by_station.items()},
        )
        report = partial(_report, progress, index, len(groups))
        report(0.0, "Finding neighbours")
        outcome = check_field(field, settings, report)
        outcomes.append(outcome)
        z[rows], expected[rows], field_of_row[rows] = outcome.z, outcome.estimate, index
        flagged[rows], evaluated[rows] = outcome.flagged, outcome.evaluated

    test = NetworkTest(observations, settings, groups, outcomes, field_of_row, left_out)
    isolated = (field_of_row >= 0) & ~evaluated
    model = {
        **asdict(settings),
        **ranges.chosen,
        **{name: getattr(parameters, name) or parameters.threshold for name in by_station},
        "times": len(groups),
        "sweeps": max(outcome.sweeps for outcome in outcomes),
        "isolated": int(isolated.sum()),
    }
    return Result(
        score=np.maximum(z, 0),
        evaluated=evaluated,
        flagged=flagged,
        cutoff=min(settings.t_plus, settings.t_minus),
        model=model,
        columns={"expected": expected, "isolated": isolated},
        notes=(*radius_notes, *ranges.notes, *station_notes, *_counted_notes(test, isolated)),
        diagnostics=test,
    )


def explain(found: "Detection | Result", row: int) -> Explanation:
    """Why the observation at 0-based position `row` was flagged, passed or not evaluated.

    The rows in the answer are positions in the observations too.
    """
    test = _network_test(found)
    if not 0 <= row < len(test.observations):
        raise InputError(f"Position {row} is outside 0 to {len(test.observations) - 1}.")
    index = test.field_of_row[row]
    if index < 0:
        lack = next(what for what, rows in test.left_out.items() if rows[row])
        value = test.observations.values[row]
        reason = f"Not evaluated: it has {lack}."
        if test.left_out["no usable value"][row] and not np.isnan(value):
            reason = f"Kept out of the test: {value:g} is outside the physical range."
        radii = test.settings.inner_radius_km, test.settings.outer_radius_km
        return Explanation(row, "untested", reason, *radii)
    rows = test.rows[index]
    case = explain_station(
        test.outcomes[index], int(np.searchsorted(rows, row)), test.observations.unit
    )
    neighbours = case.neighbours.assign(row=rows[case.neighbours["row"]])
    stations = test.observations.table["station"].iloc[neighbours["row"]]
    neighbours.insert(1, "station", stations.astype(str).to_numpy())
    return replace(case, row=row, centre_row=int(rows[case.centre_row]), neighbours=neighbours)


def rank_stations(found: "Detection | Result", min_failures: int = 1) -> pd.DataFrame:
    """The stations that fail again and again, most failures first.

    Columns: `station`, `failures`, `evaluated`, `share` (failures over evaluated), `bias` (the
    median of value less estimate when failing), `worst_score`, and `worst_row` (a position).
    Given a Detection, impossible values count as failures.
    """
    observations = (_network_test(found) if isinstance(found, Result) else found).observations
    result = found if isinstance(found, Result) else found.result
    failed = pd.DataFrame(
        {
            "code": observations.station_codes,
            "bias": observations.values - result.columns.get("expected", np.nan),
            "score": result.score,
        }
    )[found.flagged].sort_values("score", ascending=False, kind="stable")
    ranking = (
        failed.reset_index(names="row")
        .groupby("code")
        .agg(
            failures=("row", "size"),
            bias=("bias", "median"),
            worst_score=("score", "max"),
            worst_row=("row", "first"),
        )
    )
    codes = ranking.index.to_numpy()
    ranking.insert(0, "station", observations.table["station"].cat.categories[codes])
    ranking.insert(2, "evaluated", np.bincount(observations.station_codes[found.evaluated])[codes])
    ranking.insert(3, "share", ranking["failures"] / ranking["evaluated"])
    return ranking[ranking["failures"] >= min_failures].sort_values(
        ["failures", "share", "worst_score"], ascending=False, ignore_index=True
    )


def _network_test(found: "Detection | Result") -> NetworkTest:
    test = (found if isinstance(found, Result) else found.result).diagnostics
    if not isinstance(test, NetworkTest):
        raise InputError("This needs a detection by the method sct. Run that method first.")
    return test


def _check_network(observations: Observations) -> None:
    if not observations.placed.any():
        raise InputError(
            f"{observations.name} has no station positions in degrees, which the spatial test "
            "needs. Name their columns with `latitude=` and `longitude=`, or give a table of "
            "stations with `stations=`."
        )
    if observations.traits.circular:
        raise InputError(
            f"{observations.variable} in {observations.name} is a direction, and the spatial test "
            "would take 359° and 1° as far apart. Use the method covratio, or another `value=`."
        )


def _by_instant(observations: Observations, tested: Mask) -> list[Integers]:
    rows = np.flatnonzero(tested)
    if not observations.has_time:
        return [rows]
    rows = rows[np.argsort(observations.instants[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(observations.instants[rows])) + 1)


def _report(progress: Progress, index: int, total: int, share: float, message: str) -> None:
    progress((index + share) / total, f"Time {index + 1:,} of {total:,}" if total > 1 else message)


def _counted_notes(test: NetworkTest, isolated: Mask) -> list[Note]:
    tested = test.field_of_row >= 0
    no_height = tested & ~np.isfinite(test.observations.column("elevation"))
    if np.array_equal(no_height, tested):
        heights = "have no elevation, so differences in height are not allowed for"
    else:
        heights = "have no elevation, and take the median of the five nearest stations'"
    copies = sum(len(each.place) - len(each.table) for each in test.outcomes)
    few = sum(
        np.count_nonzero(each.evaluated & ~each.flagged & (each.company < _FEWEST_TO_FLAG))
        for each in test.outcomes
    )
    skipped = {
        f"have {what}, and are not evaluated": rows.sum()
        for what, rows in test.left_out.items()
        if what != "no usable value"
    }
    skipped[
        "are isolated, and are not evaluated: they need larger radii, or more stations that "
        "report at the very same time"
    ] = isolated.sum()
    counts = skipped | {
        heights: no_height.sum(),
        "repeat another's position, elevation and value: copies count once and share a verdict": (
            copies
        ),
        f"passed in an inner circle of fewer than {_FEWEST_TO_FLAG} stations, where little can "
        "stand out": few,
    }
    total = len(test.observations)
    return [
        Note(
            "not_evaluated" if what in skipped else "spatial_counts",
            f"{n:,} of {total:,} observations {what}.",
        )
        for what, n in counts.items()
        if n
    ]


DETECTOR = Detector(
    name="sct",
    title="Spatial consistency test",
    summary="Finds stations whose values their neighbours cannot account for.",
    family="network",
    parameters=SctParameters,
    threshold="threshold",
    score_label="spatial outlier score",
    run=run,
    recut=None,
    tunable={
        "eps2": (0.1, 0.25, 0.5, 1.0),
        "kth_neighbour": (1, 2, 4),
        "vertical_scale_m": (100.0, 200.0, 500.0),
        "background": ("median", "theil_sen"),
    },
)
