"""What the four hindcast detectors share: pairing, fitting station by station, and the notes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, runtime_checkable

import numpy as np

from seavet.core.arrays import Floats, Mask, run_lengths
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.parameters import setting
from seavet.core.progress import Progress
from seavet.core.times import HOUR_MS
from seavet.core.wording import counted
from seavet.detectors.base import Result
from seavet.methods.regression.common import FitError, Outline
from seavet.methods.regression.lag import Lag, best_lag
from seavet.methods.regression.nwls import MIN_PAIRS
from seavet.methods.regression.stabilised import GAMMA_ESTIMATES
from seavet.methods.regression.transform import GAMMA_RANGE

# A value repeated for this many rows and hours is taken for a stuck sensor.
STUCK_RUN = 24
_NAMED_STATIONS = 5
_LARGEST_SCORE = 1e30  # JSON has no infinity, and a page's 32-bit floats end soon after

COLUMN_LABELS = {
    "expected": "Value that the fit expects from the reference",
    "leverage": "Leverage: how unusual the reference is",
    "studentized": "Studentized residual: distance from the fit, in standard deviations",
    "externally_studentized": "Studentized residual, with the scatter measured without this pair",
    "variance_ratio": "Variance of the fit over variance of the residual",
    "coefficient_shift": "How far the coefficients move without this pair",
    "trace_increase": "How much less certain the coefficients are without this pair",
    "wssd": "Distance of the reference from its mean, by its effect on the fit (WSSD)",
    "weight": "Weight in the fit, from 0 (not believed) to 1 (fully believed)",
    "classical_distance": "Mahalanobis distance from the plain mean of the pairs fitted",
}


@runtime_checkable
class Drawable(Protocol):
    """A station's fit, as `Result.diagnostics` holds it for the page."""

    @property
    def equation(self) -> str: ...

    def outline(self, cutoff: float, low: float, high: float) -> Outline:
        """Named (x, y) lines in the data's units, for references from `low` to `high`."""


@dataclass(frozen=True, eq=False)
class StationFit:
    score: Floats
    model: dict[str, Any]
    drawable: Drawable
    columns: dict[str, Floats] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def alpha_setting(help: str) -> Any:
    return setting(
        1e-4,
        "Significance level α",
        help,
        low=1e-300,
        high=0.5,
        slider=(1e-10, 0.1),
        logarithmic=True,
    )


def gamma_setting() -> Any:
    return setting(
        None,
        "Power γ",
        "How fast the scatter grows with the value: 0 for not at all, 1 for in proportion. Give "
        "a number, or estimate it from 'groups' of similar references (the default) or 'joint' "
        "with the fit.",
        low=GAMMA_RANGE[0],
        high=GAMMA_RANGE[1],
        choices=tuple(GAMMA_ESTIMATES),
    )


def robust_setting() -> Any:
    return setting(
        True,
        "Robust fit",
        "Keep impossible values, zeros, stuck runs and outliers out of the fit, so that they "
        "cannot hide one another. Off is the method as published, with no screening.",
    )


def cut(result: Result, cutoff: float) -> Result:
    """Flag the scores whose size exceeds `cutoff`."""
    flagged = result.score > cutoff
    flagged |= result.score < -cutoff
    return replace(result, flagged=flagged, cutoff=cutoff)


def fit_stations(
    observations: Observations,
    usable: Mask,
    robust: bool,
    progress: Progress,
    fit: Callable[[Floats, Floats, Mask], StationFit],
) -> Result:
    """Call `fit(references, values, rows to fit)` for each station. Nothing is flagged yet."""
    if not observations.has_reference:
        raise InputError(
            f"{observations.name} has no reference to compare {observations.variable} with. "
            "Name its hindcast column with `reference=`, or a hindcast file with `hindcast=`."
        )
    x, y = observations.references, observations.values
    paired = usable & np.isfinite(x) & (x > 0)
    count, slices = len(observations), observations.station_slices
    columns: dict[str, Floats] = {}
    models, drawables, failures = {}, {}, {}
    notes, suspects = _unpaired_notes(x, y), 0
    for station, rows in slices.items():
        progress(rows.start / count, f"Fitting {station}")
        trusted = paired[rows]
        if robust:
            trusted = without_dead_sensor(observations, rows, trusted)
        try:
            if (pairs := np.count_nonzero(trusted)) < MIN_PAIRS:
                raise FitError(f"The fit needs at least {MIN_PAIRS} usable pairs, and has {pairs}.")
            with np.errstate(over="ignore", invalid="ignore"):  # values such as 1e300
                found = fit(x[rows], y[rows], trusted)
        except FitError as error:
            failures[station] = str(error)
            continue
        suspects += int(np.count_nonzero(paired[rows]) - pairs)
        models[station], drawables[station] = found.model, found.drawable
        for name, values in {"score": found.score, **found.columns}.items():
            if len(slices) == 1:
                columns[name] = values
                continue
            if name not in columns:
                columns[name] = np.full(count, np.nan)
            columns[name][rows] = values
        own = found.notes
        if observations.has_time and (
            lag := best_lag(observations.instants[rows], x[rows], y[rows], trusted)
        ):
            models[station] = found.model | {"lag_hours": lag.hours}
            own += (_lag_warning(lag),)
        if lost := np.count_nonzero(paired[rows] & np.isnan(found.score)):
            own += (
                Note(
                    "reference_remote",
                    f"{_rows(lost)} not evaluated: the reference is too far from all others.",
                ),
            )
        notes += own if len(slices) == 1 else [note.about(f"Station {station}") for note in own]
    if not models:
        reasons = " ".join(_failure_notes(observations, failures))
        raise InputError(
            f"{observations.name} cannot be fitted. {reasons} {' '.join([*notes, 'Check'])} that "
            "`reference=` or `hindcast=` gives the same quantity as the values, at the same times."
        )
    if suspects:
        notes.append(
            Note(
                "stuck_left_out",
                f"{suspects:,} values are zero or repeat unchanged for {STUCK_RUN} hours or more, "
                "as from a dead sensor: they are scored, but kept out of the fit.",
            )
        )
    progress(1.0, "Fitted")
    score = columns.pop("score")
    np.clip(score, -_LARGEST_SCORE, _LARGEST_SCORE, out=score)
    return Result(
        score=score,
        evaluated=~np.isnan(score),
        flagged=np.zeros(count, dtype=bool),
        cutoff=np.inf,
        model=next(iter(models.values())) if len(slices) == 1 else {"stations": models},
        columns=columns,
        notes=(*notes, *_failure_notes(observations, failures)),
        diagnostics=drawables,
    )


def without_dead_sensor(observations: Observations, rows: slice, paired: Mask) -> Mask:
    """Zeros and stuck values can lie too near the fit to be trimmed, yet be enough to bend it."""
    values = observations.values[rows]
    alive = paired & (values != 0)
    if observations.has_time:
        per_hour = HOUR_MS / max(observations.step, 1)
        return alive & (run_lengths(values) < STUCK_RUN * max(1.0, per_hour))
    steps = np.diff(values[np.isfinite(values)])
    if (steps >= 0).all() or (steps <= 0).all():  # sorted by value: runs mean nothing
        return alive
    return alive & (run_lengths(values) < STUCK_RUN)


def _unpaired_notes(x: Floats, y: Floats) -> list[Note]:
    measured, referenced = np.isfinite(y), np.isfinite(x)
    reasons = {
        "the value is missing": ~measured,
        "there is no reference": measured & ~referenced,
        "the reference is zero or less, outside a power law": measured & referenced & (x <= 0),
    }
    return [
        Note("not_evaluated", f"{_rows(count)} not evaluated: {reason}.")
        for reason, rows in reasons.items()
        if (count := np.count_nonzero(rows))
    ]


def _failure_notes(observations: Observations, failures: dict[str, str]) -> list[Note]:
    slices = observations.station_slices
    sizes = [slices[station].stop - slices[station].start for station in failures]
    notes = [
        Note("station_not_fitted", f"{_rows(size)} not evaluated at station {station}. {reason}")
        for (station, reason), size in zip(failures.items(), sizes[:_NAMED_STATIONS], strict=False)
    ]
    if rest := sizes[_NAMED_STATIONS:]:
        notes.append(
            Note(
                "station_not_fitted",
                f"{_rows(sum(rest))} not evaluated at {len(rest):,} more station(s) with no fit.",
            )
        )
    return notes


def _lag_warning(lag: Lag) -> Note:
    return warning(
        "clock_lag",
        f"The values agree best with the reference {abs(lag.hours)} h "
        f"{'earlier' if lag.hours > 0 else 'later'} (correlation {lag.correlation:.3f}, "
        f"against {lag.correlation - lag.gain:.3f}). This is the usual sign of a wrong time zone: "
        f"check `timezone=`, or move the reference with `lag_hours={lag.hours}`.",
    )


def _rows(count: int | np.integer) -> str:
    return counted(int(count), "row is", "rows are")
