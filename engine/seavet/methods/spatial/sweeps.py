"""The sweeps of circles over a field, and both final rounds: the paper's Algorithm 1."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.compiled import kernel
from seavet.core.progress import Progress, silent
from seavet.methods.spatial.analysis import CV_RESIDUAL, SOD, Circle, analyse, empty_circle, score
from seavet.methods.spatial.box_cox import restore
from seavet.methods.spatial.field import (
    BACKGROUND,
    T_MINUS,
    T_PLUS,
    VALID,
    VALUE,
    Field,
    Rules,
    Settings,
    rules_for,
    station_table,
)
from seavet.methods.spatial.neighbours import Tree, build_tree, find_members, spatial_order
from seavet.methods.spatial.selection import quantile

OPEN, GOOD, BAD, ISOLATED = range(4)
_FIRST_SWEEP, _LATER_SWEEP, _LEFTOVERS, _APPEALS = range(4)
_NEVER = 2**62  # the step at which a good station leaves the pool, and that of the last round
_CIRCLES_PER_REPORT = 10_000
_SURVEY_STATIONS = 8


class Ledger(NamedTuple):
    """What was decided for each station, and enough to draw the deciding circle again."""

    state: Integers
    centre: Integers  # of the deciding circle
    step: Integers  # the circles are numbered as they are tested
    left_at: Integers  # the last step at which the station served as a neighbour
    company: Integers  # how many stations the deciding inner circle held
    z: Floats
    cv_residual: Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """The test of one field. Its properties have one entry for each row of the field."""

    field: Field
    settings: Settings
    sweeps: int
    table: Floats
    place: Integers  # each row's index in `table` and `ledger`
    ledger: Ledger

    @property
    def flagged(self) -> Mask:
        return self.ledger.state[self.place] == BAD

    @property
    def evaluated(self) -> Mask:
        return self.ledger.state[self.place] != ISOLATED

    @property
    def z(self) -> Floats:
        """The SOD score in the deciding circle; NaN for an isolated station."""
        return self.ledger.z[self.place]

    @property
    def cv_residual(self) -> Floats:
        """The value less the estimate from its neighbours alone, on the scale of the test."""
        return self.ledger.cv_residual[self.place]

    @property
    def estimate(self) -> Floats:
        """The cv-analysis, in the unit of the values."""
        return restore(self.table[self.place, VALUE] - self.cv_residual, self.settings.box_cox)

    @property
    def company(self) -> Integers:
        """How many stations the deciding inner circle held."""
        return self.ledger.company[self.place]

    @cached_property
    def rows(self) -> Integers:
        """For each station of `table`, the first row that holds it."""
        return np.unique(self.place, return_index=True)[1]


def check_field(field: Field, settings: Settings, progress: Progress = silent) -> Outcome:
    """Flag the observations that their neighbours cannot account for.

    A station fails if z = (χ − μ) / (σ + σ/√n) > T, where χ² is the product of its analysis and
    cv-analysis residuals [Lussana2021, eq. 1 and 4]. Centres are taken most suspect first, so the
    order of the rows has no say.

    >>> north, east = np.mgrid[60:61:8j, 10:12:8j].reshape(2, -1)
    >>> value = 2 * north - east
    >>> value[27] += 9
    >>> outcome = check_field(Field(north, east, np.zeros(64), value), Settings(40, 120))
    >>> np.flatnonzero(outcome.flagged).tolist()
    [27]
    """
    table, place = station_table(field, settings)
    layout = spatial_order(table[:, :3])
    table, place = table[layout], np.argsort(layout)[place]
    rules, count = rules_for(field, settings), len(table)
    tree, circle = build_tree(table[:, :3]), empty_circle(rules)
    state, centre, steps, left_at, company = (
        np.full(count, start, dtype=np.int64) for start in (OPEN, -1, 0, _NEVER, 0)
    )
    z, cv_residual = np.full(count, np.nan), np.full(count, np.nan)
    ledger = Ledger(state, centre, steps, left_at, company, z, cv_residual)
    glance = rules._replace(most=min(max(rules.fewest, _SURVEY_STATIONS), rules.most))
    suspicion = _survey(table, tree, circle, glance, ledger, 0)
    order = np.argsort(-suspicion, kind="stable")

    def run(number: int, stage: int, among: int, start: float, end: float, message: str) -> int:
        centres, flagged = order[state[order] == among], 0
        for done in range(0, len(centres), _CIRCLES_PER_REPORT):
            progress(start + (end - start) * done / len(centres), message)
            batch = centres[done : done + _CIRCLES_PER_REPORT]
            flagged += _visit(
                table, tree, circle, rules, ledger, batch, stage, number * count + done
            )
        return flagged

    run(0, _FIRST_SWEEP, OPEN, 0.0, 0.8, "Sweep 1")
    sweeps = 1
    while sweeps < settings.max_sweeps:
        sweeps += 1
        if not run(sweeps - 1, _LATER_SWEEP, OPEN, 0.8, 0.8, f"Sweep {sweeps}"):
            break
    run(sweeps, _LEFTOVERS, OPEN, 0.9, 0.95, "Testing the undecided stations")
    left_at[state == ISOLATED] = np.minimum(left_at[state == ISOLATED], _NEVER - 1)
    run(sweeps + 1, _APPEALS, BAD, 0.95, 1.0, "Testing the flagged stations again")
    return Outcome(field, settings, sweeps, table, place, ledger)


@kernel
def _survey(
    table: Floats, tree: Tree, circle: Circle, rules: Rules, ledger: Ledger, step: int
) -> Floats:
    """Mark the isolated stations; give the others' distance from their nearest few's median."""
    members, values = circle.members, circle.scratch
    suspicion = np.zeros(len(table))
    for centre in range(len(table)):
        ring, count = find_members(table, tree, rules, ledger.left_at, step, centre, members)
        if count < rules.fewest or count - ring < 2:
            ledger.state[centre], ledger.centre[centre] = ISOLATED, centre
            continue
        for i in range(ring, count - 1):
            values[i - ring] = table[members[i], VALUE]
        median = quantile(values[: count - 1 - ring], 0.5, values)
        suspicion[centre] = abs(table[centre, VALUE] - median)
    return suspicion


@kernel
def _visit(
    table: Floats,
    tree: Tree,
    circle: Circle,
    rules: Rules,
    ledger: Ledger,
    centres: Integers,
    stage: int,
    step: int,
) -> int:
    """Test the circle about each centre in turn, and return how many stations were flagged."""
    members, local, state = circle.members, circle.local, ledger.state
    # In the last round no verdict bears on another: the pool is that of the good stations.
    undecided = BAD if stage == _APPEALS else OPEN
    flagged = 0
    for centre in centres:
        step = _NEVER if stage == _APPEALS else step + 1
        if state[centre] != undecided:
            continue
        ring, count = find_members(table, tree, rules, ledger.left_at, step, centre, members)
        if count < rules.fewest or count - ring < 2:
            state[centre], ledger.centre[centre], ledger.step[centre] = ISOLATED, centre, step
            ledger.z[centre] = ledger.cv_residual[centre] = np.nan
            continue
        analyse(table, circle, rules, ring, count)
        admissible = score(circle, rules, ring, count)[3]
        first = count - 1 if stage >= _LEFTOVERS else ring
        near_background, worst = True, -1
        for i in range(first, count):
            if state[members[i]] != undecided:
                continue
            near_background &= abs(local[VALUE, i] - local[BACKGROUND, i]) <= local[VALID, i]
            limit = local[T_PLUS if local[CV_RESIDUAL, i] >= 0 else T_MINUS, i]
            fails = local[SOD, i] > limit and abs(local[CV_RESIDUAL, i]) > local[VALID, i]
            if fails and (worst < 0 or local[SOD, i] > local[SOD, worst]):
                worst = i
        if near_background:
            verdict = GOOD
        elif not admissible:
            verdict = BAD
        elif worst >= 0:
            verdict, first = BAD, worst
        elif stage == _FIRST_SWEEP:
            continue
        else:
            verdict = GOOD
        last = worst if verdict == BAD and admissible else count - 1
        for i in range(first, last + 1):
            station = members[i]
            if state[station] == undecided:
                state[station], ledger.centre[station], ledger.step[station] = verdict, centre, step
                ledger.z[station], ledger.company[station] = local[SOD, i], count - ring
                ledger.cv_residual[station] = local[CV_RESIDUAL, i]
                if verdict == BAD and stage != _APPEALS:
                    ledger.left_at[station] = step
                    flagged += 1
    return flagged
