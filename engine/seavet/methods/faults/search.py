"""Run every check on one series."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.methods.faults.jumps import jump_scores
from seavet.methods.faults.kinds import WEAKEST, Habits
from seavet.methods.faults.noise import noisiness
from seavet.methods.faults.profile import Profile, describe, spans
from seavet.methods.faults.stuck import deadness, repeats, stillness

FEWEST_VALUES = 10
_DAY_SHARE = 0.75
_LEEWAY = 4.0


@dataclass(frozen=True, eq=False)
class Faults:
    scores: dict[str, Floats]  # by kind, for each value; above 1 is a fault
    profile: Profile
    least_jump: float


def find_faults(
    hours: Floats,
    values: Floats,
    habits: Habits,
    least_jump: float | None = None,
    calm: Mask | None = None,
) -> Faults:
    """Score each value of one series for the kinds stuck, spike, offset, drift and noise.

    With z the values without their tide, or their logarithms, a change is a jump where

        |z[i+1] − z[i]| > 3.2 × (the 80th percentile of the changes nearby)

    and it exceeds `least_jump`. The values between a jump and its opposite are a fault. The
    checks extend the spike and flat line tests of [IoosQc] with limits that the series sets.
    `values` are finite and `hours` do not fall; `calm` marks directions that prove nothing.

    >>> hours = np.arange(600.0)
    >>> values = np.sin(hours / 9) + np.random.default_rng(0).normal(0, 0.05, 600)
    >>> values[100] += 4
    >>> values[300:340] = values[300]
    >>> scores = find_faults(hours, values, Habits()).scores
    >>> np.flatnonzero(scores["spike"] > 1).tolist(), int((scores["stuck"] > 1).sum())
    ([100], 40)
    """
    profile = describe(hours, values, habits)
    leeway = 1.0
    if least_jump is None:
        least_jump = habits.jolt * profile.coarseness
        if not (habits.tidal and profile.tide_removed):
            without_tide = profile.levels if profile.tide_removed else values
            daily = float(np.median(spans(without_tide, profile.day)))
            least_jump = max(least_jump, _DAY_SHARE * daily)
            leeway = 1.0 if habits.squally else _LEEWAY
    held = repeats(profile.clock, profile.step, values, habits, calm)
    held = np.maximum(held, deadness(profile, habits))
    stuck = np.maximum(held, stillness(profile, habits, held > 1))
    jumps = jump_scores(profile, habits, least_jump, leeway, held > 1)
    noise = noisiness(profile, least_jump, np.maximum(jumps["spike"], jumps["offset"]) > WEAKEST)
    scores = {"stuck": stuck, **jumps, "noise": noise}
    return Faults(scores, profile, least_jump)
