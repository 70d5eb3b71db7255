"""Ice on cups, on a vane, or around a river gauge. Speeds are in m/s and temperatures in °C."""

import numpy as np

from seavet.core.arrays import Floats, Mask, true_runs
from seavet.methods.faults.kinds import paint
from seavet.methods.faults.profile import Profile, wrapped

_ICY_AIR = 1.5  # the air is colder up the mast, and wet cups colder still
_ICY_WATER = (-0.5, 0.15)  # fresh water; the sea freezes lower
_STALLED = 0.5
_TURNING = 1.5  # wind that would turn any free sensor
_HELD_DEGREES, _COARSE_DEGREES = 0.5, 2.0
_WITNESSED_HOURS, _WITNESSED_ROWS = 1.0, 3
_UNWITNESSED = 3.0  # times as long, where it may have been calm
# The most that a wind sensor scores because ice has stalled another on its mast: a doubt, no proof.
BESIDE = 1.2
_RESTLESS = 2.0  # times a river's usual change


def stalled_cups(profile: Profile, speed: Floats, wind: Floats, temperature: Floats) -> Floats:
    """Cups that stand still near freezing; `wind` is the strongest at the other anemometers."""
    # Where the others are calm too, only cups that do not stir at all count.
    held = np.r_[False, np.diff(speed) == 0] | np.r_[np.diff(speed) == 0, False]
    stalled = (speed <= _STALLED) & (held | (wind >= _TURNING))
    return _stalls(profile, stalled, wind, temperature)


def stalled_vane(profile: Profile, degrees: Floats, wind: Floats, temperature: Floats) -> Floats:
    """A vane that holds its direction near freezing."""
    # A vane that is read in coarse steps repeats itself in any steady wind.
    moves = np.abs(wrapped(np.diff(degrees), 360.0))
    held = moves <= _HELD_DEGREES
    if moves[moves > 0].min(initial=np.inf) > _COARSE_DEGREES:
        return np.zeros(len(profile))
    return _stalls(profile, np.r_[False, held] & np.r_[held, False], wind, temperature)


def _stalls(profile: Profile, stalled: Mask, wind: Floats, temperature: Floats) -> Floats:
    starts, stops = true_runs(stalled)
    hours = profile.clock[stops - 1] - profile.clock[starts] + profile.step
    limit = max(_WITNESSED_HOURS, _WITNESSED_ROWS * profile.step)
    witnessed = _share(wind >= _TURNING, starts, stops)
    scores = 1.01 * hours / limit * np.maximum(witnessed, 1 / _UNWITNESSED)
    icy = _share(temperature <= _ICY_AIR, starts, stops) >= 0.75
    return paint(len(profile), starts[icy], stops[icy], scores[icy])


def river_ice(profile: Profile, temperature: Floats) -> Floats:
    """A level without a tide that grows restless while the water is at its freezing point."""
    frozen = (temperature >= _ICY_WATER[0]) & (temperature <= _ICY_WATER[1])
    moves = np.abs(profile.changes)
    open_water = moves[~frozen[1:] & (moves > 0)]
    if profile.tide_removed or not len(open_water):
        return np.zeros(len(profile))
    limit = _RESTLESS * np.quantile(open_water, 0.8)
    # The dam gives way only after the water has warmed.
    starts, stops = true_runs(frozen | np.r_[False, moves > limit])
    icy = (_share(frozen, starts, stops) >= 0.5) & (stops - starts > _WITNESSED_ROWS)
    starts, stops = starts[icy], stops[icy]
    scores = [
        np.quantile(moves[a : b - 1], 0.8) / limit for a, b in zip(starts, stops, strict=True)
    ]
    return paint(len(profile), starts, stops, scores)


def _share(mask: Mask, starts: np.ndarray, stops: np.ndarray) -> Floats:
    total = np.r_[0, np.cumsum(mask)]
    return (total[stops] - total[starts]) / (stops - starts)
