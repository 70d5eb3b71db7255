"""Which rows are known to be bad or good: from decisions, a label column or a list of intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.detectors.events import group_events

BAD, GOOD, UNKNOWN = 1, 0, -1
_MOST_KINDS = 100
_GOOD_WORDS = ("0", "false", "no", "good", "ok", "pass", "valid", "clean", "normal")
_BAD_WORDS = ("1", "true", "yes", "bad")
_UNKNOWN_WORDS = ("", "unknown", "unreviewed", "nan", "na", "?")


@dataclass(frozen=True, eq=False)
class Labels:
    """Bad means that a row should be flagged. Missing values are always unknown."""

    state: np.ndarray  # BAD, GOOD or UNKNOWN for each row
    interval: Integers  # for each row, the fault that it is part of (a row of `intervals`), or -1
    intervals: pd.DataFrame  # kind, station, start, end, first (position), rows
    notes: tuple[Note, ...] = ()

    @property
    def bad(self) -> Mask:
        return self.state == BAD

    @property
    def good(self) -> Mask:
        return self.state == GOOD

    @property
    def known(self) -> Mask:
        return self.state != UNKNOWN

    @property
    def kind(self) -> np.ndarray:
        """Each bad row's kind of fault; "" for the other rows."""
        return np.append(self.intervals["kind"].to_numpy(object), "")[self.interval]


def labels_from_masks(
    observations: Observations,
    bad: Mask,
    good: Mask | None = None,
    *,
    kind: Any = "bad",
    complete: bool = False,
) -> Labels:
    """Bad rows of one kind that lie close in time form one interval.

    `kind` is a word, or a word for each row. `complete` makes every other row good.
    """
    count = len(observations)
    for name, each in (("bad", bad), ("good", good), ("kind", kind)):
        if (shape := np.asarray(each).shape) not in ((), (count,)):
            raise InputError(f"{name} has {shape[0]:,} entries, but there are {count:,} rows.")
    bad = np.asarray(bad, dtype=bool) & np.isfinite(observations.values)
    kinds = np.broadcast_to(np.asarray(kind, dtype=object), count)[bad]
    codes, words = pd.factorize(pd.Series(kinds).fillna("").astype(str).replace("", "bad"))
    interval, names = np.full(count, -1, dtype=np.int64), list[str]()
    for code, word in enumerate(words):
        rows = np.zeros(count, dtype=bool)
        rows[bad] = codes == code
        events = group_events(observations, rows, np.zeros(count), np.zeros(count, dtype=bool))
        interval[rows] = events.of_row[rows] + len(names)
        names += [word] * len(events)
    return assemble(observations, interval, names, True if complete else good)


def labels_from_column(
    observations: Observations,
    column: str,
    *,
    bad: Sequence[Any] | None = None,
    good: Sequence[Any] | None = None,
    complete: bool = False,
) -> Labels:
    """Read labels from one of the file's other columns.

    By default 1, true, yes and bad are bad; 0, false, no, good and ok are good; a blank is
    unknown; and any other word names a kind of fault. Other numbers are a flag scheme, whose
    meaning must be given in `bad` and `good`. With `bad` alone, all else but blanks is good.
    """
    columns = {str(name): name for name in observations.extras.columns}
    if column not in columns:
        choices = suggest(column, columns) if columns else "The file has no other columns."
        raise InputError(f"There is no label column '{column}' in {observations.name}. {choices}")
    codes, found = pd.factorize(observations.extras[columns[column]])
    words = np.array([*(_word(each) for each in found), ""], dtype=object)  # code -1 is a blank
    blank = np.isin(words, _UNKNOWN_WORDS)
    is_good = np.isin(words, _GOOD_WORDS if good is None else [_word(each) for each in good])
    if bad is None:
        is_bad = ~is_good & ~blank
        numbers = [word for word in words[is_bad] if _is_number(word) and word != "1"]
        if numbers and good is None:
            raise InputError(
                f"The label column '{column}' holds {', '.join(sorted(numbers)[:5])}, which could "
                "mean good or bad. Say which values are bad and which good; for QARTOD flags, "
                "3 and 4 are bad and 1 is good."
            )
    else:
        is_bad = np.isin(words, [_word(each) for each in bad])
        is_good = (~blank if good is None else is_good) & ~is_bad
    if (named := sum(not _is_number(word) for word in words[is_bad])) > _MOST_KINDS:
        raise InputError(
            f"The column '{column}' holds {named:,} different words, too many for kinds of fault. "
            "Choose another column, or say which values are bad."
        )
    kinds = np.array([*(str(each).strip() for each in found), ""], dtype=object)
    kinds[[word in _BAD_WORDS or _is_number(word) for word in words]] = "bad"
    labels = labels_from_masks(
        observations, is_bad[codes], is_good[codes], kind=kinds[codes], complete=complete
    )
    meaning = "; ".join(
        f"{name}: {', '.join(sorted(set(words[chosen]))[:8]) or 'nothing'}"
        for name, chosen in (("bad", is_bad), ("good", is_good))
    )
    return replace(
        labels, notes=(Note("label_column", f"The column {column} is read as {meaning}."),)
    )


def assemble(
    observations: Observations, interval: Integers, kinds: Sequence[str], good: Mask | bool | None
) -> Labels:
    """Labels from each row's index in `kinds`, or -1. Intervals without values are dropped."""
    present = np.isfinite(observations.values)
    rows = np.flatnonzero((interval >= 0) & present)
    codes, found = pd.factorize(interval[rows])  # numbered in order of appearance
    first = rows[np.unique(codes, return_index=True)[1]]
    last = rows[::-1][np.unique(codes[::-1], return_index=True)[1]]
    state = np.full(len(observations), UNKNOWN, dtype=np.int8)
    if good is not None:
        state[present & np.asarray(good, dtype=bool)] = GOOD
    state[rows] = BAD
    numbered = np.full(len(observations), -1, dtype=np.int64)
    numbered[rows] = codes
    table = observations.table
    intervals = pd.DataFrame(
        {
            "kind": pd.array([kinds[index] for index in found], dtype="str"),
            "station": pd.array(table["station"].array[first].tolist(), dtype="str"),
            "start": table["time"].array[first],
            "end": table["time"].array[last],
            "first": first,
            "rows": np.bincount(codes, minlength=len(found)),
        }
    )
    return Labels(state, numbered, intervals)


def cell_text(cell: Any) -> str:
    """pandas reads a column of whole numbers with blanks as floats."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if pd.isna(cell) else str(cell).strip()


def _word(cell: Any) -> str:
    text = cell_text(cell).lower()
    return cell_text(float(text)) if _is_number(text) else text


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
