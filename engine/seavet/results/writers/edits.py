"""From the rows of an export that differ from its log to decisions: others', or the editor's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from seavet.core.arrays import Mask
from seavet.results.writers.entries import Entry, Said, Stamps
from seavet.results.writers.marked import Marked, keyed, narrowed, split_by, unjudged
from seavet.results.writers.resaved import reads_as
from seavet.review.decisions import Decision, Marks, in_force, resolve


def made_elsewhere(entry: Entry, stamps: Stamps) -> Decision | None:
    """The decision that the rows tell of, if the log knows nothing of it and they look unedited."""
    if entry.stamp is None or not entry.consistent or stamps.matching(entry.stamp):
        return None
    said, (reviewer, decided_at) = entry.said, entry.stamp
    if bool(said.cause) != (said.verdict == "confirm") and said.verdict != "flag":
        return None
    if not (said.verdict or said.comment.strip()):
        return None
    return Decision(
        *(said.verdict or "comment", reviewer, said.cause or None, said.comment),
        marks=entry.marks,
        dataset=entry.dataset,
        subject="rows of an export",
        decided_at=decided_at,
        reason=said.reason,
    )


def edits_of(
    entries: Sequence[Entry], log: Sequence[Decision], reviewer: str, source: str
) -> Iterator[tuple[Decision, Decision | None]]:
    """New decisions by `reviewer`, each with the decision that the editor saw.

    Rows that say what stands already are left out, and so are those that this file gave before.
    """
    earlier, stamps = [each for each in in_force(log) if each.source == source], Stamps(log)
    remarks = [each for each in log if each.verdict == "comment"]
    for entry in entries:
        for seen, was, marks in _as_exported(entry, stamps, remarks):
            said = entry.said._replace(**{name: getattr(was, name) for name in entry.lacking})
            if not marks or said.agrees(was) or (draft := _edit(said, was, reviewer)) is None:
                continue
            if marks := _not_standing(unjudged(marks, earlier), draft, log):
                subject = f"rows edited in {source}"
                draft = replace(draft, marks=marks, dataset=entry.dataset, subject=subject)
                yield replace(draft, source=source), seen


def _as_exported(
    entry: Entry, stamps: Stamps, remarks: Sequence[Decision]
) -> Iterator[tuple[Decision | None, Said, Marked]]:
    """The entry's rows by what they said when exported. With no provenance, their stamp tells."""
    left, stamped = entry.marks, stamps.matching(entry.stamp) if entry.stamp else []
    for decision in sorted(stamped, key=lambda each: Said.by(each)[:3] != entry.said[:3]):
        own, left = split_by(left, decision)
        # A row shows the latest comment beside the verdict's own stamp.
        for remark in remarks if own and entry.said.comment else ():
            if reads_as(entry.said.comment, remark.comment):
                noted, own = split_by(own, remark)
                yield decision, Said.by(decision, remark), noted
        yield decision, Said.by(decision), own
    yield entry.edited, entry.was, left


def _not_standing(marks: Marked, draft: Decision, log: Sequence[Decision]) -> Marked:
    def differs(own: Marks) -> Mask:
        standing = resolve(log, keyed(own))
        decisions = [*standing.decisions, None]
        pairs, index = np.unique(np.c_[standing.verdict, standing.comment], False, True, axis=0)
        stands = [Said.by(decisions[verdict], decisions[remark]) for verdict, remark in pairs]
        if draft.verdict == "comment":
            stands = [Said(comment=each.comment) for each in stands]
        return ~np.array([Said.by(draft).agrees(e) for e in stands])[index.ravel()] | standing.stale

    return narrowed(marks, differs)


def _edit(said: Said, was: Said, reviewer: str) -> Decision | None:
    """What the editor meant. A cell that was left as it was yields to one that was changed."""
    verdict, cause, reason, comment = said
    if said._replace(comment="").agrees(was._replace(comment="")) and (
        comment.strip() or not verdict
    ):
        return Decision("comment", reviewer, None, comment) if comment.strip() else None
    if verdict not in ("confirm", "flag") and cause and cause != was.cause:
        verdict = "confirm" if verdict == was.verdict or not verdict else verdict
    if not verdict and was.verdict:  # the flag is open again, or the reviewer's own is withdrawn
        return Decision("override" if was.verdict == "flag" else "flag", reviewer, None, comment)
    if cause != was.cause or verdict not in ("confirm", "flag"):
        reason = "" if reason == was.reason else reason
    if verdict not in ("confirm", "flag"):
        return Decision(verdict or "defer", reviewer, None, comment, reason=reason)
    cause = cause or ("unknown" if verdict == "confirm" else "")
    return Decision(verdict, reviewer, cause or None, comment, reason=reason)
