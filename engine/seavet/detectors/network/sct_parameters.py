"""The parameters of the spatial consistency test."""

from dataclasses import dataclass
from typing import Any

from seavet.core.errors import ParameterError
from seavet.core.parameters import Parameters, setting

_RANGE_FORMS = "A number (±), a share of the value such as 20%, or the name of a column."
_OR_COLUMN = "A column may give each station its own."


def _advanced(default: Any, label: str, help: str, **details: Any) -> Any:
    return setting(default, label, help, advanced=True, **details)


@dataclass(frozen=True, kw_only=True)
class SctParameters(Parameters):
    threshold: float | str = setting(
        4.0,
        "Threshold",
        "How far a station's misfit must stand out from its neighbours'. Lower flags more.",
        low=0,
        slider=(1.0, 16.0),
    )
    t_plus: float | str | None = _advanced(
        None,
        "Threshold, too high",
        f"Replaces the threshold above the estimate. {_OR_COLUMN}",
        low=0,
    )
    t_minus: float | str | None = _advanced(
        None,
        "Threshold, too low",
        f"Replaces the threshold below the estimate. {_OR_COLUMN}",
        low=0,
    )
    inner_radius_km: float | None = setting(
        None,
        "Inner radius",
        "Stations this close are tested together. By default it holds about twenty.",
        unit="km",
        low=0.001,
    )
    outer_radius_km: float | None = setting(
        None,
        "Outer radius",
        "Stations this close help to estimate each value. By default three inner radii.",
        unit="km",
        low=0.001,
    )
    valid_range: float | str | None = setting(
        None, "Valid range", f"An estimate this close clears a value. {_RANGE_FORMS}", low=0
    )
    admissible_range: float | str | None = setting(
        None,
        "Admissible range",
        f"A station estimated worse than this has no say in what is usual. {_RANGE_FORMS}",
        low=0,
    )
    background: str | None = setting(
        None,
        "Background",
        "The first guess: mean, median, a profile against elevation (theil_sen, least_squares, "
        "resistant_line), or the name of a column.",
    )
    box_cox: float | str = _advanced(
        "auto",
        "Box–Cox power",
        "The values are tested to this power: 1 as they are, 0.5 on square roots, 0 on "
        "logarithms. By default 0.5 for precipitation, and else 1.",
        low=0,
        high=1,
        left_out=1.0,
    )
    range_floor: float | None = _advanced(
        None,
        "Least relative range",
        "A valid range in % is never narrower than ± this, nor an admissible one than ten times "
        "this. By default 1 mm for precipitation.",
        low=0,
    )
    min_spread: float | None = _advanced(
        None,
        "Least spread",
        "Keeps a uniform field from making small differences look large. A share of the misfit "
        "that the valid range allows: 0.1, or 0.5 for precipitation. 0 is the paper's method.",
        low=0,
    )
    min_neighbours: int = _advanced(
        5, "Fewest stations", "With fewer in its outer circle, a station is isolated.", low=2
    )
    max_neighbours: int = _advanced(
        50, "Most stations", "Only this many of the nearest are used.", low=2, high=1000
    )
    kth_neighbour: int = _advanced(
        2, "Neighbour for the scale", "The length scale is the mean distance to it.", low=1
    )
    min_scale_km: float = _advanced(
        1.0, "Least length scale", "The length scale is never shorter.", unit="km", low=0.001
    )
    max_scale_km: float = _advanced(
        100.0, "Greatest length scale", "The length scale is never longer.", unit="km", low=0.001
    )
    vertical_scale_m: float | str = _advanced(
        200.0,
        "Vertical scale",
        f"Stations much further apart in height say little about each other. {_OR_COLUMN}",
        unit="m",
        low=0.1,
    )
    min_relief_m: float = _advanced(
        100.0, "Least relief", "No profile is fitted in a flatter circle.", unit="m", low=0
    )
    eps2: float | str = _advanced(
        0.5,
        "Error ratio ε²",
        f"An observation's error variance over the background's. Higher smooths more. {_OR_COLUMN}",
        low=0.001,
        high=1000,
    )
    by_centre: bool = _advanced(
        False,
        "The centre speaks for its circle",
        "Where columns give ε² or the thresholds, a circle takes its centre's, as in the paper. "
        "Otherwise each station keeps its own.",
    )
    max_sweeps: int = _advanced(
        10, "Most sweeps", "How often the whole network is gone over.", low=1, high=1000
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.box_cox, str) and self.box_cox.lower() not in ("auto", ""):
            raise ParameterError(f"box_cox is '{self.box_cox}', but must be auto or from 0 to 1.")
        for lesser, greater in (
            ("inner_radius_km", "outer_radius_km"),
            ("min_neighbours", "max_neighbours"),
            ("min_scale_km", "max_scale_km"),
            ("valid_range", "admissible_range"),
        ):
            low, high = getattr(self, lesser), getattr(self, greater)
            if isinstance(low, int | float) and isinstance(high, int | float) and low > high:
                raise ParameterError(
                    f"{lesser} ({low:g}) is above {greater} ({high:g}). "
                    "Lower the first or raise the second."
                )
