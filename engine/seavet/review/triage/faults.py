"""The marks that a faulty sensor leaves in its own record."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Mask
from seavet.core.times import DAY_MS
from seavet.review.source_flags import marked
from seavet.review.triage.case import Case, Clue, duration
from seavet.review.triage.record import remembered

_DEAD_SHARE = 0.12  # of the expected value
_LIVELY_SEA_M = 0.5  # some buoys report any sea under 0.25 m as zero
_CORE = 3.0  # times the flank's own rise, by which a storm's core can exceed it
_LONGEST_CALM_MS = 4 * DAY_MS


@dataclass(frozen=True, eq=False)
class Fault(Clue):
    members: Mask  # which of the events' members bear the mark


def _fault(case: Case, members: Mask, say: Callable[[int], str]) -> Fault:
    return Fault(case.count(members) > 0, say, members)


def impossible(case: Case) -> Clue:
    observations, events = case.observations, case.events

    def say(index: int) -> str:
        value = observations.values[events.peak[index]]
        low = max(each.screening.low for each in case.findings.detections)
        high = min(each.screening.high for each in case.findings.detections)
        side, limit = ("above", high) if value > high else ("below", low)
        least, most = case.physical_range
        verdict = "outside the range that was set"
        verdict = verdict if least <= value <= most else "physically impossible"
        return f"{case.amount(value)} is {verdict}: it lies {side} {case.amount(limit)}."

    return Clue(events.impossible, say)


def fill_value(case: Case) -> Clue:
    observations, events = case.observations, case.events

    def say(index: int) -> str:
        value = observations.values[events.peak[index]]
        own = observations.values[observations.station_slices[events.stations[index]]]
        times = np.count_nonzero(own == value)
        if times < 3:
            return ""
        return f"The record holds this same value {times:,} times, as it would a fill value."

    return Clue(events.impossible, say)


def led_up_to(case: Case) -> Clue:
    """Values past a limit that the record climbs to: the limit or the unit may be what is wrong."""
    record, events, values = case.record, case.events, case.observations.values
    beside = np.stack([case.first, np.minimum(case.last + 1, len(record) - 1)])
    ends = np.stack([events.first, events.last])
    apart = np.abs(record.instants[beside] - case.observations.instants[ends])
    close = (record.codes[beside] == case.codes) & (apart <= 3 * record.step[case.codes])
    median = record.median[case.codes]
    share = np.where(close, (record.values[beside] - median) / (values[ends] - median), 0)
    holds = events.impossible & (share > 0.6).any(axis=0) & record.timed & (not record.turn)
    if case.quantity:  # no unit makes a negative height or speed right
        holds &= values[events.peak] >= case.traits.physical_range(None)[0]

    def say(index: int) -> str:
        reached = record.values[beside[np.nanargmax(share[:, index]), index]]
        return (
            f"The record leads up to it, with {case.amount(reached)} next to it: "
            "check the unit and the screening range."
        )

    return Clue(holds, say)


def stuck(case: Case) -> Fault:
    record = case.record
    members = case.at_members(record.stuck)
    return _fault(case, members, lambda index: _run(case, members, index) + ".")


def repeats(case: Case) -> Fault:
    """Runs of equal values, including those that a calm or coarse resolution could make."""
    members = case.at_members(case.record.repeating)
    return _fault(case, members, lambda index: _run(case, members, index) + ".")


def dead(case: Case) -> Fault:
    """Next to nothing, from an instrument that had waves or wind to measure."""
    record, members = case.record, np.zeros(len(case.member_values), dtype=bool)
    if case.traits.rests == "calm":
        silent = remembered(case.observations, "silent", record, lambda: _silent(case))
        members = case.at_members(silent) | _belied(case)
    elif case.quantity is None and record.zero_share < 0.1:  # rain, by any name, is mostly zero
        members = _belied(case)

    def say(index: int) -> str:
        own = case.members(index)
        place = case.first_place(members, index)
        text = f"The sensor read only {case.amount(record.values[place])}"
        if record.repeating[place]:
            text = _run(case, members, index)
        meanwhile = case.observations.references[case.events.members[own][members[own]]]
        if not np.isfinite(meanwhile).any():
            return f"{text}."
        return f"{text}, while the reference reached {case.amount(np.nanmax(meanwhile))}."

    return _fault(case, members, say)


def _belied(case: Case) -> Mask:
    """Members at rest while the reference was not, and the rest of their unbroken runs."""
    record, rows = case.record, case.events.members
    expected, references = case.expected[rows], case.observations.references[rows]
    low = case.at_members(record.resting) & (case.member_values <= _DEAD_SHARE * expected)
    low &= references <= case.physical_range[1]
    if case.traits.sea_state:
        low, needed = low & (expected >= case.size(_LIVELY_SEA_M)), 1
    else:  # a lull that the reference lacks is common; hours without a flicker are not
        lively = references >= case.spread(record.usual_reference[case.codes])
        low, needed = low & lively & case.at_members(record.repeating), 6
    if not low.any():
        return low
    runs = np.searchsorted(record.run_starts, case.member_places, "right")
    return (np.bincount(runs, low) >= needed)[runs] & case.spread(case.possible)


def _silent(case: Case) -> Mask:
    """Runs at rest that need no reference: a sea that stops at once, or a calm of four days."""
    record = case.record
    starts, lengths = record.run_starts[:-1], np.diff(record.run_starts)
    codes = record.codes[starts]
    silent = lengths * record.step[codes] >= _LONGEST_CALM_MS
    if case.traits.sea_state:  # a sheltered sea can lie flat for longer
        lively = record.values[starts - 1] >= case.size(_LIVELY_SEA_M)
        silent = (record.values[starts] == 0) & lively & record.linked[starts]
    return np.repeat(silent, lengths) & record.resting & record.repeating


def _run(case: Case, members: Mask, index: int) -> str:
    record = case.record
    run = record.run(case.first_place(members, index))
    lasted = duration(record.instants[run.stop - 1] - record.instants[run.start])
    return (
        f"The same value, {case.amount(record.values[run.start])}, comes "
        f"{run.stop - run.start:,} times in a row, over {lasted}"
    )


def spike(case: Case) -> Fault:
    """A leap and a return that the reference, if there is one, does not share."""
    record = case.record
    back, ahead = record.spikes
    members = (back[case.member_places] > 0) & case.spread(case.possible)
    places = case.member_places[members]
    feet = places - back[places]
    own = record.change(record.values[feet], record.values[places])
    theirs = record.change(record.references[feet], record.references[places])
    shared = (np.abs(theirs) if record.turn else np.sign(own) * theirs) > np.abs(own) / 3
    # A storm's core can pass between two readings, but then its flanks are extreme as well.
    flank = record.sign * record.values[feet] > record.extreme[record.codes[places]]
    rise = np.abs(record.values[feet] - record.median[record.codes[places]])
    core = flank & (record.sign * own > 0) & (np.abs(own) < _CORE * rise) & (not record.turn)
    members[members] = ~shared & ~core & (np.abs(own) >= case.weather_reach)

    def say(index: int) -> str:
        place = case.first_place(members, index)
        before, after = place - int(back[place]), place + int(ahead[place])
        usual = record.usual_step(np.array([before + 1]), np.array([after]))[0]
        start, value, end = map(case.amount, record.values[[before, place, after]])
        return (
            f"It leapt from {start} to {value} and {'soon' if after - before > 2 else 'straight'} "
            f"back to {end}, where the usual step is {case.amount(float(f'{usual:.2g}'))}."
        )

    return _fault(case, members, say)


def reference_stuck(case: Case) -> Clue:
    column = case.column("stuck_reference", "directions")
    if column is None:
        return case.nothing()
    counts = case.count(column[case.events.members])
    return Clue(counts > 0, lambda index: f"The reference is stuck for {counts[index]:,} values.")


def source_flag(case: Case) -> tuple[Fault, Clue]:
    """Values that the source calls bad (4), and suspect (3), as QARTOD and OceanSITES both do."""
    own = marked(case.observations)
    if own is None:
        none = case.nothing()
        return Fault(none.holds, none.say, np.zeros(len(case.member_values), dtype=bool)), none

    def clue(members: Mask, word: str) -> Clue:
        counts, totals = case.count(members), case.events.counts

        def say(index: int) -> str:
            which = f"{counts[index]:,} of the {totals[index]:,} values"
            return f"The source's own flag marks {which if totals[index] > 1 else 'it'} as {word}."

        return Clue(counts > 0, say)

    bad, suspect = (each[case.events.members] for each in own)
    return _fault(case, bad, clue(bad, "bad").say), clue(suspect, "suspect")
