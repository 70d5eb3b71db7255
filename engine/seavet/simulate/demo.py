"""The demo workspace. Its data is simulated and says so; every flag is the detectors' own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.detectors.defaults import default_recipe
from seavet.detectors.recipe import Recipe
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.lake import simulate_lake
from seavet.simulate.network import simulate_network
from seavet.simulate.stations import simulate_mast, whole_buoy, with_bias
from seavet.simulate.vanes import simulate_vanes
from seavet.storms.tracks import Tracks
from seavet.workspace import Workspace
from seavet.workspace.catalogue import named
from seavet.workspace.intake import deliver

COMPLETE = "demo is complete"  # a setting of the workspace


def add_demo(
    workspace: Workspace, reviewer: str, progress: Progress = silent, only_first: bool = False
) -> None:
    """Add the demo's datasets. Those that are there already keep their settings."""
    wanted = [
        part
        for part in islice(_parts(), 1 if only_first else None)
        if not named(part.variables[0].name, workspace.records())
    ]
    for place, part in enumerate(wanted):
        name = part.variables[0].name
        progress(place / len(wanted), f"Examining {name}")
        deliver(
            workspace,
            part.variables,
            reviewer,
            recipe_for=part.recipe,
            tracks=part.tracks,
            context=part.context,
        )
    if not only_first:
        workspace.save_setting(COMPLETE, True)


@dataclass(frozen=True)
class _Part:
    variables: Sequence[Observations]
    tracks: Tracks | None = None
    context: Sequence[Observations] = ()
    method: str | None = None  # a paper's, to show it; otherwise the default detectors

    def recipe(self, observations: Observations, _: object) -> Recipe:
        return Recipe.of(self.method) if self.method else default_recipe(observations)


def _parts() -> Iterator[_Part]:
    fleet = simulate_buoys()
    first, second, *others = fleet.buoys
    first = with_bias(first, "reference", "2013-01-01", "2014-01-01", 1.3)
    yield _Part(whole_buoy(first).variables, fleet.tracks)
    yield _Part([with_bias(second, "value", "2016-11-01", "2017-08-01", 0.55, True)], fleet.tracks)
    for buoy in others:
        yield _Part([buoy], fleet.tracks)
    mast = simulate_mast()
    yield _Part(mast.variables, context=mast.context)
    yield _Part([simulate_network()], method="sct")
    lake = simulate_lake()
    yield _Part([lake.observations], lake.tracks, method="arima")
    yield _Part([simulate_vanes()], method="covratio")
