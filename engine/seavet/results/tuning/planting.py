"""Known errors, planted in a copy of the user's own data."""

from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError, ParameterError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.detectors.detection import Detection
from seavet.methods.circular.angles import TURN, looks_like_radians, wrap
from seavet.results.tuning.labels import Labels, assemble

ERROR_KINDS = {
    "spike": "One value is out by the size.",
    "offset": "A stretch of values is out by the size.",
    "drift": "The error grows steadily over a stretch, until it reaches the size.",
    "scale": "A stretch of values is multiplied by the size.",
    "noise": "A stretch of values gains random noise, with the size as its standard deviation.",
    "stuck": "A stretch of values repeats the one before it.",
    "zero": "A stretch of values reads zero.",
}
_IN_TIME = ("drift", "stuck")
_DEFAULT_LENGTH = 24
_MOST_ERRORS = 200


@dataclass(frozen=True, eq=False)
class Planting:
    observations: Observations  # marked as simulated
    labels: Labels
    kind: str
    size: float | None  # in the values' unit; a factor for "scale"; None where it has no meaning
    length: int  # rows in each error
    count: int
    notes: tuple[Note, ...]


def plant(
    detection: Detection,
    kind: str = "spike",
    size: float | None = None,
    *,
    count: int | None = None,
    length: int | None = None,
    seed: int = 0,
    known_bad: Mask | None = None,
) -> Planting:
    """Plant `count` errors, well apart, in rows that the detection evaluated and passed.

    Errors go up or down at random, but stay physically possible where they can, or screening
    would find them at any threshold. The other rows count as good, except impossible ones,
    `known_bad` ones and the row after each error, whose jump back is no false alarm.
    """
    observations = detection.observations
    if kind not in ERROR_KINDS:
        raise ParameterError(f"There is no kind of error '{kind}'. {suggest(kind, ERROR_KINDS)}")
    for name, value in (("size", size), ("count", count), ("length", length)):
        if value is not None and not 0 < value < np.inf:
            raise ParameterError(f"The {name} of the errors is {value:g}, but must be above 0.")
    if seed < 0:
        raise ParameterError(f"The seed is {seed}, but must be 0 or more.")
    longest = max(rows.stop - rows.start for rows in observations.station_slices.values())
    if kind in _IN_TIME and longest < 3:
        raise InputError(
            f"An error of the kind '{kind}' needs a series, but {observations.name} has at most "
            f"{longest} values at a station. Plant a spike, an offset or a scale."
        )
    length = 1 if kind == "spike" else length or max(1, min(_DEFAULT_LENGTH, longest // 10))
    doubtful = detection.screening.impossible | (False if known_bad is None else known_bad)
    clean = detection.evaluated & ~detection.flagged & ~doubtful & np.isfinite(observations.values)
    wanted = count or int(np.clip(0.03 * clean.sum() / length, 3, _MOST_ERRORS))
    random = np.random.default_rng(seed)
    rows = _places(observations, clean, wanted, length, int(kind == "stuck"), random)
    turn = _turn(detection)
    size = None if kind in ("stuck", "zero") else size or _usual_size(detection, kind, clean, turn)

    values = observations.values.copy()
    values[rows] = _spoiled(detection, rows, kind, size or 0.0, turn, random)
    if turn:
        values[rows] %= turn
    changed = values[rows] != observations.values[rows]
    rows = rows[changed.any(axis=1)]
    if not len(rows):
        raise InputError(f"Errors of the kind '{kind}' change no value. Try another kind or size.")
    interval = np.full(len(values), -1, dtype=np.int64)
    interval[rows] = np.arange(len(rows))[:, None]
    after = rows[rows[:, -1] + 1 < len(values), -1] + 1
    good = ~doubtful
    good[after[observations.station_codes[after] == observations.station_codes[after - 1]]] = False
    if kind == "stuck":  # the value that is repeated cannot be told from its copies
        good[rows[:, 0] - 1] = False
    planted = replace(observations.with_columns(value=values), simulated=True)

    unit = "times" if kind == "scale" else observations.unit or ""
    sized = "" if size is None else f", of size {size:g} {unit}".rstrip()
    lasting = f", each {length:,} rows long" * (length > 1)
    notes = [Note("planted", f"Planted {len(rows):,} simulated errors ({kind}{sized}){lasting}.")]
    if count and len(rows) < count:
        notes.append(
            Note(
                "too_little_room",
                f"There was room for only {len(rows):,} of the {count:,} errors asked for.",
            )
        )
    labels = assemble(planted, interval, [kind] * len(rows), good)
    return Planting(planted, labels, kind, size, length, len(rows), tuple(notes))


def _places(
    observations: Observations,
    clean: Mask,
    count: int,
    length: int,
    lead: int,
    random: np.random.Generator,
) -> Integers:
    """The rows of each error, which follow `lead` clean rows of the same station."""
    span, codes = length + lead, observations.station_codes
    running = np.r_[0, np.cumsum(clean)]
    starts = np.arange(max(len(clean) - span + 1, 0))
    starts = starts[
        (running[starts + span] - running[starts] == span)
        & (codes[starts] == codes[starts + span - 1])
    ]
    taken, chosen = np.zeros(len(clean), dtype=bool), []
    for start in random.permutation(starts)[: 50 * count].tolist():
        if not taken[start : start + span].any():
            chosen.append(start + lead)
            margin = slice(max(start - span - 2, 0), start + 2 * span + 2)
            taken[margin] |= codes[margin] == codes[start]
            if len(chosen) == count:
                break
    if not chosen:
        raise InputError(
            f"{observations.name} has no stretch of {span:,} passed values to plant an error in. "
            "Choose a shorter length, or a threshold that flags less."
        )
    return np.sort(chosen)[:, None] + np.arange(length)


def _spoiled(
    detection: Detection,
    rows: Integers,
    kind: str,
    size: float,
    turn: float | None,
    random: np.random.Generator,
) -> Floats:
    values = detection.observations.values
    true = values[rows]
    if kind == "stuck":
        return np.broadcast_to(values[rows[:, :1] - 1], rows.shape)
    if kind in ("scale", "zero"):
        return true * size
    error = size * random.choice([-1.0, 1.0], (len(rows), 1)) * np.ones(rows.shape)
    if kind == "drift":
        error *= np.arange(1, rows.shape[1] + 1) / rows.shape[1]
    if kind == "noise":
        error *= random.standard_normal(rows.shape)
    low, high = detection.screening.low, detection.screening.high
    outside = ((true + error < low) | (true + error > high)) & (turn is None)
    if kind != "noise":
        outside = outside.any(axis=1, keepdims=True)
    return true + np.where(outside, -error, error)


def _usual_size(detection: Detection, kind: str, clean: Mask, turn: float | None) -> float:
    """An error that is neither hopeless nor obvious: five times the scatter that hides it."""
    if kind == "scale":
        return 1.5
    observations = detection.observations
    values = observations.values[clean]
    if detection.detector.family in ("hindcast", "directions"):
        scatter = values - observations.references[clean]
    elif detection.detector.family == "series":
        scatter = np.diff(values)[np.diff(observations.station_codes[clean]) == 0]
    else:  # neighbours explain much of a network's spread
        scatter = values / 4
    scatter = scatter[np.isfinite(scatter)]
    if turn and len(scatter):
        scatter = wrap(scatter - np.median(wrap(scatter, turn)), turn)
    size = float(f"{5 * scatter.std():.2g}") if len(scatter) else 0.0
    if not size:
        raise InputError("The values do not vary, so no size of error suggests itself. Give one.")
    return min(size, turn / 2) if turn else size


def _turn(detection: Detection) -> float | None:
    observations = detection.observations
    if not observations.traits.circular and detection.detector.family != "directions":
        return None
    unit = getattr(detection.parameters, "angles", None) or observations.unit
    radians = unit in ("rad", "radians") if unit else looks_like_radians(observations.values)
    return TURN if radians else 360.0
