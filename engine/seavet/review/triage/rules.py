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
from seavet.review.triage import companions, faults, named, stations, weather
from seavet.review.triage.case import Case, Clue
from seavet.review.triage.long_faults import long_faults

_CAUSES = np.array([None, "sensor", "storm", "model"], dtype=object)
_REASONS = ("icing",)
_NEARLY_ALL = 0.8
_GUST_FACTOR = 1.75  # times the station's 98th percentile: squalls reach about this far


@dataclass(frozen=True, eq=False)
class Suggestions:
    """`causes` has "storm", "model", "sensor" or None for each event."""

    causes: list[str | None]
    kinds: list[str]  # what each event looks like
    extreme: Mask  # the events whose crest is among the station's stormiest values
    _clues: Mapping[str | None, Sequence[Clue]]  # for each line of argument, the weightiest first
    _arguments: list[str | None]  # for each event its cause, or "long"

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
    record = case.record
    impossible, led_up_to = faults.impossible(case), faults.led_up_to(case)
    dead, stuck, spike = faults.dead(case), faults.stuck(case), faults.spike(case)
    bad, suspect = faults.source_flag(case)
    reference_stuck = faults.reference_stuck(case)
    others = stations.witnesses(case)
    apart, far_members = stations.apart_from_network(case)
    storm, gradual = weather.storm_pass(storms), weather.gradual(case)
    excess = weather.lasting_excess(case)
    joined, quiet = companions.companion(case)
    falling = companions.falling_pressure(case)
    gale = falling.holds & companions.strong_wind(case)
    shape, plain = named.named_fault(case)
    long = long_faults(case)

    driven = case.traits.storm_sign != 0
    crest = record.sign * case.observations.values[case.crest_rows]
    high, extreme = crest > record.high[case.codes], crest > record.extreme[case.codes]
    distant, hurricane = weather.distant_storm(case, ~storm.holds & case.possible & driven)
    stormy = (storm.holds | distant.holds) & driven

    # A mark counts against the sensor only where weather cannot have made it.
    weatherlike = driven & high & (stormy | gale | gradual.holds)
    calm = quiet.holds & bool(record.turn)
    lone = _cannot_be_weather(case, others, crest) & ~calm
    lone &= ~storm.holds & ~(stormy & extreme)
    # An instrument at the end of its scale repeats itself too, and the storm is still real.
    saturated = extreme & (stormy | gradual.holds & (crest >= record.stormiest[case.codes]))
    # No weather stalls a sensor, or parts it from its twin. It can leap, and be rough.
    still = named.members_of(case, "stuck", "icing", "twin")
    rough = others.seen.holds | (stormy | gale) & (high | (not driven))
    rough |= driven & extreme & (joined.holds | gradual.holds)
    faulty = (
        dead.members
        | stuck.members & case.spread(~saturated & ~calm)
        | shape.members & np.where(still, case.spread(~saturated), case.spread(plain & ~rough))
        | spike.members & case.spread(lone)
        | far_members & case.spread(~weatherlike & _spatially_smooth(case))
        | bad.members & case.spread(~weatherlike & ~others.seen.holds)
    )
    least, most = case.physical_range
    conceivable = (case.member_values >= least) & (case.member_values <= most)
    limit_in_doubt = led_up_to.holds | storm.holds & (case.count(conceivable) > 0)
    sensor = np.where(impossible.holds, ~limit_in_doubt, _nearly_all(case, faulty))

    marked = dead.holds | stuck.holds | spike.holds | bad.holds | suspect.holds | apart.holds
    marked |= shape.holds
    # A run too short to convict the sensor still forbids vouching for it.
    repeats = faults.repeats(case)
    clean = case.possible & ~marked & ~repeats.holds
    witnessed = others.seen.holds | joined.holds
    swell = hurricane & extreme & gradual.holds & case.traits.sea_state
    by_storm = clean & driven & (storm.holds & high & (gradual.holds | witnessed) | swell)
    by_storm |= clean & driven & high & gale & gradual.holds
    flagged = case.count(case.findings.flagged[case.events.members]) > 0
    supported = gradual.holds & (excess.holds & ~others.unseen.holds | high & witnessed)
    supported |= driven & high & others.seen.holds & (others.compared >= 3)
    real = clean & flagged & ~stormy & supported

    # Leave unsaid what another sentence covers, or what is beside the point.
    unseen = Clue(others.unseen.holds & ~apart.holds & ~repeats.holds, others.unseen.say)
    seen = Clue(others.seen.holds & ~repeats.holds, others.seen.say)
    rise = Clue(gradual.holds & (high | excess.holds), gradual.say)
    repeated = Clue(stuck.holds & ~dead.holds, stuck.say)
    told = (dead.holds | stuck.holds | spike.holds) & ~case.count(
        named.members_of(case, "icing", "twin")
    ).astype(bool)
    against = [impossible, faults.fill_value(case), Clue(shape.holds & ~told, shape.say)]
    against += [dead, repeated, spike, apart, bad, suspect]
    in_favour = [rise, seen, joined, Clue(gale, falling.say), excess]
    unmoved = Clue(quiet.holds & spike.holds, quiet.say)
    choices = [long.value_moved, long.reference_moved, long.holds, sensor, by_storm, real]
    causes = _CAUSES[np.select(choices, [1, 3, 0, 1, 2, 3], 0)]
    kinds = case.events.kinds(case.findings.labels)
    looks = {
        "stuck": dead.holds | stuck.holds,
        "spike": spike.holds,
        "storm": by_storm | weatherlike,
        UNNAMED: flagged,
    }
    kinds = np.where(kinds == "", np.select(list(looks.values()), list(looks), "manual"), kinds)
    return Suggestions(
        causes.tolist(),
        kinds.tolist(),
        extreme & driven,
        {
            "long": long.clues,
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
        np.where(long.holds, "long", causes).tolist(),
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


def _bystanders(case: Case, faulty: Mask) -> Clue:
    sound, counts = case.count(~faulty), case.events.counts
    return Clue(
        case.possible & (sound > 0),
        lambda index: f"No fault shows in {sound[index]:,} of the {counts[index]:,} values.",
    )
