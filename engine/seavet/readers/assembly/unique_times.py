"""Make (station, time) a key: sort, steady the jitter, merge repeats and report conflicts."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, find_runs
from seavet.core.errors import InputError
from seavet.core.times import MINUTE_MS, format_span, format_time
from seavet.core.wording import counted, listed
from seavet.readers.parsing.report import Report

_GAP_STEPS = 3  # a longer wait than this many usual steps is worth a mention
_ON_THE_MINUTE_MS, _FEWEST_STEADY = 2000, 100


def with_unique_keys(
    table: pd.DataFrame, extras: pd.DataFrame, report: Report
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables, sorted by station and time, with one row for each."""
    codes, times = table["station"].cat.codes.to_numpy(), table["time"].to_numpy()
    steps, turns = np.diff(times), np.diff(codes)
    backward = ((steps < 0) & (turns == 0)).any()
    if backward or (turns < 0).any():
        if backward:
            report.say("sorted", "The rows were not in order of time, and are sorted.")
        order = np.lexsort((times, codes))
        table, extras, codes, times = (
            table.take(order),
            extras.take(order),
            codes[order],
            times[order],
        )
    table, extras = table.reset_index(drop=True), extras.reset_index(drop=True)
    if (steadied := _steadied(times, codes, report)) is not times:
        table["time"] = times = steadied
    if not ((times[1:] == times[:-1]) & (codes[1:] == codes[:-1])).any():
        return table, extras
    starts, sizes = find_runs(times, codes)
    return _merged(table, extras, starts, sizes, report)


def report_coverage(table: pd.DataFrame, report: Report) -> None:
    """The span, the usual step and the gaps of a sorted table."""
    times, codes = table["time"].to_numpy(), table["station"].cat.codes.to_numpy()
    within = codes[1:] == codes[:-1]
    steps = np.diff(times) if within.all() else np.diff(times)[within]
    if not len(steps):
        return
    step = float(
        steps[0] if np.count_nonzero(steps == steps[0]) > len(steps) / 2 else np.median(steps)
    )
    wait = _usual_wait(steps, step)
    span = f"{format_time(times.min())} to {format_time(times.max())} UTC"
    report.say("time_span", f"Times run from {span}, usually {format_span(step)} apart.")
    if gaps := int((steps > _GAP_STEPS * wait).sum()):
        at = np.flatnonzero(within)[np.argmax(steps)]
        where = f" at {table['station'].iloc[at]}" if codes.max() > codes.min() else ""
        report.say(
            "gaps",
            f"{counted(gaps, 'gap')} of over {format_span(_GAP_STEPS * wait)}; the longest is "
            f"{format_span(steps.max())}, from {format_time(times[at])}{where}.",
        )


def _usual_wait(steps: Floats, median: float) -> float:
    """Sensors that take turns may report twice in quick succession, and then wait an hour."""
    sizes, counts = np.unique(steps[steps > median], return_counts=True)
    return float(sizes[counts > max(len(steps) / 5, 10)].max(initial=median))


def _steadied(times: Floats, codes: Integers, report: Report) -> Floats:
    """Round to the minute where samples lie minutes apart and their seconds wander."""
    whole = times.astype(np.int64)
    seconds = whole - whole // MINUTE_MS * MINUTE_MS  # NumPy divides much faster than it does %
    if np.ptp(seconds) == 0:
        return times
    steps = np.diff(times)[np.diff(codes) == 0]
    steps = steps[steps > 0]
    if not len(steps) or np.quantile(steps, 0.6) < 4 * MINUTE_MS:
        return times
    if _runs_steadily(seconds[seconds > 0]):
        return times
    report.count(
        "times_rounded",
        "Rounded to the minute, since their seconds jitter",
        (seconds > 0).sum(),
        "time",
    )
    return np.floor(times / MINUTE_MS + 0.5) * MINUTE_MS


def _runs_steadily(seconds: Integers) -> bool:
    """A clock that keeps to some second of the minute for days has an offset, and no jitter."""
    off = np.median(np.minimum(seconds, MINUTE_MS - seconds)) > _ON_THE_MINUTE_MS
    return bool(off and len(seconds) > _FEWEST_STEADY and np.mean(np.diff(seconds) == 0) > 0.5)


def _merged(
    table: pd.DataFrame, extras: pd.DataFrame, starts: Integers, sizes: Integers, report: Report
) -> tuple[pd.DataFrame, pd.DataFrame]:
    # Each key keeps the first of its rows that has a value.
    positions = np.arange(len(table))
    valued = np.where(table["value"].notna(), positions, len(table))
    first = np.minimum.reduceat(valued, starts)
    kept = np.where(first < len(table), first, starts)
    merged, extras = table.take(kept).reset_index(drop=True), extras.take(kept)
    extras = extras.reset_index(drop=True)
    disputed = np.zeros(len(starts), dtype=bool)
    for column in ("value", "reference"):
        if column not in table:
            continue
        values = table[column].to_numpy()
        low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        conflict = high - low > 1e-9 * np.abs(high)
        merged[column] = np.where(conflict, np.nan, low)
        if not conflict.any():
            continue
        disputed |= conflict
        at = int(np.argmax(conflict))
        rows = table.iloc[starts[at] : starts[at] + sizes[at]]
        example = (
            f"{rows['station'].iloc[0]} at {format_time(rows['time'].iloc[0])} has "
            f"{listed((f'{each:g}' for each in rows[column]), 4)} in rows {listed(rows['row'], 4)}"
        )
        if (conflict.mean() > 0.5 and sizes[conflict].sum() > 4) or (
            conflict.mean() > 0.1 and conflict.sum() > 50
        ):
            raise InputError(
                f"Different {column}s share a time, at {conflict.sum():,} of {len(starts):,} "
                f"times: {example}. If the rows are of several stations, name their column with "
                "`station=`; if the time of day has a column of its own, name both with "
                "`time=DATE,HOUR`; if two files overlap, give one."
            )
        report.count(
            "conflicting_repeats",
            f"Left missing, since repeated rows give conflicting {column}s",
            conflict.sum(),
            "time",
            example,
        )
        texts = np.full(len(starts), "", dtype=object)
        texts[conflict] = [
            f"{least:g} to {most:g}"
            for least, most in zip(low[conflict], high[conflict], strict=True)
        ]
        extras[f"conflicting_{column}s"] = pd.Series(texts, dtype="str")
    report.count(
        "equal_repeats", "Merged, as equal repeats of another row", (sizes - 1)[~disputed].sum()
    )
    return merged, extras
