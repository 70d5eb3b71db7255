"""The standard checks of a series: gross range, spike, rate of change and flat line."""

from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import ParameterError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters, setting
from seavet.core.progress import Progress
from seavet.core.quantities import ANY_DIRECTION, QUANTITIES, Limits
from seavet.core.times import HOUR_MS
from seavet.detectors.base import Detector, Result
from seavet.methods.checks import flat_durations, range_excess, rates, spikes
from seavet.methods.checks.limits import limits_from_data, standard_limits
from seavet.methods.checks.measures import changes
from seavet.methods.circular.angles import TURN, looks_like_radians

CHECKS = ("gross_range", "spike", "rate_of_change", "flat_line")
# Values further apart than this many usual steps are not neighbours.
_REACH = 3


@dataclass(frozen=True, kw_only=True)
class QartodParameters(Parameters):
    threshold: float = setting(
        1.0,
        "Threshold",
        "Scales every check's limit: 2 allows twice as much. Higher flags fewer.",
        unit="× limit",
        low=0.01,
        slider=(0.1, 10.0),
        logarithmic=True,
    )
    checks: tuple[str, ...] = setting(CHECKS, "Checks", "The checks to run.", choices=CHECKS)
    range_min: float | None = setting(
        None, "Lowest usual value", "Lower values fail the gross range check.", advanced=True
    )
    range_max: float | None = setting(
        None, "Highest usual value", "Higher values fail the gross range check.", advanced=True
    )
    spike: float | None = setting(
        None, "Largest spike", "How far a value may stand out from both neighbours.", low=1e-9
    )
    spike_method: str = setting(
        "differential",
        "Spike measure",
        "From the nearer neighbour (differential), or from the mean of the two (average).",
        choices=("differential", "average"),
        advanced=True,
    )
    rate: float | None = setting(
        None, "Fastest change", "How fast the value may change.", unit="per hour", low=1e-9
    )
    flat_hours: float | None = setting(
        None, "Longest flat line", "How long the value may stay the same.", unit="h", low=1e-9
    )
    flat_tolerance: float = setting(
        0.0,
        "Flat line tolerance",
        "Values that span no more than this count as the same.",
        low=0,
        advanced=True,
    )


def run(
    observations: Observations, usable: Mask, parameters: QartodParameters, progress: Progress
) -> Result:
    notes: list[Note] = []
    unit = _unit(observations, notes)
    turn = {"°": 360.0, "rad": TURN}.get(unit or "")
    if not observations.has_time:
        notes.append(Note("no_times", "There are no times, so each row counts as one hour."))
    hours = (observations.instants - observations.instants[:1]) / (
        HOUR_MS if observations.has_time else 1
    )
    columns = {name: np.full(len(observations), np.nan) for name in CHECKS}
    used: dict[str, Limits] = {}
    stations = observations.station_slices
    for index, (station, span) in enumerate(stations.items()):
        if index % 50 == 0:
            progress(index / len(stations), f"Checking {station}")
        rows = span.start + np.flatnonzero(usable[span])
        values, gaps = observations.values[rows], np.diff(hours[rows])
        step = float(np.median(gaps[gaps > 0])) if np.any(gaps > 0) else 1.0
        if unit and observations.traits.hourly_limits and unit in observations.traits.units:
            defaults = standard_limits(str(observations.quantity), unit, step)
        elif unit and turn:
            defaults = standard_limits(ANY_DIRECTION, unit, step)
        else:
            defaults = limits_from_data(changes(values), step, observations.quantity)
        used[station] = limits = _chosen(defaults, parameters)
        columns["gross_range"][span] = _range_scores(observations.values[span], limits)
        if len(rows) > 1:
            for name, scores in _scores(values, gaps, step, limits, parameters, turn).items():
                columns[name][rows] = scores
    columns = {name: columns[name] for name in CHECKS if name in parameters.checks}
    if not columns:
        raise ParameterError(f"checks is empty. Choose from: {', '.join(CHECKS)}.")
    table = np.stack(list(columns.values()))
    score = np.fmax.reduce(table)
    worst = np.where(score > 0, np.argmax(table == score, axis=0) + 1, 0)
    evaluated = np.isfinite(score)
    if skipped := np.count_nonzero(usable & ~evaluated):
        notes.append(
            Note(
                "not_evaluated",
                f"No check applies to {skipped:,} values, for want of neighbours or limits.",
            )
        )
    models = {station: _model(limits) for station, limits in used.items()}
    first = next(iter(models.values()), {})
    alike = all(model == first for model in models.values())
    uncut = Result(
        score,
        evaluated,
        evaluated,
        np.nan,
        model=first if alike else {"stations": models},
        columns={**columns, "check": np.array(["", *columns], dtype=object)[worst]},
        notes=tuple(notes),
        diagnostics=used,
    )
    return recut(uncut, parameters)


def recut(result: Result, parameters: QartodParameters) -> Result:
    return replace(result, flagged=result.score > parameters.threshold, cutoff=parameters.threshold)


def _scores(
    values: Floats,
    gaps: Floats,
    step: float,
    limits: Limits,
    parameters: QartodParameters,
    turn: float | None,
) -> dict[str, Floats]:
    """The three checks in time, each as a multiple of its limit."""
    near = gaps <= _REACH * step
    spike = spikes(values, parameters.spike_method, turn)
    spike[1:-1][~(near[:-1] & near[1:])] = np.nan
    # An extra report a minute after the last would turn any small change into a high rate.
    rate = rates(values, np.maximum(gaps, step), turn)
    # An outage is no evidence of a flat line, so the clock counts it as one step.
    clock = np.r_[0, np.cumsum(np.where(near, gaps, step))]
    flat = np.round(flat_durations(values, clock, parameters.flat_tolerance, turn), 6)
    flat[(values < limits.restless[0]) | (values > limits.restless[1])] = 0
    measured = {
        "spike": (spike, limits.spike),
        "rate_of_change": (rate, limits.rate),
        "flat_line": (flat, limits.flat_hours),
    }
    return {name: size / limit for name, (size, limit) in measured.items() if np.isfinite(limit)}


def _range_scores(values: Floats, limits: Limits) -> Floats:
    """0 within the range; beyond it, 1 and one more for each tenth of the range's width."""
    ends = [end for end in (limits.low, limits.high) if np.isfinite(end)]
    if not ends:
        return np.full(len(values), np.nan)
    width = ends[1] - ends[0] if len(ends) == 2 else abs(ends[0]) or 1.0
    excess = range_excess(np.where(np.isfinite(values), values, np.nan), limits.low, limits.high)
    return np.where(excess > 0, 1 + 10 * excess / width, excess)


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


def _chosen(defaults: Limits, parameters: QartodParameters) -> Limits:
    limits = replace(
        defaults,
        low=defaults.low if parameters.range_min is None else parameters.range_min,
        high=defaults.high if parameters.range_max is None else parameters.range_max,
        spike=parameters.spike or defaults.spike,
        rate=parameters.rate or defaults.rate,
        flat_hours=parameters.flat_hours or defaults.flat_hours,
    )
    if limits.low >= limits.high:
        raise ParameterError(
            f"range_min ({limits.low:g}) must be below range_max ({limits.high:g})."
        )
    return limits


def _model(limits: Limits) -> dict[str, float | None]:
    values = {
        "range_min": limits.low,
        "range_max": limits.high,
        "spike": limits.spike,
        "rate": limits.rate,
        "flat_hours": limits.flat_hours,
    }
    return {
        name: float(f"{value:.10g}") if np.isfinite(value) else None
        for name, value in values.items()
    }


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
