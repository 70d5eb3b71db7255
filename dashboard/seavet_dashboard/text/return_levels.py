"""How a return value is written: on the page, in the report and in the terminal."""

import math

from seavet.extremes import ReturnValue
from seavet.methods.extremes.comparators import Estimate
from seavet_dashboard.text.wording import BLANK, number


def return_level(
    level: ReturnValue | Estimate, limit: float, unit: str | None = None
) -> tuple[str, str, str]:
    """The value, its median if it has one, and its interval.

    All are withheld for a value above the physical range, so that nobody designs to them.
    """
    if isinstance(level, ReturnValue):
        value, median = level.predictive, number(level.median)
    else:
        value, median = level.value, ""
    if value > limit:
        return "not credible", median and BLANK, BLANK
    end = "∞" if level.upper == math.inf else number(level.upper)
    return number(value, 2, unit), median, f"{number(level.lower)} to {end}"


def level_change(change: float, limit: float) -> str:
    """A change larger than the whole physical range says nothing but its direction."""
    if not math.isfinite(change):
        return BLANK
    if abs(change) > limit:
        return f"{'>' if change > 0 else '<'} {math.copysign(round(limit, 1), change):+g}"
    return f"{change:+z.2f}"
