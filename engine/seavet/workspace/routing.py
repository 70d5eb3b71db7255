"""Which record each part of a delivery goes to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from seavet.core.observations import Observations
from seavet.detectors import get_detector
from seavet.detectors.recipe import Recipe
from seavet.workspace.catalogue import Dataset
from seavet.workspace.draft import Draft
from seavet.workspace.identity import same_variable

# The settings for observations, given the record that they are joining, if any.
RecipeFor = Callable[[Observations, Dataset | None], Recipe]
# These families fit each station alone, so each has a record and thresholds of its own.
STATION_BY_STATION = ("hindcast", "directions")


def route(
    arrived: Observations, beside: Sequence[str], recipe_for: RecipeFor | None, draft: Draft
) -> Iterator[tuple[Observations, Dataset | None]]:
    """The parts of a variable's delivery, each with its record; None for a new one."""
    stations = arrived.station_slices

    def family(record: Dataset | None) -> str:
        earlier = record if record and record.recipe_text else None
        return get_detector(recipe_for(arrived, earlier).method).family if recipe_for else ""

    sharing = [each for each in draft.live if not stations.keys().isdisjoint(each.summary.stations)]
    holders = same_variable(arrived, sharing, beside, draft)
    holders.sort(key=lambda each: -len(stations.keys() & each.summary.stations))
    if not arrived.has_time:
        holders = [each for each in holders if _is_version(arrived, each)]
    singles = {each.station: each for each in holders if each.station is not None}
    # A network is analysed as a whole, so what is for another kind of detector stays out of it.
    networks = [e for e in holders if e.station is None and family(e) == e.summary.family]
    if len(stations) == 1:
        fitting = [e for e in networks if e.details["reference_name"] or not arrived.has_reference]
        yield arrived, next(iter([*singles.values(), *fitting]), None)
        return
    main = next((each for each in holders if each.station is None), None)
    if family(main) in STATION_BY_STATION:
        for station, rows in stations.items():
            yield replace(arrived.take(rows), name=station), singles.get(station)
    elif family(main) == "network" or not arrived.has_time or not holders:
        yield arrived, main
    else:
        owners = {name: e for e in reversed(networks) for name in e.summary.stations} | singles
        goes_to = [owners.get(name, main) for name in arrived.table["station"].cat.categories]
        for record in dict.fromkeys(goes_to):
            own = np.array([each is record for each in goes_to])[arrived.station_codes]
            yield arrived.take(own), record


def _is_version(arrived: Observations, record: Dataset) -> bool:
    """Without times any two files overlap, so only the name can tell."""
    shared = len(arrived.station_slices.keys() & record.summary.stations)
    names = (record.name, *record.aliases.names)
    named = any(name.startswith(arrived.name) for name in names)
    return named and shared > len(record.summary.stations) / 2
