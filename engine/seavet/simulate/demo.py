"""The demo workspace. Its data is simulated and says so; every flag is the detectors' own."""

from collections.abc import Iterator

from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.detectors.recipe import Recipe
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import save_settings
from seavet.review.findings import find
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.lake import simulate_lake
from seavet.simulate.network import simulate_network
from seavet.simulate.vanes import simulate_vanes
from seavet.storms.tracks import Tracks
from seavet.workspace import Workspace

# A few years with planted spikes leave the tail's shape to the prior, as a real short record does.
_SHORT_RECORD = DesignSettings(shape_sd=0.1)


def add_demo(workspace: Workspace, reviewer: str, progress: Progress = silent) -> None:
    """Add the demo's datasets. Those that are there already keep their settings."""
    present = {dataset.name for dataset in workspace.datasets()}
    wanted = [each for each in _datasets() if each[0].name not in present]
    for place, (observations, method, tracks) in enumerate(wanted):
        progress(place / len(wanted), f"Running {method} on {observations.name}")
        workspace.add([find(observations, Recipe.of(method), tracks)], reviewer)
        if tracks is not None:
            save_settings(workspace, observations.name, _SHORT_RECORD)


def _datasets() -> Iterator[tuple[Observations, str, Tracks | None]]:
    fleet = simulate_buoys()
    for buoy in fleet.buoys:
        yield buoy, "nwls", fleet.tracks
    yield simulate_network(), "sct", None
    lake = simulate_lake()
    yield lake.observations, "arima", lake.tracks
    yield simulate_vanes(), "covratio", None
