"""A review: the findings of one dataset with the decisions laid over them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.detectors.events import Events, find_observation
from seavet.methods.checks.flags import FAIL, SUSPECT
from seavet.review.decisions import Decision, Standing, marks_of, resolve
from seavet.review.evidence import Evidence
from seavet.review.findings import Findings
from seavet.review.ranking import queue_events
from seavet.review.signoffs import Log, SignOff, signed_rows
from seavet.review.states import (
    AWAITING,
    FOR_CALIBRATION,
    FOR_EXTREMES,
    QARTOD,
    SETTLED,
    State,
    States,
    decided_states,
    effective_states,
)

_WORDS = np.array([state.word for state in State], dtype=object)


@dataclass(frozen=True, eq=False)
class Review:
    findings: Findings
    log: Sequence[Decision]
    standing: Standing
    states: States
    queued: Mask  # flagged by a detector, or held in the queue by a decision
    evidence: Evidence

    @classmethod
    def of(
        cls, findings: Findings, log: Sequence[Decision] = (), before: "Review | None" = None
    ) -> "Review":
        """`before` is an earlier review of this dataset, whose work is reused where it holds."""
        observations = findings.observations
        if before and before.observations is observations and before.log is log:
            standing = before.standing
        else:
            standing = resolve(log, observations)
        states = decided_states(findings.states, standing)
        queued = findings.flagged | ((states >= State.OPEN) & (states != State.OVERRIDDEN))
        if before and before.findings is findings and np.array_equal(queued, before.queued):
            evidence = before.evidence
        else:
            evidence = Evidence(findings, queue_events(findings, queued))
        return cls(findings, log, standing, states, queued, evidence)

    @property
    def observations(self) -> Observations:
        return self.findings.observations

    @property
    def events(self) -> Events:
        return self.evidence.events

    @cached_property
    def _effective(self) -> States:
        return effective_states(self.states, self.findings.impossible)

    @cached_property
    def qartod(self) -> States:
        flags = QARTOD[self._effective]
        flags[self.findings.failed & (flags == SUSPECT)] = FAIL
        return flags

    @cached_property
    def paired(self) -> Mask:
        """The rows with a value and a reference that a calibration can use."""
        references = self.observations.references
        power_law = self.findings.main.detector.family == "hindcast"
        usable = references > 0 if power_law else np.isfinite(references)
        return usable & np.isfinite(self.observations.values)

    @cached_property
    def use_for_calibration(self) -> Mask:
        allowed = FOR_CALIBRATION[self._effective] & ~self.observations.filled
        if self.observations.has_reference:
            return allowed & self.paired
        return allowed & (self.states != State.NOT_EVALUATED)

    @cached_property
    def use_for_extremes(self) -> Mask:
        return FOR_EXTREMES[self._effective] & ~self.observations.filled

    @cached_property
    def event_states(self) -> States:
        """An event is open while any of it is, then deferred, and then as its worst row is."""
        events = self.events
        states = self.states[events.peak]
        states[events.total(self.states == State.DEFERRED) > 0] = State.DEFERRED
        waiting = events.total(AWAITING[self.states]) > 0
        states[waiting] = np.where(events.impossible[waiting], State.IMPOSSIBLE, State.OPEN)
        return states

    @property
    def reviewed(self) -> int:
        return int(SETTLED[self.event_states].sum())

    @property
    def signoffs(self) -> Sequence[SignOff]:
        return self.log.signoffs if isinstance(self.log, Log) else ()

    @cached_property
    def signed(self) -> Integers:
        """For each observation, an index into `signoffs` or -1."""
        return signed_rows(self.signoffs, self.observations)

    @cached_property
    def new_events(self) -> Mask:
        """The events with a value that is new or changed since the last sign-off."""
        if not self.signoffs:
            return np.ones(len(self.events), dtype=bool)
        return self.events.total(self.signed < 0) > 0

    @cached_property
    def queue(self) -> pd.DataFrame:
        """One row per event, worst first; its index is the event's index."""
        return self.evidence.frame.assign(
            state=self.event_states,
            status=_WORDS[self.event_states],
            stale=self.events.total(self.standing.stale) > 0,
            new=self.new_events,
        )

    def find_event(self, name: str) -> int | None:
        """The event that holds the named observation, so an id outlasts a looser threshold."""
        row = find_observation(self.observations, name)
        if row is None or self.events.of_row[row] < 0:
            return None
        return int(self.events.of_row[row])

    def decisions_on(self, rows: Integers) -> list[Decision]:
        """The verdicts and comments that stand on these rows, oldest first."""
        indices = np.unique(np.r_[self.standing.verdict[rows], self.standing.comment[rows]])
        return [self.standing.decisions[index] for index in indices if index >= 0]

    def draft(
        self,
        rows: Integers,
        verdict: str,
        reviewer: str,
        *,
        cause: str | None = None,
        comment: str = "",
        subject: str = "",
        suggested: bool = False,
        reason: str = "",
    ) -> Decision:
        """A decision on those of `rows` that the verdict can apply to, ready to be recorded.

        Confirming, overriding and deferring answer a flag; any value can be flagged.
        """
        if verdict in ("flag", "comment"):
            rows = rows[self.states[rows] != State.MISSING]
            lack = "holds no value"
        else:
            rows = rows[self.queued[rows] | self.standing.stale[rows]]
            lack = "holds no flag. To mark values that the detector missed, use the verdict flag"
        if not len(rows):
            raise InputError(f"There is nothing to {verdict}: {subject or 'that'} {lack}.")
        marks = marks_of(self.observations, rows)
        name = self.observations.name
        return Decision(
            verdict,
            reviewer,
            cause,
            comment,
            marks,
            name,
            subject,
            suggested,
            reason=reason.strip(),
        )
