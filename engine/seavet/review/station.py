"""A station under review: its variables on one time axis, with one queue."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.core.times import format_time
from seavet.core.wording import counted
from seavet.review.decisions import Decision, combined, marks_of
from seavet.review.findings import Findings
from seavet.review.grouping import StationEvents, group_variables
from seavet.review.signoffs import SignOff
from seavet.review.states import AWAITING, State
from seavet.review.vetting import Review

Selection = Mapping[str, Integers]  # rows, by variable


@dataclass(frozen=True, eq=False)
class Station:
    """The records that share a station. A network's records share all of theirs."""

    name: str
    reviews: Mapping[str, Review]  # by variable, the one to show first at their head
    context: Mapping[str, Observations]  # housekeeping columns, which are not vetted
    events: StationEvents

    @classmethod
    def of(
        cls,
        name: str,
        findings: Sequence[Findings],
        log: Sequence[Decision] = (),
        context: Sequence[Observations] = (),
        before: "Station | None" = None,
    ) -> "Station":
        """`before` is an earlier state of this station, whose work is reused where it holds."""
        reviews = {}
        for each in findings:
            variable = each.observations.variable
            old = before.reviews.get(variable) if before else None
            same = old is not None and old.findings is each and old.log is log
            reviews[variable] = old if old and same else Review.of(each, log, old)
        evidence = tuple(review.evidence for review in reviews.values())
        unchanged = before is not None and before.events.evidence == evidence
        events = before.events if before and unchanged else group_variables(evidence)
        return cls(name, reviews, {each.variable: each for each in context}, events)

    @property
    def lead(self) -> Review:
        return next(iter(self.reviews.values()))

    def with_log(self, log: Sequence[Decision]) -> "Station":
        findings = [review.findings for review in self.reviews.values()]
        return Station.of(self.name, findings, log, list(self.context.values()), self)

    def with_findings(self, changed: Findings) -> "Station":
        """The station with one variable under other settings."""
        findings = {variable: review.findings for variable, review in self.reviews.items()}
        findings[changed.observations.variable] = changed
        context = list(self.context.values())
        return Station.of(self.name, list(findings.values()), self.lead.log, context, self)

    @cached_property
    def queue(self) -> pd.DataFrame:
        """One row per event, in the order of review; its index is the event's index."""
        reviews = list(self.reviews.values())
        queue = self.events.queue(reviews)
        names = {variable: review.observations.name for variable, review in self.reviews.items()}
        new = self._anywhere([review.new_events for review in reviews])
        return queue.assign(dataset=queue["variable"].map(names), new=new)

    def find_event(self, name: str) -> int | None:
        return self.events.find(name)

    def rows(self, index: int) -> dict[str, Integers]:
        """The event's observations, its leading variable first."""
        reviews, found = list(self.reviews.values()), dict[str, Integers]()
        for owner, own in self.events.parts(index):
            variable, rows = reviews[owner].observations.variable, reviews[owner].events.rows(own)
            found[variable] = np.union1d(found[variable], rows) if variable in found else rows
        return found

    def interval(
        self, first: float, last: float, variables: Collection[str] | None = None
    ) -> dict[str, Integers]:
        """The observations from one instant to another, both included."""
        found = {}
        for variable in self.reviews if variables is None else map(self.variable, variables):
            instants = self.reviews[variable].observations.instants
            found[variable] = np.flatnonzero((first <= instants) & (instants <= last))
        return {variable: rows for variable, rows in found.items() if len(rows)}

    def variable(self, name: str) -> str:
        """The variable as the station spells it."""
        alike = [each for each in self.reviews if each.casefold() == name.casefold()]
        if name in self.reviews or alike:
            return name if name in self.reviews else alike[0]
        if name in self.context:
            raise InputError(f"{name} is context at {self.name}, and is not vetted.")
        raise InputError(f"{self.name} has no variable '{name}'. {suggest(name, self.reviews)}")

    def draft(
        self,
        selection: Selection,
        verdict: str,
        reviewer: str,
        *,
        cause: str | None = None,
        reason: str = "",
        comment: str = "",
        subject: str = "",
        suggested: bool = False,
    ) -> Decision:
        """One decision on all of the selection that the verdict can apply to."""
        details = {"cause": cause, "reason": reason, "comment": comment, "suggested": suggested}
        return draft_across(self.reviews, selection, verdict, reviewer, subject=subject, **details)

    def sign_off(
        self,
        reviewer: str,
        until: int | None = None,
        force: bool = False,
        stations: Collection[str] = (),
    ) -> SignOff:
        """A sign-off up to an instant, or of all there is, ready to be stored.

        It is refused while events there are open or deferred, unless it is forced. `stations`
        narrows it to some of a network's.
        """
        reviews = list(self.reviews.values())
        end = max(int(each.observations.instants.max()) for each in reviews)
        until = end if until is None else min(until, end)
        covered = [_up_to(each.observations, until, stations) for each in reviews]
        when = format_time(until) if self.lead.observations.has_time else f"row {until}"
        if not any(each.any() for each in covered):
            raise InputError(f"{self.name} has no values up to {when}. Give a later time.")
        undecided = [
            each.events.total(rows & (AWAITING[each.states] | (each.states == State.DEFERRED))) > 0
            for each, rows in zip(reviews, covered, strict=True)
        ]
        waiting = np.flatnonzero(self._anywhere(undecided))
        if len(waiting) and not force:
            raise InputError(
                f"{self.name} has {counted(len(waiting), 'event')} open or deferred up to {when}, "
                f"such as {self.events.frame['id'].iloc[waiting[0]]}. Decide on them first, or "
                "sign off with `force=`.",
                code="events_open",
            )
        marks = [
            marks
            for each, rows in zip(reviews, covered, strict=True)
            for marks in marks_of(
                each.observations, np.flatnonzero(rows & ~_signed_by(each, reviewer))
            )
        ]
        name = ", ".join(stations) or self.name
        return SignOff(name, until, reviewer, tuple(marks), len(waiting))

    @property
    def signoffs(self) -> list[SignOff]:
        """Those that still cover some value here, oldest first."""
        signed = np.unique(np.concatenate([each.signed for each in self.reviews.values()]))
        return [self.lead.signoffs[index] for index in signed if index >= 0]

    def _anywhere(self, per_variable: Sequence[Mask]) -> Mask:
        """From a mask over each variable's events to one over the station's."""
        found = np.zeros(len(self.events), dtype=bool)
        for of_event, mask in zip(self.events.of_event, per_variable, strict=True):
            found[of_event[mask]] = True
        return found


def draft_across(
    reviews: Mapping[str, Review],
    selection: Selection,
    verdict: str,
    reviewer: str,
    subject: str = "",
    **details: Any,
) -> Decision:
    """One decision on several variables. `details` are those of `Review.draft`."""
    drafts = []
    refusal = InputError(f"There is nothing to {verdict}: {subject or 'that'} holds no value.")
    for variable, rows in selection.items():
        try:
            drafts.append(
                reviews[variable].draft(rows, verdict, reviewer, subject=subject, **details)
            )
        except InputError as error:  # another variable may still have something there
            refusal = error
    if not drafts:
        raise refusal
    return combined(drafts)


def _up_to(observations: Observations, until: int, stations: Collection[str]) -> Mask:
    mask = observations.instants <= until
    return mask & observations.table["station"].isin(stations).to_numpy() if stations else mask


def _signed_by(review: Review, reviewer: str) -> Mask:
    own = [each.reviewer == reviewer for each in review.signoffs]
    return np.array([*own, False])[review.signed]
