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
from seavet.review.findings import Findings
from seavet.review.triage import faults, stations, weather
from seavet.review.triage.case import Case, Clue

_CAUSES = np.array([None, "sensor", "storm", "model"], dtype=object)
_NEARLY_ALL = 0.8
_GUST_FACTOR = 1.75  # times the station's 98th percentile: squalls reach about this far


@dataclass(frozen=True, eq=False)
class Suggestions:
    """`causes` has "storm", "model", "sensor" or None for each event."""

    causes: list[str | None]
    _clues: Mapping[str | None, Sequence[Clue]]  # for each cause, the weightiest first

    def reasons(self, index: int) -> list[str]:
        """What speaks for the event's suggestion; without one, what evidence there is."""
        said = (clue.say(index) for clue in self._clues[self.causes[index]] if clue.holds[index])
        return [sentence for sentence in said if sentence]


def suggest_causes(findings: Findings, events: Events, storms: pd.DataFrame) -> Suggestions:
    """`storms` has a row for each event, as `Evidence.storms` does."""
    if not len(events):
        return Suggestions([], {})
    with np.errstate(all="ignore"):  # a missing or endless figure makes its test false
        return _weigh(Case(findings, events), storms)


def _weigh(case: Case, storms: pd.DataFrame) -> Suggestions:
    record = case.record
    impossible, led_up_to = faults.impossible(case), faults.led_up_to(case)
    dead, stuck, spike = faults.dead(case), faults.stuck(case), faults.spike(case)
    bad, suspect = faults.source_flag(case)
    reference_stuck = faults.reference_stuck(case)
    others = stations.witnesses(case)
    apart, far_members = stations.apart_from_network(case)
    storm, gradual = weather.storm_pass(storms), weather.gradual(case)
    excess = weather.lasting_excess(case)
    joined, quiet = weather.companion(case)

    driven = case.traits.storm_sign != 0
    crest = record.sign * case.observations.values[case.crest_rows]
    high, extreme = crest > record.high[case.codes], crest > record.extreme[case.codes]
    distant, hurricane = weather.distant_storm(case, ~storm.holds & case.possible & driven)
    stormy = (storm.holds | distant.holds) & driven

    # A mark counts against the sensor only where weather cannot have made it.
    weatherlike = (stormy & high) | (driven & high & gradual.holds)
    calm = quiet.holds & bool(record.turn)
    lone = _cannot_be_weather(case, others, crest) & ~calm
    lone &= ~storm.holds & ~(stormy & extreme)
    # An instrument at the end of its scale repeats itself too, and the storm is still real.
    saturated = extreme & (stormy | gradual.holds & (crest >= record.stormiest[case.codes]))
    faulty = (
        dead.members
        | stuck.members & case.spread(~saturated & ~calm)
        | spike.members & case.spread(lone)
        | far_members & case.spread(~weatherlike & _spatially_smooth(case))
        | bad.members & case.spread(~weatherlike & ~others.seen.holds)
    )
    least, most = case.physical_range
    conceivable = (case.member_values >= least) & (case.member_values <= most)
    limit_in_doubt = led_up_to.holds | storm.holds & (case.count(conceivable) > 0)
    sensor = np.where(impossible.holds, ~limit_in_doubt, _nearly_all(case, faulty))

    marked = dead.holds | stuck.holds | spike.holds | bad.holds | suspect.holds | apart.holds
    # A run too short to convict the sensor still forbids vouching for it.
    repeats = faults.repeats(case)
    clean = case.possible & ~marked & ~repeats.holds
    witnessed = others.seen.holds | joined.holds
    swell = hurricane & extreme & gradual.holds & case.traits.sea_state
    by_storm = clean & driven & (storm.holds & high & (gradual.holds | witnessed) | swell)
    flagged = case.count(case.findings.flagged[case.events.members]) > 0
    supported = gradual.holds & (excess.holds & ~others.unseen.holds | high & witnessed)
    supported |= driven & high & others.seen.holds & (others.compared >= 3)
    real = clean & flagged & ~stormy & supported

    # Leave unsaid what another sentence covers, or what is beside the point.
    unseen = Clue(others.unseen.holds & ~apart.holds & ~repeats.holds, others.unseen.say)
    seen = Clue(others.seen.holds & ~repeats.holds, others.seen.say)
    rise = Clue(gradual.holds & (high | excess.holds), gradual.say)
    repeated = Clue(stuck.holds & ~dead.holds, stuck.say)
    against = [impossible, faults.fill_value(case), dead, repeated, spike, apart, bad, suspect]
    in_favour = [rise, seen, joined, excess]
    unmoved = Clue(quiet.holds & spike.holds, quiet.say)
    return Suggestions(
        _CAUSES[np.select([sensor, by_storm, real], [1, 2, 3], 0)].tolist(),
        {
            "sensor": [*against, unseen, unmoved, _bystanders(case, faulty)],
            "storm": [storm, distant, *in_favour],
            "model": [*in_favour, weather.no_storm(case, real & driven)],
            None: [
                *(storm, distant, *against, led_up_to, reference_stuck, *in_favour, unseen),
                Clue(repeats.holds & ~stuck.holds & ~dead.holds, repeats.say),
                Clue(calm, quiet.say),
                weather.against_reference(case, ~excess.holds & ~dead.holds),
            ],
        },
    )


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
    marked, others = case.count(faulty), case.count(~faulty & ~beside)
    return (marked > 0) & (marked >= _NEARLY_ALL * (marked + others)) & (at_stake == 0)


def _bystanders(case: Case, faulty: Mask) -> Clue:
    sound, counts = case.count(~faulty), case.events.counts
    return Clue(
        case.possible & (sound > 0),
        lambda index: f"No fault shows in {sound[index]:,} of the {counts[index]:,} values.",
    )
