"""All the evidence on each event, and the sentences that go with each suggestion."""

import pandas as pd

from seavet.core.arrays import Mask
from seavet.review.triage import companions, faults, named, stations, weather
from seavet.review.triage.case import Case, Clue


class Signs:
    def __init__(self, case: Case, storms: pd.DataFrame) -> None:
        self._case, record = case, case.record
        self.flagged = case.count(case.findings.flagged[case.events.members]) > 0
        self.driven = case.traits.storm_sign != 0
        self.crest = record.sign * case.observations.values[case.crest_rows]
        self.high = self.crest > record.high[case.codes]
        self.extreme = self.crest > record.extreme[case.codes]

        self.impossible, self.led_up_to = faults.impossible(case), faults.led_up_to(case)
        self.dead, self.stuck = faults.dead(case), faults.stuck(case)
        self.spike, self.repeats = faults.spike(case), faults.repeats(case)
        self.named, self.plain, self.gross = named.named_fault(case)
        self.bad, self.suspect = faults.source_flag(case)
        self.others = stations.witnesses(case)
        self.apart, self.far_members = stations.apart_from_network(case)

        self.storm, self.gradual = weather.storm_pass(storms), weather.gradual(case)
        untied = ~self.storm.holds & case.possible & self.driven
        self.distant, self.hurricane = weather.distant_storm(case, untied)
        self.excess = weather.lasting_excess(case)
        self.joined, self.quiet = companions.companion(case)
        self.gale = companions.falling_pressure(case).where(companions.strong_wind(case))
        self.calm = self.quiet.holds & bool(record.turn)
        self.stormy = (self.storm.holds | self.distant.holds) & self.driven
        shaped = self.stormy | self.gale.holds | self.gradual.holds
        self.weatherlike = self.driven & self.high & shaped

    def arguments(self, faulty: Mask) -> dict[str, list[Clue]]:
        """For each cause ("" for none) its clues, without those that another covers."""
        case, dead, stuck, spike = self._case, self.dead, self.stuck, self.spike
        unseen = self.others.unseen.where(~self.apart.holds & ~self.repeats.holds)
        told = case.count(named.members_of(case, "icing", "twin")) == 0
        told &= dead.holds | stuck.holds | spike.holds
        against = [self.impossible, faults.fill_value(case), self.named.where(~told), dead]
        against += [stuck.where(~dead.holds), spike, self.apart, self.bad, self.suspect]
        in_favour = [
            self.gradual.where(self.high | self.excess.holds),
            self.others.seen.where(~self.repeats.holds),
            *(self.joined, self.gale, self.excess),
        ]
        return {
            "sensor": [*against, unseen, self.quiet.where(spike.holds), _bystanders(case, faulty)],
            "storm": [self.storm, self.distant, *in_favour],
            "model": [*in_favour, weather.no_storm(case, case.possible & self.driven)],
            "": [
                *(self.storm, self.distant, *against, self.led_up_to),
                *(faults.reference_stuck(case), *in_favour, unseen),
                self.repeats.where(~stuck.holds & ~dead.holds),
                self.quiet.where(self.calm),
                weather.against_reference(case, ~self.excess.holds & ~dead.holds),
            ],
        }


def _bystanders(case: Case, faulty: Mask) -> Clue:
    sound, counts = case.count(~faulty), case.events.counts
    return Clue(
        case.possible & (sound > 0),
        lambda index: f"No fault shows in {sound[index]:,} of the {counts[index]:,} values.",
    )
