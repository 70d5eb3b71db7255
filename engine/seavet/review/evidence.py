"""Events, with what is known about each before anyone decides on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.detectors.events import Events
from seavet.review.findings import Findings
from seavet.review.ranking import stakes
from seavet.review.triage import Suggestions, suggest_causes
from seavet.storms.passes import tie_passes

_STORM_COLUMNS = {
    "storm_id": "storm_id",
    "storm": "name",
    "storm_km": "distance_km",
    "storm_time": "time",
    "storm_strength": "strength",
}


@dataclass(frozen=True, eq=False)
class Evidence:
    findings: Findings
    events: Events

    @cached_property
    def long(self) -> Mask:
        """The events that are an offset or a drift against the reference or the neighbours."""
        return (self.findings.labels.stretch[self.events.peak] > 0) & ~self.events.impossible

    @cached_property
    def stakes(self) -> Floats:
        return stakes(self.findings, self.events)

    @cached_property
    def storms(self) -> pd.DataFrame:
        """For each event, the storm pass that it overlaps; missing values where there is none."""
        events, instants = self.events, self.findings.observations.instants
        tied = []
        if self.findings.tracks is not None:
            stations = pd.Series(events.stations, dtype="str")
            for station, group in stations.groupby(stations).indices.items():
                passes = self.findings.passes(station)
                if passes is None or passes.empty:
                    continue
                index: Integers = tie_passes(
                    passes, instants[events.first[group]], instants[events.last[group]]
                )
                index[self._unrelated(station)[group]] = -1
                found = passes.iloc[index[index >= 0]].set_axis(group[index >= 0])
                tied.append(found[list(_STORM_COLUMNS.values())])
        storms = pd.concat(tied) if tied else pd.DataFrame(columns=list(_STORM_COLUMNS.values()))
        storms = storms.set_axis(list(_STORM_COLUMNS), axis=1).reindex(range(len(events)))
        return storms.astype({"storm_km": float})

    def _unrelated(self, station: str) -> Mask:
        """A biased year has storms, and so has a dead month. None of them explains it."""
        observations, events = self.findings.observations, self.events
        stuck = events.kinds(self.findings.labels) == "stuck"
        if stuck.any():
            usual = np.nanmedian(observations.values[observations.station_slices[station]])
            stuck &= observations.traits.storm_sign * (observations.values[events.peak] - usual) < 0
        return self.long | stuck

    @cached_property
    def flagged_by(self) -> list[str]:
        """The detectors that flagged each event; "reviewer" where none does."""
        names = np.full(len(self.events), "", dtype=object)
        for detection in self.findings.detections:
            names[self.events.total(detection.flagged) > 0] += f", {detection.detector.name}"
        return [text[2:] or "reviewer" for text in names]

    @cached_property
    def suggestions(self) -> Suggestions:
        return suggest_causes(self.findings, self.events, self.storms)

    @cached_property
    def frame(self) -> pd.DataFrame:
        return pd.concat([self.events.frame(), self.storms], axis=1).assign(
            flagged_by=self.flagged_by,
            suggested_cause=self.suggestions.causes,
            suggested_reason=pd.array(self.suggestions.reason_words, dtype="str"),
            kind=pd.array(self.suggestions.kinds, dtype="str"),
            stake=self.stakes,
        )
