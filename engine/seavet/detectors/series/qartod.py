"""The standard QARTOD checks of a series, each with a score and a flag of its own."""

from dataclasses import replace
from typing import Any

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import ParameterError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.core.quantities import ANY_DIRECTION, QUANTITIES, Limits
from seavet.detectors.base import Detector, Result
from seavet.detectors.series.qartod_checks import REACH, Series, StationLimits, outcomes
from seavet.detectors.series.qartod_parameters import CHECKS, QartodParameters, flag_column
from seavet.methods.checks.flags import FAIL, MISSING, NOT_EVALUATED, PASS, SUSPECT
from seavet.methods.checks.limits import limits_from_data, standard_limits
from seavet.methods.checks.measures import changes
from seavet.methods.checks.seasons import monthly_seasons
from seavet.methods.circular.angles import TURN, looks_like_radians

_LIMITS = ("range_min", "range_max", "spike", "rate", "flat_hours")


def run(
    observations: Observations, usable: Mask, parameters: QartodParameters, progress: Progress
) -> Result:
    running = parameters.running
    if not running:
        raise ParameterError(f"checks is empty. Choose from: {', '.join(CHECKS)}.")
    notes: list[Note] = []
    unit = _unit(observations, notes)
    turn = {"°": 360.0, "rad": TURN}.get(unit or "")
    if not observations.has_time:
        notes.append(Note("no_times", "There are no times, so each row counts as one hour."))
    scores = {name: np.full(len(observations), np.nan) for name in running}
    fails = {name: np.zeros(len(observations), dtype=bool) for name in running}
    used: dict[str, StationLimits] = {}
    stations = observations.station_slices
    for index, (station, span) in enumerate(stations.items()):
        if index % 50 == 0:
            progress(index / len(stations), f"Checking {station}")
        series = Series(observations, span, usable[span], turn)
        used[station] = _limits(series, unit, parameters)
        for name, outcome in outcomes(series, used[station], running).items():
            scores[name][span], fails[name][span] = outcome
    present = np.isfinite(observations.values)
    table = np.stack(list(scores.values()))
    score = np.where(present, np.fmax.reduce(table), np.nan)
    worst = np.where(score > 0, np.argmax(table == score, axis=0) + 1, 0)
    evaluated = np.isfinite(score)
    if skipped := np.count_nonzero(usable & ~evaluated):
        notes.append(
            Note(
                "not_evaluated",
                f"No check applies to {skipped:,} values, for want of neighbours or limits.",
            )
        )
    models = {station: _model(limits.parameters) for station, limits in used.items()}
    first = next(iter(models.values()), {})
    alike = all(model == first for model in models.values())
    flags = {
        flag_column(name): _passed_or_failed(
            scores[name], fails[name], ~present | (name == "location")
        )
        for name in running
    }
    uncut = Result(
        score,
        evaluated,
        evaluated,
        np.nan,
        model=first if alike else {"stations": models},
        columns={**scores, "check": np.array(["", *running], dtype=object)[worst], **flags},
        notes=tuple(notes),
        diagnostics=used,
        failed=present & np.logical_or.reduce(list(fails.values())),
    )
    return recut(uncut, parameters)


def recut(result: Result, parameters: QartodParameters) -> Result:
    columns = dict(result.columns)
    for name in parameters.running:
        flags = columns[flag_column(name)].copy()
        flags[flags == SUSPECT] = PASS
        flags[(flags == PASS) & (columns[name] > parameters.threshold)] = SUSPECT
        columns[flag_column(name)] = flags
    assert result.failed is not None
    flagged = (result.score > parameters.threshold) | result.failed
    return replace(result, flagged=flagged, cutoff=parameters.threshold, columns=columns)


def _passed_or_failed(score: Floats, failed: Mask, lacking: Mask) -> np.ndarray:
    """A row with no score is MISSING where it is `lacking` what the check looks at."""
    flags, unscored = np.full(len(score), PASS, dtype=np.int8), np.isnan(score)
    flags[unscored] = np.where(lacking[unscored], MISSING, NOT_EVALUATED)
    flags[failed] = FAIL
    return flags


def _unit(observations: Observations, notes: list[Note]) -> str | None:
    """The unit that standard limits can be given in, if there is one."""
    quantity = QUANTITIES.get(observations.quantity or "")
    if observations.unit in (quantity.units if quantity else ("°", "rad")):
        return observations.unit
    if observations.traits.circular:
        radians = looks_like_radians(observations.values)
        notes.append(
            Note(
                "angle_unit_assumed",
                "The directions have no unit, and by their range are taken as "
                f"{'radians' if radians else 'degrees'}. `unit=` settles it.",
            )
        )
        return "rad" if radians else "°"
    if quantity and len(quantity.units) == 1 and observations.unit is None:
        return quantity.base_unit
    notes.append(
        Note(
            "limits_from_data",
            f"There are no standard limits for {observations.variable}"
            f"{' without a known unit' if quantity else ''}. Unless you set them, the spike and "
            "rate limits are 4 and 6 times each station's 90th percentile of change, and there "
            "is no gross range.",
        )
    )
    return None


def _limits(series: Series, unit: str | None, given: QartodParameters) -> StationLimits:
    """The limits that were given, and a default for each that was not."""
    defaults = _defaults(series, unit)

    def suspect(own: float | None, default: float, fail: float | None, tighter: Any = min) -> Any:
        limit = own if own is not None else tighter(default, default if fail is None else fail)
        return float(limit) if np.isfinite(limit) else None

    filled = {
        "range_min": suspect(given.range_min, defaults.low, given.fail_min, max),
        "range_max": suspect(given.range_max, defaults.high, given.fail_max),
        "spike": suspect(given.spike, defaults.spike, given.fail_spike),
        "rate": suspect(given.rate, defaults.rate, given.fail_rate),
        "flat_hours": suspect(given.flat_hours, defaults.flat_hours, given.fail_flat_hours),
    }
    low, high = filled["range_min"], filled["range_max"]
    if low is not None and high is not None and low >= high:
        raise ParameterError(f"range_min ({low:g}) must be below range_max ({high:g}).")
    if "gap" in given.checks and not given.longest_gap:
        filled["longest_gap"] = REACH * series.step
    seasonal = series.observations.has_time and series.turn is None
    if "climatology" in given.checks and not given.climatology and seasonal:
        seasons = monthly_seasons(series.values[series.usable], series.times[series.usable])
        filled["climatology"] = tuple(map(str, seasons))
    return StationLimits(given.changed(filled), series.step, defaults.restless)


def _defaults(series: Series, unit: str | None) -> Limits:
    observations = series.observations
    if unit and observations.traits.hourly_limits and unit in observations.traits.units:
        return standard_limits(str(observations.quantity), unit, series.step)
    if unit and series.turn:
        return standard_limits(ANY_DIRECTION, unit, series.step)
    moves = changes(series.values[series.usable])
    return limits_from_data(moves, series.step, observations.quantity)


def _model(limits: QartodParameters) -> dict[str, Any]:
    values = {name: getattr(limits, name) for name in _LIMITS}
    model = {name: value and float(f"{value:.10g}") for name, value in values.items()}
    further = ("longest_gap", "climatology")
    return model | {name: value for name, value in limits.as_dict().items() if name in further}


DETECTOR = Detector(
    name="qartod",
    title="Standard checks (QARTOD)",
    summary="Finds values out of range, spikes, sudden changes and flat lines.",
    family="series",
    parameters=QartodParameters,
    threshold="threshold",
    score_label="multiple of the limit",
    run=run,
    recut=recut,
    tunable={"flat_hours": (1.0, 3.0, 6.0, 12.0, 24.0)},
)
