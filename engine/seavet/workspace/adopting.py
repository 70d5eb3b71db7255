"""Taking a file's own quality flags as decisions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.wording import counted, listed
from seavet.review.decisions import Decision, marks_of, resolve
from seavet.review.source_flags import BAD, SUSPECT, flag_word
from seavet.workspace.choosing import Scope

_USUAL = {"sensor": BAD, "unknown": SUSPECT}
_SOURCE = "the file's own flags"


@dataclass(frozen=True)
class Adopted:
    decisions: list[Decision]
    notes: list[Note]

    def __str__(self) -> str:
        values = counted(sum(each.count for each in self.decisions), "value")
        undo = " One undo takes it back." * bool(self.decisions)
        return f"Adopted {_SOURCE} on {values}.{undo}"


def adopt_flags(
    scope: Scope, reviewer: str, bad: Sequence[str] = (), suspect: Sequence[str] = ()
) -> Adopted:
    """In one step, flag the `bad` values as `sensor` and the `suspect` ones as `unknown`.

    With neither given, they are 4 and 3. A value that has a verdict already keeps it.
    """
    meanings = {"sensor": bad, "unknown": suspect} if bad or suspect else _USUAL
    causes = {flag_word(flag): cause for cause, flags in meanings.items() for flag in flags}
    flagged, tally = [], Counter[str]()
    for dataset in scope.datasets():
        observations = scope.workspace.observations(dataset.name)
        if "source_qc" not in observations.extras:
            continue
        codes, flags = observations.extras["source_qc"].factorize()
        chosen = scope.at_stations(observations.table["station"]) & ~np.isnan(observations.values)
        for code, flag in enumerate(map(flag_word, flags)):
            rows = np.flatnonzero(chosen & (codes == code))
            tally[flag] += len(rows)
            if flag in causes and len(rows):
                flagged.append((observations, flag, rows))
    found = listed((f"{flag or 'blank'} ({count:,})" for flag, count in tally.most_common()), 20)
    if not tally:
        raise InputError("The data came with no quality flags of its own.")
    if not flagged:
        raise InputError(
            f"No value has the flag {listed(causes if bad or suspect else ['3 or 4'])}. The "
            f"file's flags are: {found}. Name those to adopt with `bad=` or `suspect=`."
        )
    kept = Counter[str]()

    def drafts(log: Sequence[Decision]) -> list[Decision]:
        marks: dict[str, list[tuple[str, tuple]]] = {}
        for observations, flag, rows in flagged:
            standing = resolve(log, observations)
            decided = (standing.verdict[rows] >= 0) & ~standing.stale[rows]
            kept["values"] += int(decided.sum())
            if own := marks_of(observations, rows[~decided]):
                marks.setdefault(flag, []).append((observations.name, own))
        return [
            Decision(
                *("flag", reviewer, causes[flag], f"The source file has the flag {flag}."),
                marks=tuple(each for _, own in parts for each in own),
                dataset=parts[0][0] if len(parts) == 1 else "",
                subject=f"values with the file's flag {flag}",
                source=_SOURCE,
            )
            for flag, parts in marks.items()
        ]

    stored = scope.workspace.journal.record_step(drafts)
    taken = listed(dict.fromkeys(f"{flag} as {causes[flag]}" for _, flag, _ in flagged))
    notes = [Note("flags_adopted", f"The file's flags are {found}. Taken: {taken}.")]
    if kept["values"]:
        said = f"{counted(kept['values'], 'value keeps its', 'values keep their')} own verdict."
        notes.append(Note("verdicts_kept", said))
    return Adopted(stored, notes)
