"""From evidence to a suggested cause. Where the evidence is weak or conflicts, there is none.

Calling a real storm a sensor fault takes it out of the design value, so that suggestion needs
the most: a mark of a fault on nearly every value, and nothing that speaks for real weather.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.detectors.events import Events
from seavet.detectors.labels import UNNAMED
from seavet.review.findings import Findings
from seavet.review.triage import named, stations
from seavet.review.triage.case import Case, Clue
from seavet.review.triage.long_faults import long_faults
from seavet.review.triage.signs import Signs

_REASONS = ("icing",)
_NEARLY_ALL = 0.8
_GUST_FACTOR = 1.75  # times the station's 98th percentile: squalls reach about this far


@dataclass(frozen=True, eq=False)
class Suggestions:
    """`causes` has "storm", "model", "sensor" or None for each event."""

    causes: list[str | None]
    kinds: list[str]  # what each event looks like
    extreme: Mask  # the events whose crest is among the station's stormiest values
    _clues: Mapping[str, Sequence[Clue]]  # for each line of argument, the weightiest first
    _arguments: list[str]  # for each event its cause, "" for none, or "long"

    @property
    def reason_words(self) -> list[str | None]:
        """The reason to record beside the cause, where the kind is one."""
        return [
            kind if cause == "sensor" and kind in _REASONS else None
            for cause, kind in zip(self.causes, self.kinds, strict=True)
        ]

    def reasons(self, index: int) -> list[str]:
        """What speaks for the event's suggestion; without one, what evidence there is."""
        clues = self._clues[self._arguments[index]]
        said = (clue.say(index) for clue in clues if clue.holds[index])
        return [sentence for sentence in said if sentence]


def suggest_causes(findings: Findings, events: Events, storms: pd.DataFrame) -> Suggestions:
    """`storms` has a row for each event, as `Evidence.storms` does."""
    if not len(events):
        return Suggestions([], [], np.zeros(0, dtype=bool), {}, [])
    with np.errstate(all="ignore"):  # a missing or endless figure makes its test false
        return _weigh(Case(findings, events), storms)


def _weigh(case: Case, storms: pd.DataFrame) -> Suggestions:
    signs, long = Signs(case, storms), long_faults(case)
    faulty = _faulty_members(case, signs)
    least, most = case.physical_range
    conceivable = (case.member_values >= least) & (case.member_values <= most)
    limit_in_doubt = signs.led_up_to.holds | signs.storm.holds & (case.count(conceivable) > 0)
    sensor = np.where(signs.impossible.holds, ~limit_in_doubt, _nearly_all(case, faulty))
    by_storm, real = _real_weather(case, signs)
    choices = [long.value_moved, long.reference_moved, long.holds, sensor, by_storm, real]
    causes = np.select(choices, ["sensor", "model", "", "sensor", "storm", "model"], "")
    looks = {
        "stuck": signs.dead.holds | signs.stuck.holds,
        "spike": signs.spike.holds,
        "storm": by_storm | signs.weatherlike,
        UNNAMED: signs.flagged,
    }
    kinds = case.events.kinds(case.findings.labels)
    kinds = np.where(kinds == "", np.select(list(looks.values()), list(looks), "manual"), kinds)
    return Suggestions(
        [cause or None for cause in causes.tolist()],
        kinds.tolist(),
        signs.extreme & signs.driven,
        signs.arguments(faulty) | {"long": long.clues},
        np.where(long.holds, "long", causes).tolist(),
    )


def _faulty_members(case: Case, signs: Signs) -> Mask:
    """A mark counts against the sensor only where weather cannot have made it."""
    stormy, extreme, gradual = signs.stormy, signs.extreme, signs.gradual.holds
    lone = _cannot_be_weather(case, signs.others, signs.crest) & ~signs.calm
    lone &= ~signs.storm.holds & ~(stormy & extreme)
    # An instrument at the end of its scale repeats itself too, and the storm is still real.
    saturated = extreme & (stormy | gradual & (signs.crest >= case.record.stormiest[case.codes]))
    # No weather stalls a sensor, or parts it from its twin. It can leap, and be rough.
    still = named.members_of(case, "stuck", "icing", "twin")
    rough = signs.others.seen.holds | (stormy | signs.gale.holds) & (
        signs.high | (not signs.driven)
    )
    rough |= signs.driven & extreme & (signs.joined.holds | gradual)
    rough &= ~signs.gross
    held = np.where(still, case.spread(~saturated), case.spread(~rough)) & case.spread(signs.plain)
    return (
        signs.dead.members
        | signs.stuck.members & case.spread(~saturated & ~signs.calm)
        | signs.named.members & held
        | signs.spike.members & case.spread(lone)
        | signs.far_members & case.spread(~signs.weatherlike & _spatially_smooth(case))
        | signs.bad.members & case.spread(~signs.weatherlike & ~signs.others.seen.holds)
    )


def _real_weather(case: Case, signs: Signs) -> tuple[Mask, Mask]:
    """The events that are real and a storm's; and those that are real with no storm."""
    others, high, gradual = signs.others, signs.high, signs.gradual.holds
    # A run too short to convict the sensor still forbids vouching for it.
    marks: list[Clue] = [signs.dead, signs.stuck, signs.spike, signs.named, signs.repeats]
    marks += [signs.bad, signs.suspect, signs.apart]
    clean = case.possible & ~np.any([mark.holds for mark in marks], axis=0)
    witnessed = others.seen.holds | signs.joined.holds
    swell = signs.hurricane & signs.extreme & gradual & case.traits.sea_state
    storm = high & (signs.storm.holds & (gradual | witnessed) | signs.gale.holds & gradual)
    supported = gradual & (signs.excess.holds & ~others.unseen.holds | high & witnessed)
    supported |= signs.driven & high & others.seen.holds & (others.compared >= 3)
    return clean & signs.driven & (storm | swell), clean & signs.flagged & ~signs.stormy & supported


def _cannot_be_weather(case: Case, others: stations.Witnesses, crest: np.ndarray) -> Mask:
    """Whether a spike in each event would be beyond what weather does."""
    record = case.record
    if record.turn:  # the wind can swing, but then the other vane swings too
        return np.isfinite(record.references[case.peak])
    if case.traits.weather_reach:
        return ~others.seen.holds
    if case.traits.showery:
        return np.zeros(len(case), dtype=bool)
    # A squall can strike one station for one reading, so the spike must also dwarf its gales.
    beyond = crest > _GUST_FACTOR * record.extreme[case.codes]
    alone = others.unseen.holds & (others.compared >= 2)
    if case.quantity is None:  # what has a hindcast is more often a sea than a squall
        alone |= np.isfinite(record.references[case.peak])
    return beyond & alone & _spatially_smooth(case, gusty=True)


def _spatially_smooth(case: Case, gusty: bool = False) -> bool:
    """Whether one station cannot truly differ from all around it, as it does in a shower."""
    if case.quantity is None:  # rain, by any name, is mostly zero
        return bool(case.record.zero_share < 0.1)
    return gusty or case.traits.smooth_in_space


def _nearly_all(case: Case, faulty: Mask) -> Mask:
    """A decision covers the whole event, so no unmarked extreme may be among its values."""
    record = case.record
    extreme = record.sign * case.member_values > case.spread(record.extreme[case.codes])
    at_stake = case.count(extreme & ~faulty) * (not record.turn)
    # Tests of change also flag the sound value on either side of a fault.
    beside, adjacent = np.zeros_like(faulty), np.diff(case.member_places) == 1
    beside[1:] = faulty[:-1] & adjacent
    beside[:-1] |= faulty[1:] & adjacent
    # Each detector's flags are judged alone too, so that adding one silences no other.
    detections = case.findings.detections
    views = [each.flagged[case.events.members] for each in detections if len(detections) > 1]
    enough = np.zeros(len(case), dtype=bool)
    for flags in [np.ones_like(faulty), *views]:
        marked, others = case.count(faulty & flags), case.count(flags & ~faulty & ~beside)
        enough |= (marked > 0) & (marked >= _NEARLY_ALL * (marked + others))
    return enough & (at_stake == 0)
