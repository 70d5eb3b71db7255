"""Simulated data to try the methods on."""

from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.lake import simulate_lake
from seavet.simulate.network import simulate_network
from seavet.simulate.vanes import simulate_vanes

_EXAMPLES = {
    "buoy": lambda: simulate_buoys(count=1).buoys[0],
    "network": simulate_network,
    "wind": lambda: simulate_lake(years=0.5).observations,
    "vanes": simulate_vanes,
}


def example(name: str) -> Observations:
    """Simulated observations with faults planted in them: "buoy", "network", "wind" or "vanes".

    >>> example("vanes").simulated
    True
    """
    if name not in _EXAMPLES:
        raise InputError(f"There is no example '{name}'. {suggest(name, _EXAMPLES)}")
    return _EXAMPLES[name]()
