"""The limits of the standard checks. Beyond one a value is suspect; beyond the other it fails."""

from dataclasses import dataclass
from typing import Any

from seavet.core.errors import ParameterError
from seavet.core.parameters import Parameters, setting
from seavet.methods.checks.seasons import Season

CHECKS = (
    *("gross_range", "spike", "rate_of_change", "flat_line"),
    *("gap", "location", "climatology"),
)
IOOS_RULES = "ioos_qc"


def flag_column(check: str) -> str:
    """The column with the check's QARTOD flag."""
    return f"{check}_test"


def _optional(label: str, help: str, **details: Any) -> Any:
    return setting(None, label, f"{help} Empty is no limit.", advanced=True, **details)


@dataclass(frozen=True, kw_only=True)
class QartodParameters(Parameters):
    threshold: float = setting(
        1.0,
        "Threshold",
        "Scales every check's suspect limit: 2 allows twice as much. Higher flags fewer.",
        unit="× limit",
        low=0.01,
        slider=(0.1, 10.0),
        logarithmic=True,
    )
    checks: tuple[str, ...] = setting(
        CHECKS[:4],
        "Checks",
        "The checks to run. Gap, location and climatology also run once they have a limit.",
        choices=CHECKS,
    )
    range_min: float | None = setting(
        None, "Lowest usual value", "Lower values are suspect.", advanced=True
    )
    range_max: float | None = setting(
        None, "Highest usual value", "Higher values are suspect.", advanced=True
    )
    spike: float | None = setting(
        None, "Largest spike", "How far a value may stand out from both neighbours.", low=1e-9
    )
    spike_method: str = setting(
        "differential",
        "Spike measure",
        "From the nearer neighbour (differential), or from the mean of the two (average).",
        choices=("differential", "average"),
        advanced=True,
    )
    rate: float | None = setting(
        None, "Fastest change", "How fast the value may change.", unit="per hour", low=1e-9
    )
    flat_hours: float | None = setting(
        None, "Longest flat line", "How long the value may stay the same.", unit="h", low=1e-9
    )
    flat_tolerance: float = setting(
        0.0,
        "Flat line tolerance",
        "Values that span no more than this count as the same.",
        low=0,
        advanced=True,
    )
    fail_min: float | None = _optional("Range fails below", "The sensor reads no lower.")
    fail_max: float | None = _optional("Range fails above", "The sensor reads no higher.")
    fail_spike: float | None = _optional("Spike that fails", "A larger one fails.", low=1e-9)
    fail_rate: float | None = _optional(
        "Change that fails", "A faster one fails.", unit="per hour", low=1e-9
    )
    fail_flat_hours: float | None = _optional(
        "Flat line that fails", "A longer one fails.", unit="h", low=1e-9
    )
    longest_gap: float | None = _optional(
        "Longest gap", "The value after a longer one fails.", unit="h", low=1e-9
    )
    bounds: tuple[float, ...] | None = _optional(
        "Bounds of the position", "West, south, east, north. A position outside them fails."
    )
    longest_move: float | None = _optional(
        "Longest move", "A position further from the last is suspect.", unit="m", low=1e-9
    )
    climatology: tuple[str, ...] | None = setting(
        None,
        "Seasons",
        "With commas between them, each like: month 6..8 suspect 18..32 fail 10..35.",
        advanced=True,
    )
    rules: str = setting(
        "seavet",
        "Rules",
        "ioos_qc gives that library's flags: row by row, with no regard to outages or angles.",
        choices=("seavet", IOOS_RULES),
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bounds is not None and (len(self.bounds) != 4 or self.bounds[1] >= self.bounds[3]):
            raise ParameterError(
                f"bounds is {list(self.bounds)}, but must be west, south, east and north, "
                "such as -89,28,-87,30."
            )
        if None not in (self.fail_min, self.fail_max) and self.fail_min >= self.fail_max:  # type: ignore[operator]
            raise ParameterError(
                f"fail_min ({self.fail_min:g}) must be below fail_max ({self.fail_max:g})."
            )
        _ = self.seasons  # a faulty one is refused now, before any file is read

    @property
    def seasons(self) -> list[Season]:
        return [Season.parse(each) for each in self.climatology or ()]

    @property
    def running(self) -> list[str]:
        limited = {
            "gap": self.longest_gap,
            "location": self.bounds or self.longest_move,
            "climatology": self.climatology,
        }
        return [name for name in CHECKS if name in self.checks or limited.get(name)]
