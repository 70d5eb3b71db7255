"""What runs when the user names no method."""

from seavet.core.observations import Observations

_SMALLEST_NETWORK = 20


def fitting_method(observations: Observations) -> str:
    """The detector that suits the shape of the data."""
    if observations.has_reference:
        return "covratio" if observations.traits.circular else "nwls"
    stations = len(observations.station_slices)
    few_times = len(observations) < _SMALLEST_NETWORK * stations
    if observations.has_position and stations >= _SMALLEST_NETWORK and few_times:
        return "sct"
    return "qartod" if observations.traits.circular else "arima"
