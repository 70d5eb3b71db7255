"""The team's own words for what went wrong, each with a key that applies it on the page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from seavet.core.errors import InputError, suggest
from seavet.review.decisions import CAUSES, Decision

KEYS = "123456789"


@dataclass(frozen=True)
class Reason:
    name: str
    key: str = ""  # none, once the keys have run out
    cause: str = "sensor"


USUAL_REASONS = (Reason("icing", "1"), Reason("biofouling", "2"), Reason("maintenance", "3"))


def with_those_used(listed: Sequence[Reason], log: Iterable[Decision]) -> list[Reason]:
    """The list, and after it each other reason that the log holds, with the next free key."""
    reasons = {each.name.casefold(): each for each in listed}
    for decision in log:
        if decision.reason and decision.reason.casefold() not in reasons:
            taken = {each.key for each in reasons.values()}
            key = next((key for key in KEYS if key not in taken), "")
            reason = Reason(decision.reason, key, decision.cause or "sensor")
            reasons[reason.name.casefold()] = reason
    return list(reasons.values())


def check_reasons(reasons: Sequence[Reason]) -> None:
    for place, reason in enumerate(reasons):
        if not reason.name.strip():
            raise InputError("A reason needs a name, such as icing.")
        if reason.cause not in CAUSES:
            raise InputError(f"'{reason.cause}' is no cause. {suggest(reason.cause, CAUSES)}")
        if reason.key not in ("", *KEYS):
            raise InputError(f"The key of {reason.name} is '{reason.key}', but must be 1 to 9.")
        for other in reasons[:place]:
            if other.name.casefold() == reason.name.casefold():
                raise InputError(f"{reason.name} is in the list of reasons twice.")
            if reason.key and other.key == reason.key:
                raise InputError(f"{other.name} has the key {other.key}. Choose another.")
