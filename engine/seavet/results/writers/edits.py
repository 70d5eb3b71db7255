"""What an export's decision columns say that its log does not: someone's edits, as a rule."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note, warning
from seavet.core.times import format_time
from seavet.core.wording import counted
from seavet.methods.checks.flags import FAIL, MISSING, SUSPECT
from seavet.results.writers.parts import Part
from seavet.results.writers.resaved import as_saved
from seavet.review.decisions import CAUSES, VERDICTS, Decision, Marks, in_force, marks_of, resolve
from seavet.review.states import FOR_CALIBRATION, FOR_EXTREMES, QARTOD, state_after

_CELLS = ("verdict", "cause", "reason", "comment", "reviewer", "decided_at")
_MINUTE = len("2020-01-01T00:00")


class Said(NamedTuple):
    """The decision columns of one row."""

    verdict: str = ""
    cause: str = ""
    reason: str = ""
    comment: str = ""

    @classmethod
    def by(cls, decision: Decision | None, remark: Decision | None = None) -> "Said":
        comment = (remark or decision).comment if remark or decision else ""  # type: ignore[union-attr]
        if decision is None or decision.verdict == "comment":
            return cls(comment=comment)
        return cls(decision.verdict, decision.cause or "", decision.reason, comment)

    def agrees(self, other: "Said") -> bool:
        return all(a == b or as_saved(a) == as_saved(b) for a, b in zip(self, other, strict=True))


@dataclass(frozen=True, eq=False)
class Entry:
    """Rows that say the same, and not what the export's own log says of them."""

    said: Said
    marks: tuple[Marks, ...]
    dataset: str
    was: Said
    edited: Decision | None = None  # the decision that the editor saw
    # Their `reviewer` and `decided_at`, unless the export's log accounts for those.
    stamp: tuple[str, str] | None = None
    consistent: bool = True  # with the flags beside them, which seavet wrote


def entries_in(part: Part, logged: Sequence[Decision], notes: list[Note]) -> list[Entry]:
    observations, table = part.observations, part.table
    standing = resolve(logged, observations)
    decisions = [*standing.decisions, None]  # so that -1 is none
    cells = table.filter(_CELLS)
    rows = np.flatnonzero(
        (cells.notna().any(axis=1).to_numpy() | (standing.comment >= 0))
        & np.isfinite(observations.values)
    )
    keys = cells.iloc[rows].astype(object).fillna("").astype(str)
    keys = keys.assign(seen=standing.verdict[rows], remark=standing.comment[rows])
    stamps = {(each.reviewer, each.decided_at) for each in logged}
    entries, overruled = [], _undecided_but_overruled(table)
    for group in keys.groupby(list(keys), sort=False).indices.values():
        row, own = keys.iloc[group[0]], rows[group]
        was = Said.by(decisions[row["seen"]], decisions[row["remark"]])
        texts = {name: row.get(name, getattr(was, name)) for name in Said._fields}
        said = _checked(Said(**texts), part, own[0])
        stamp = (row.get("reviewer") or "unknown", row.get("decided_at", ""))
        consistent = _consistent(said, table.iloc[own])
        if said.agrees(was):
            overruled += int((~consistent).sum())
            continue
        foreign = bool(stamp[1]) and not any(_same_stamp(stamp, each) for each in stamps)
        if foreign and "stale" in table:  # it judged a value that the table no longer holds
            own = own[(table["stale"].iloc[own] != 1).to_numpy()]
        if len(own):
            entry = Entry(said, marks_of(observations, own), observations.name, was)
            entry = replace(entry, edited=decisions[row["seen"]], consistent=bool(consistent.all()))
            entries.append(replace(entry, stamp=stamp) if foreign else entry)
    if overruled:
        notes.append(
            warning(
                "outcome_edited",
                f"In {counted(overruled, 'row')} of {observations.name}, qartod or a use_for "
                "column was changed. These follow from the verdict and the cause, and are not "
                "read: change those instead.",
            )
        )
    return entries


def made_elsewhere(entry: Entry, log: Sequence[Decision]) -> Decision | None:
    """The decision that the rows tell of, if the log knows nothing of it and they look unedited."""
    if entry.stamp is None or not entry.consistent or _stamped(entry, log):
        return None
    said, (reviewer, decided_at) = entry.said, entry.stamp
    if bool(said.cause) != (said.verdict == "confirm") and said.verdict != "flag":
        return None
    if not (said.verdict or said.comment.strip()):
        return None
    decision = Decision(said.verdict or "comment", reviewer, said.cause or None, said.comment)
    details = {"dataset": entry.dataset, "subject": "rows of an export", "reason": said.reason}
    return replace(decision, marks=entry.marks, decided_at=decided_at, **details)  # type: ignore[arg-type]


def edits_of(
    entry: Entry, log: Sequence[Decision], reviewer: str, source: str
) -> Iterator[tuple[Decision, Decision | None]]:
    """New decisions by `reviewer`, each with the decision that the editor saw.

    Rows that say what stands already are left out, and so are those that this file gave before.
    """
    earlier = [each for each in in_force(log) if each.source == source]
    for seen, was, marks in _as_exported(entry, log):
        if entry.said.agrees(was):
            continue
        draft = _edit(entry.said, was, reviewer)
        if draft is None:
            continue
        marks = narrowed(marks, lambda own, draft=draft: _is_new(own, draft, log, earlier))  # type: ignore[misc]
        if marks:
            yield replace(draft, marks=marks, dataset=entry.dataset, source=source), seen


def narrowed(marks: Sequence[Marks], keep: Callable[[Marks], Mask]) -> tuple[Marks, ...]:
    kept = ((each, keep(each)) for each in marks)
    return tuple(
        replace(each, instants=each.instants[mask], values=each.values[mask])
        for each, mask in kept
        if mask.any()
    )


@dataclass(frozen=True, eq=False)
class _Keyed:
    variable: str
    station_slices: dict[str, slice]
    instants: Integers
    values: np.ndarray


def keyed(marks: Marks) -> _Keyed:
    span = {marks.station: slice(0, len(marks.instants))}
    return _Keyed(marks.variable, span, marks.instants, marks.values)


def covered(marks: Marks, decisions: Sequence[Decision]) -> Mask:
    """Which of the marks these decisions judged, with the same value."""
    standing = resolve(decisions, keyed(marks))
    return (standing.comment >= 0) & ~standing.stale


def _is_new(
    marks: Marks, draft: Decision, log: Sequence[Decision], earlier: Sequence[Decision]
) -> Mask:
    standing, wanted = resolve(log, keyed(marks)), Said.by(draft)
    decisions = [*standing.decisions, None]
    pairs, index = np.unique(np.c_[standing.verdict, standing.comment], False, True, axis=0)
    stands = [Said.by(decisions[verdict], decisions[remark]) for verdict, remark in pairs]
    if draft.verdict == "comment":
        stands = [Said(comment=each.comment) for each in stands]
    same = np.array([each.agrees(wanted) for each in stands])[index.ravel()] & ~standing.stale
    return ~same & ~covered(marks, earlier)


def _as_exported(
    entry: Entry, log: Sequence[Decision]
) -> Iterator[tuple[Decision | None, Said, tuple[Marks, ...]]]:
    """The entry's rows by what they said when exported. With no provenance, their stamp tells."""
    left = entry.marks
    # A row shows the latest comment beside the verdict's own stamp.
    remarks = [
        each
        for each in (log if entry.stamp else ())
        if each.verdict == "comment" and as_saved(each.comment) == as_saved(entry.said.comment)
    ]
    stamped = _stamped(entry, log)
    for decision in sorted(stamped, key=lambda e: Said.by(e)[:3] != entry.said[:3]):
        if own := narrowed(left, lambda marks, by=decision: covered(marks, [by])):  # type: ignore[misc]
            left = narrowed(left, lambda marks, by=decision: ~covered(marks, [by]))  # type: ignore[misc]
            for remark in remarks:
                if noted := narrowed(own, lambda marks, by=remark: covered(marks, [by])):  # type: ignore[misc]
                    own = narrowed(own, lambda marks, by=remark: ~covered(marks, [by]))  # type: ignore[misc]
                    yield decision, Said.by(decision, remark), noted
            yield decision, Said.by(decision), own
    yield entry.edited, entry.was, left


def _stamped(entry: Entry, log: Sequence[Decision]) -> list[Decision]:
    stamp = entry.stamp
    return [e for e in reversed(log) if stamp and _same_stamp(stamp, (e.reviewer, e.decided_at))]


def _same_stamp(shown: tuple[str, str], logged: tuple[str, str]) -> bool:
    digits = _MINUTE if shown[1].endswith(":00Z") else None  # a spreadsheet may drop the seconds
    return shown[1][:digits] == logged[1][:digits] and as_saved(shown[0]) == as_saved(logged[0])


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


def _checked(said: Said, part: Part, row: int) -> Said:
    verdict, cause = said.verdict.strip().lower(), said.cause.strip().lower()
    for word, kind, known in ((verdict, "verdict", VERDICTS[:4]), (cause, "cause", CAUSES)):
        if word and word not in (*known, *(VERDICTS if kind == "verdict" else ())):
            observations = part.observations
            instant, station = observations.instants[row], observations.table["station"].iloc[row]
            when = format_time(instant) if observations.has_time else f"row {instant}"
            raise InputError(
                f"At {station}, {when}, {observations.variable} has the {kind} '{word}'. "
                f"{suggest(word, known)} Nothing was imported."
            )
    verdict = verdict if verdict in VERDICTS[:4] else ""
    return said._replace(verdict=verdict, cause=cause, reason=said.reason.strip())


def _consistent(said: Said, rows: pd.DataFrame) -> Mask:
    """Whether each row's outcome is the one that this verdict and cause give."""
    fits = np.ones(len(rows), dtype=bool)
    if not said.verdict or (said.verdict == "confirm" and not said.cause):
        return fits
    cause = said.cause if said.verdict in ("confirm", "flag") else ""
    state = state_after(Decision(said.verdict, "anyone", cause or None))
    # Doubt leaves an impossible or a failed value at 4, and a value may have no reference.
    doubt = QARTOD[state] == SUSPECT
    allowed = {
        "qartod": [QARTOD[state], FAIL if doubt else QARTOD[state]],
        "use_for_extremes": [FOR_EXTREMES[state], FOR_EXTREMES[state] and not doubt],
        "use_for_calibration": [FOR_CALIBRATION[state], 0],
    }
    for name in allowed.keys() & set(rows):
        fits &= rows[name].isin([int(each) for each in allowed[name]]).to_numpy()
    return fits | (rows["stale"] == 1).to_numpy() if "stale" in rows else fits


def _undecided_but_overruled(table: pd.DataFrame) -> int:
    if not {"flagged", "qartod", "verdict", "use_for_extremes"} <= set(table):
        return 0
    raised, marked = table["flagged"] == 1, table["qartod"].isin([SUSPECT, FAIL])
    dropped = ~raised & (table["use_for_extremes"] == 0)
    untouched = table.filter(_CELLS).isna().all(axis=1) & table["value"].notna()
    return int((untouched & (table["qartod"] != MISSING) & ((raised != marked) | dropped)).sum())
