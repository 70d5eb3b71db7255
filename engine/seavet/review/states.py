"""The state of an observation under review, and what each state means for its use."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from seavet.core.arrays import Mask
from seavet.review.decisions import Decision, Standing

States = NDArray[np.int8]


class State(IntEnum):
    PASSED = 0
    NOT_EVALUATED = 1
    MISSING = 2
    OPEN = 3
    IMPOSSIBLE = 4  # and open
    DEFERRED = 5
    STORM = 6
    MODEL = 7
    SENSOR = 8
    UNKNOWN = 9
    OVERRIDDEN = 10

    @property
    def word(self) -> str:
        return self.name.lower().replace("_", " ")


# An open flag stays in the extremes: dropping a real storm peak lowers a design wave, which is
# the unsafe error.
_MEANINGS = {
    # state: (QARTOD flag, use for calibration, use for extremes)
    State.PASSED: (1, True, True),
    State.NOT_EVALUATED: (2, True, True),
    State.MISSING: (9, False, False),
    State.OPEN: (3, False, True),
    State.IMPOSSIBLE: (4, False, False),
    State.DEFERRED: (3, False, True),
    State.STORM: (1, False, True),
    State.MODEL: (1, False, True),
    State.SENSOR: (4, False, False),
    State.UNKNOWN: (3, False, True),
    State.OVERRIDDEN: (1, True, True),
}
# Each is indexed by state.
QARTOD = np.array([_MEANINGS[state][0] for state in State], dtype=np.int8)
FOR_CALIBRATION = np.array([_MEANINGS[state][1] for state in State])
FOR_EXTREMES = np.array([_MEANINGS[state][2] for state in State])
SETTLED = np.array([state >= State.STORM for state in State])
AWAITING = np.array([state in (State.OPEN, State.IMPOSSIBLE) for state in State])


def state_after(decision: Decision) -> State:
    if decision.cause:
        return State[decision.cause.upper()]
    return {"override": State.OVERRIDDEN, "defer": State.DEFERRED}.get(decision.verdict, State.OPEN)


def detected_states(missing: Mask, evaluated: Mask, flagged: Mask, impossible: Mask) -> States:
    states = np.where(evaluated, State.PASSED, State.NOT_EVALUATED).astype(np.int8)
    states[flagged] = State.OPEN
    states[impossible] = State.IMPOSSIBLE
    states[missing] = State.MISSING
    return states


def decided_states(detected: States, standing: Standing) -> States:
    """Apply the decisions. A stale one judged another value, so it has no effect."""
    states = detected.copy()
    rows = np.flatnonzero((standing.verdict >= 0) & (detected != State.MISSING))
    outcomes = np.array([state_after(each) for each in standing.decisions], dtype=np.int8)
    outcome = outcomes[standing.verdict[rows]]
    stale = standing.stale[rows]
    outcome[stale] = detected[rows[stale]]
    states[rows] = outcome
    return states


def effective_states(states: States, impossible: Mask) -> States:
    """The states that decide on use: doubt alone does not let an impossible value back in."""
    return np.where(impossible & (QARTOD[states] == 3), np.int8(State.IMPOSSIBLE), states)
