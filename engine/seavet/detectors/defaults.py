"""What runs when the user names no method."""

from collections.abc import Iterable

from seavet.core.observations import Observations
from seavet.detectors import get_detector
from seavet.detectors.neighbours import has_level
from seavet.detectors.recipe import Recipe, parse_assignment

_SMALLEST_NETWORK = 20
_FEW_TIMES = 20  # for each station; then only its neighbours can judge a value
_SHORT_RECORD = 200  # too few values to show many of a station's habits
_FEWEST_TO_COMPARE = 3  # stations; of two, either may be the one that moved


def default_methods(observations: Observations) -> tuple[str, ...]:
    """The detectors that suit the shape of the data, the main one first."""
    if observations.has_reference:
        if observations.traits.circular:
            return ("covratio", "faults") if observations.has_time else ("covratio",)
        return ("nwls", "faults", "bias") if observations.has_time else ("nwls",)
    stations = len(observations.station_slices)
    network = is_network(observations)
    if network and len(observations) < _FEW_TIMES * stations:
        return ("sct",)
    methods = ["faults"]
    if stations >= _FEWEST_TO_COMPARE and has_level(observations):
        methods.append("bias")
    if network and len(observations) < _SHORT_RECORD * stations:
        methods.append("sct")
    return tuple(methods)


def is_network(observations: Observations) -> bool:
    """Whether the spatial test suits these values."""
    return (
        len(observations.station_slices) >= _SMALLEST_NETWORK
        and bool(observations.placed.any())
        and not (observations.has_reference or observations.traits.circular)
    )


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
