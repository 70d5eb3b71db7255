"""What runs when the user names no method."""

from collections.abc import Iterable

from seavet.core.observations import Observations
from seavet.detectors import get_detector
from seavet.detectors.neighbours import has_level
from seavet.detectors.recipe import Recipe, parse_assignment

_SMALLEST_NETWORK = 20
_FEWEST_TO_COMPARE = 3  # stations; of two, either may be the one that moved


def default_methods(observations: Observations) -> tuple[str, ...]:
    """The detectors that suit the shape of the data, the main one first."""
    if observations.has_reference:
        if observations.traits.circular:
            return ("covratio", "faults") if observations.has_time else ("covratio",)
        return ("nwls", "faults", "bias") if observations.has_time else ("nwls",)
    stations = len(observations.station_slices)
    few_times = len(observations) < _SMALLEST_NETWORK * stations
    if observations.has_position and stations >= _SMALLEST_NETWORK and few_times:
        return ("sct",)
    outvoted = stations >= _FEWEST_TO_COMPARE and has_level(observations)
    return ("faults", "bias") if outvoted else ("faults",)


def fitting_method(observations: Observations) -> str:
    return default_methods(observations)[0]


def series_method(observations: Observations) -> str:
    """The published method for a series: the one that `set=` can ask for by its parameters."""
    return "qartod" if observations.traits.circular else "arima"


def default_recipe(observations: Observations, assignments: Iterable[str] = ()) -> Recipe:
    """The default detectors, with their defaults.

    Assignments that only the published method understands, such as `critical=4`, choose it.
    """
    recipe = Recipe.of(*default_methods(observations))
    if recipe.method != "faults":
        return recipe
    published = series_method(observations)
    known = {name for parameters in recipe.detectors.values() for name in parameters.settings()}
    for method, name, _ in map(parse_assignment, assignments):
        theirs = name not in known
        if method == published or (
            not method and theirs and name in get_detector(published).parameters.settings()
        ):
            return Recipe.of(published)
    return recipe
