"""What a detector flags at each value of its threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import ParameterError
from seavet.core.notes import Note
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress, silent
from seavet.core.wording import counted
from seavet.detectors.detection import Detection
from seavet.detectors.events import DEFAULT_GAP_HOURS, Events, group_events

Scale = Literal["linear", "log", "level"]
STEPS = 41
STEPS_WITH_RERUNS = 9
_BINS = 60


@dataclass(frozen=True, eq=False)
class Sweep:
    """It keeps every step's flags, so that other labels or costs need no rerun."""

    detection: Detection
    curve: pd.DataFrame  # threshold (rising), cutoff, flags, events
    distribution: pd.DataFrame  # left, right, count: the sizes of the scores, in logarithmic bins
    current: int  # the row of `curve` that holds the detection's own threshold
    packed_flags: np.ndarray
    gap_hours: float
    notes: tuple[Note, ...]

    def flagged(self, step: int) -> Mask:
        count = len(self.detection.observations)
        return np.unpackbits(self.packed_flags[step], count=count).view(bool)

    def parameters(self, step: int) -> Parameters:
        if step == self.current:  # an automatic threshold stays automatic
            return self.detection.parameters
        return with_threshold(self.detection, self.curve["threshold"].iloc[step])


def sweep(
    detection: Detection,
    *,
    steps: int | None = None,
    values: Sequence[float] | None = None,
    gap_hours: float = DEFAULT_GAP_HOURS,
    earlier: Sweep | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Flags and events at `steps` thresholds across the slider (or at `values`), and the current.

    The steps of an `earlier` sweep are reused, if only the threshold has changed since.

    >>> from seavet import detect
    >>> from seavet.simulate.vanes import simulate_vanes
    >>> curve = sweep(detect(simulate_vanes(), "qartod"), values=[0.5, 2]).curve
    >>> curve["threshold"].tolist(), curve["flags"].is_monotonic_decreasing
    ([0.5, 1.0, 2.0], True)
    """
    name, now = detection.detector.threshold, current_threshold(detection)
    thresholds = np.unique(
        np.r_[threshold_grid(detection, steps) if values is None else values, now]
    )
    records, packed, known = [], [], _reusable(earlier, detection, gap_hours)
    for step, value in enumerate(thresholds.tolist()):
        if value in known and value != now:
            records.append(known[value][0])
            packed.append(known[value][1])
            continue
        progress(step / len(thresholds), f"Trying {name} = {value:g}")
        trial = detection
        if value != now:
            inner = part(progress, step, len(thresholds))
            trial = detection.with_parameters(with_threshold(detection, value), inner)
        events = events_of(trial, gap_hours)
        records.append((value, trial.result.cutoff, int(trial.flagged.sum()), len(events)))
        packed.append(np.packbits(trial.flagged))
    progress(1.0, "Counted the flags")
    notes = []
    if len(packed) > 1 and all(np.array_equal(each, packed[0]) for each in packed):
        notes.append(
            Note(
                "threshold_idle", f"The flags are the same at every value of {name} that was tried."
            )
        )
    if impossible := int(detection.screening.impossible.sum()):
        notes.append(
            Note(
                "impossible_values",
                f"Any threshold flags the {counted(impossible, 'impossible value')}.",
            )
        )
    return Sweep(
        detection,
        pd.DataFrame(records, columns=["threshold", "cutoff", "flags", "events"]),
        score_distribution(detection),
        int(np.searchsorted(thresholds, now)),
        np.stack(packed),
        gap_hours,
        tuple(notes),
    )


def _reusable(
    earlier: Sweep | None, detection: Detection, gap_hours: float
) -> dict[float, tuple[tuple[float, float, int, int], np.ndarray]]:
    if earlier is None or earlier.gap_hours != gap_hours:
        return {}
    old, now = earlier.detection, current_threshold(detection)
    if old.observations is not detection.observations or old.detector is not detection.detector:
        return {}
    if with_threshold(old, now) != with_threshold(detection, now):
        return {}
    records = earlier.curve.itertuples(index=False, name=None)
    return {
        each[0]: (each, flags) for each, flags in zip(records, earlier.packed_flags, strict=True)
    }


def score_distribution(detection: Detection) -> pd.DataFrame:
    """Counts of |score| from a hundredth of the cut-off up. The first bin takes all below it."""
    sizes = np.abs(detection.result.score[~detection.screening.impossible])
    sizes = sizes[np.isfinite(sizes)]
    cutoff = detection.result.cutoff if 0 < detection.result.cutoff < np.inf else 1.0
    edges = np.geomspace(cutoff / 100, sizes.max(initial=2 * cutoff), _BINS + 1)
    counts = np.histogram(np.clip(sizes, edges[0], edges[-1]), edges)[0]
    return pd.DataFrame({"left": edges[:-1], "right": edges[1:], "count": counts})


def threshold_grid(detection: Detection, steps: int | None = None) -> Floats:
    """Round values that span the threshold's slider, evenly on the scale that suits it."""
    if steps is None:
        steps = STEPS if detection.detector.recut else STEPS_WITH_RERUNS
    if steps < 2:
        raise ParameterError(f"steps is {steps}, but a sweep needs at least 2.")
    name = detection.detector.threshold
    details = detection.parameters.settings()[name]
    low, high, scale = threshold_span(detection)
    if scale == "level":
        grid = np.round(1 - _rounded(np.geomspace(1 - low, 1 - high, steps)), 12)
    elif scale == "log":
        grid = _rounded(np.geomspace(low, high, steps))
    else:
        grid = _rounded(np.linspace(low, high, steps))
    if float not in detection.parameters.kinds()[name]:
        grid = np.rint(grid)
    return np.unique(np.clip(grid, details.low, details.high))


def threshold_span(detection: Detection) -> tuple[float, float, Scale]:
    """The lowest and the highest threshold worth trying, and the scale that suits them."""
    details = detection.parameters.settings()[detection.detector.threshold]
    now = current_threshold(detection)
    low, high = details.slider or (now / 4, now * 4)
    if 0.5 <= low < high < 1:  # a confidence level: what matters is its distance from 1
        return low, high, "level"
    logarithmic = low > 0 and (details.logarithmic or not detection.detector.recut)
    return low, high, "log" if logarithmic else "linear"


def current_threshold(detection: Detection) -> float:
    value = getattr(detection.parameters, detection.detector.threshold)
    return float(detection.result.cutoff if value is None or isinstance(value, str) else value)


def with_threshold(detection: Detection, value: float) -> Parameters:
    return detection.parameters.changed({detection.detector.threshold: float(value)})


def events_of(detection: Detection, gap_hours: float) -> Events:
    return group_events(
        detection.observations,
        detection.flagged,
        detection.result.score,
        detection.screening.impossible,
        gap_hours,
    )


def part(progress: Progress, index: int, count: int) -> Progress:
    """The callback for one of `count` equal parts of a job."""
    return lambda share, message: progress((index + min(max(share, 0), 1)) / count, message)


def _rounded(values: Floats) -> Floats:
    return np.array([float(f"{value:.3g}") for value in values])
