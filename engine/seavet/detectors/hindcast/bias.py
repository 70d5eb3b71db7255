"""The detector of long faults: offsets and drifts against a reference, or against neighbours."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters, setting
from seavet.core.progress import Progress
from seavet.core.times import DAY_MS
from seavet.detectors.base import Detector, Result
from seavet.detectors.hindcast.bias_history import (
    BiasHistory,
    LongFault,
    Scale,
    compare_days,
    daily_means,
)
from seavet.detectors.hindcast.pairs import without_dead_sensor
from seavet.detectors.neighbours import has_level, nearest_stations
from seavet.methods.bias.stretches import FEWEST_DAYS

Histories = Iterator[tuple[str, BiasHistory | None]]


@dataclass(frozen=True, kw_only=True)
class BiasParameters(Parameters):
    tolerances: float = setting(
        1.0,
        "Smallest bias queued",
        "In tolerances: 1 is 10% for waves, wind and the like, and the usual error of an "
        "instrument (1 °C, 1 hPa, 5 cm) for the rest. A smaller bias is drawn, and not flagged.",
        low=0.4,
        high=100.0,
        slider=(0.4, 5.0),
    )


def run(
    observations: Observations, usable: Mask, parameters: BiasParameters, progress: Progress
) -> Result:
    count, slices = len(observations), observations.station_slices
    score, histories = np.full(count, np.nan), {}
    for station, history in _histories(observations, usable):
        rows = slices[station]
        progress(rows.stop / count, f"Comparing {station} over time")
        if history is not None:
            histories[station], score[rows] = history, 0.0
            for fault in history.faults:
                score[fault.rows] = fault.size / history.scale.tolerance
    score[~usable] = np.nan
    if observations.has_reference:
        score[np.isnan(observations.references)] = np.nan
    models = {station: history.as_dict() for station, history in histories.items()}
    result = Result(
        score=score,
        evaluated=~np.isnan(score),
        flagged=np.zeros(count, dtype=bool),
        cutoff=np.inf,
        model=next(iter(models.values()), {}) if len(slices) == 1 else {"stations": models},
        notes=_notes(observations, len(slices) - len(histories)),
        diagnostics=histories,
    )
    return recut(result, parameters)


def recut(result: Result, parameters: BiasParameters) -> Result:
    flagged = np.abs(result.score) >= parameters.tolerances
    kind = np.full(len(flagged), "", dtype=object)
    stretch, histories = (
        np.zeros(len(flagged), dtype=np.int32),
        result.offers_by_station(BiasHistory),
    )
    for number, fault in enumerate(
        (fault for each in histories.values() for fault in each.faults), 1
    ):
        kind[fault.rows][flagged[fault.rows]] = fault.kind
        stretch[fault.rows] = number
    columns = {"kind": kind, "stretch": stretch}
    return replace(result, flagged=flagged, cutoff=parameters.tolerances, columns=columns)


def _notes(observations: Observations, unjudged: int) -> tuple[Note, ...]:
    if not unjudged:
        return ()
    where = f" at {unjudged:,} station(s)" if len(observations.station_slices) > 1 else ""
    why = f"that takes {FEWEST_DAYS} days of values beside a reference or another station"
    why = why if has_level(observations) else "that takes times, and values with a steady level"
    return (Note("bias_not_judged", f"Long offsets and drifts were not sought{where}: {why}."),)


def _histories(observations: Observations, usable: Mask) -> Histories:
    if not (has_level(observations) and usable.any()):
        return iter(())
    if np.ptp(observations.instants) < (FEWEST_DAYS - 1) * DAY_MS:
        return iter(())
    compare = _with_reference if observations.has_reference else _with_neighbours
    return compare(observations, usable, Scale.of(observations, usable))


def _with_reference(observations: Observations, usable: Mask, scale: Scale) -> Histories:
    x, y = observations.references, observations.values
    low, high = observations.traits.physical_range(observations.unit, y)
    paired = usable & (x >= low) & (x <= high)
    for station, rows in observations.station_slices.items():
        own = _alive(observations, rows, paired)
        days, means = daily_means(observations.instants[rows][own], y[rows][own], x[rows][own])
        values, references = map(scale.level, means)
        yield station, compare_days(observations, rows, scale, days, values, references)


def _alive(observations: Observations, rows: slice, usable: Mask) -> Mask:
    """A calm's zeros belong in a day's mean; a day of them does not."""
    zero = usable[rows] & (observations.values[rows] == 0)
    return without_dead_sensor(observations, rows, usable[rows]) | zero


def _with_neighbours(observations: Observations, usable: Mask, scale: Scale) -> Histories:
    slices = observations.station_slices
    if len(slices) < 2:
        return
    series = {}
    for rows in slices.values():
        own = _alive(observations, rows, usable)
        days, (means,) = daily_means(
            observations.instants[rows][own], observations.values[rows][own]
        )
        series[observations.station_codes[rows.start]] = pd.Series(scale.level(means), days)
    levels, nearest = pd.DataFrame(series).sort_index(), nearest_stations(observations)
    days = levels.index.to_numpy()
    for station, rows in slices.items():
        code = observations.station_codes[rows.start]
        own = levels[code]
        # Each neighbour is brought to this station's level, so that one may drop out unnoticed.
        apart = -levels.reindex(columns=nearest[code]).sub(own, axis=0)
        apart = apart.loc[:, apart.count() >= FEWEST_DAYS]
        if apart.empty:
            yield station, None
            continue
        usual = apart.median()
        apart -= usual
        references = (own - apart.median(axis=1) - usual.median()).to_numpy()
        history = compare_days(
            observations, rows, scale, days, own.to_numpy(), references, apart.shape[1]
        )
        if history is not None:
            history = replace(history, faults=tuple(_own_faults(history.faults, apart)))
        yield station, history


def _own_faults(faults: tuple[LongFault, ...], apart: pd.DataFrame) -> Iterator[LongFault]:
    """A fault of one neighbour shows against that neighbour alone, and is not this station's."""
    for fault in faults:
        shares = (apart.loc[fault.start // DAY_MS : fault.end // DAY_MS] / fault.size).mean()
        full = 0.5 if fault.kind == "drift" else 1.0
        if (shares > full / 2).sum() > shares.count() / 2 and fault.movement.side != "reference":
            yield fault


DETECTOR = Detector(
    name="bias",
    title="Long faults (bias)",
    summary="Finds offsets and drifts of weeks to years against a reference or nearby stations.",
    family="hindcast",
    parameters=BiasParameters,
    threshold="tolerances",
    score_label="bias, in tolerances",
    run=run,
    recut=recut,
)
