"""What an export's decision columns say that its own log does not."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note, warning
from seavet.core.times import format_time
from seavet.core.wording import counted
from seavet.methods.checks.flags import FAIL, MISSING, SUSPECT
from seavet.results.writers.marked import Marked
from seavet.results.writers.parts import Part
from seavet.results.writers.resaved import reads_as
from seavet.review.decisions import CAUSES, VERDICTS, Decision, marks_of, resolve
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
        latest = remark or decision
        comment = latest.comment if latest else ""
        if decision is None or decision.verdict == "comment":
            return cls(comment=comment)
        return cls(decision.verdict, decision.cause or "", decision.reason, comment)

    def agrees(self, original: "Said") -> bool:
        return all(map(reads_as, self, original))


class Stamps:
    """A log's entries by reviewer and time."""

    def __init__(self, log: Sequence[Decision]) -> None:
        self._by_minute = defaultdict(list)
        for decision in reversed(log):
            self._by_minute[decision.decided_at[:_MINUTE]].append(decision)

    def matching(self, stamp: tuple[str, str]) -> list[Decision]:
        """The latest first. A spreadsheet may have dropped the seconds."""
        reviewer, time = stamp
        return [
            each
            for each in self._by_minute.get(time[:_MINUTE], ())
            if (time.endswith(":00Z") or time == each.decided_at)
            and reads_as(reviewer, each.reviewer)
        ]


@dataclass(frozen=True, eq=False)
class Entry:
    """Rows that say the same, and not what the export's own log says of them."""

    said: Said
    marks: Marked
    dataset: str
    was: Said
    lacking: Sequence[str]  # columns that were deleted, which changes nothing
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
    stamps, lacking = Stamps(logged), [name for name in Said._fields if name not in table]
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
        foreign = bool(stamp[1]) and not stamps.matching(stamp)
        if foreign and "stale" in table:  # it judged a value that the table no longer holds
            own = own[(table["stale"].iloc[own] != 1).to_numpy()]
        if len(own):
            entry = Entry(said, marks_of(observations, own), observations.name, was, lacking)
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
