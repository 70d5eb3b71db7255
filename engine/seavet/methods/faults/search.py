"""Run every check on one series."""

from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats
from seavet.methods.faults.jumps import jump_scores
from seavet.methods.faults.kinds import Habits
from seavet.methods.faults.noise import noisiness
from seavet.methods.faults.profile import describe
from seavet.methods.faults.stuck import deadness, repeats, stillness

FEWEST_VALUES = 10


@dataclass(frozen=True, eq=False)
class Faults:
    scores: dict[str, Floats]  # by kind, for each value; above 1 is a fault
    step_hours: float
    least_jump: float
    tide_removed: bool


def find_faults(hours: Floats, values: Floats, habits: Habits) -> Faults:
    profile = describe(hours, values, habits)
    if habits.least_jump is not None:
        habits = replace(habits, jolt=habits.least_jump)
    stuck = np.maximum.reduce([check(profile, habits) for check in (repeats, stillness, deadness)])
    scores = {"stuck": stuck, **jump_scores(profile, habits), "noise": noisiness(profile, habits)}
    return Faults(scores, profile.step, habits.jolt, profile.tide_removed)
