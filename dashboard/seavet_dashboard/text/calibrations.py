"""How a calibration is written: on the page, in the report and in the terminal."""

from collections.abc import Mapping

from markupsafe import Markup

from seavet.results.calibration import AnyCalibration, StormPeaks, TailCalibration
from seavet_dashboard.text.html import table, tag
from seavet_dashboard.text.wording import number

SECTOR_HEADER = ("Sector", "Pairs", "Storms", "Storm factor")
_MEASURES = (
    ("bias", "Bias", True),
    ("rmse", "RMSE", True),
    ("scatter_index", "Scatter index", False),
    ("correlation", "Correlation", False),
)
_MOST_STORM_BIAS = 0.05


def calibration_sentence(
    vetted: AnyCalibration, storms: StormPeaks | None, unit: str | None
) -> str:
    text = (
        f"Calibrated on {vetted.pairs:,} vetted pairs, the hindcast's RMSE goes from "
        f"{number(vetted.before.rmse, 2, unit)} to {number(vetted.after.rmse, 2, unit)}"
    )
    if storms is None:
        return f"{text}."
    before, after = (f"{each:+z.0%}".replace("-", "−") for each in storms.bias)
    text += f", and its median bias in {len(storms.measured)} top storms from {before} to {after}"
    if storms.bias[1] < -_MOST_STORM_BIAS and not isinstance(vetted, TailCalibration):
        return f"{text}: for design values, use the correction of the tail."
    return f"{text}."


def skill_table(calibrations: Mapping[str, AnyCalibration], unit: str | None) -> Markup:
    """Each measure is given for the raw hindcast and, after the arrow, for the calibrated one."""
    found = list(calibrations.values())
    lines: list[list[object]] = [
        ["Pairs", *(f"{each.pairs:,}" for each in found)],
        ["Calibration", *(tag("b", each.equation) for each in found)],
    ]
    for name, label, has_unit in _MEASURES:
        cells = [
            " → ".join(number(getattr(skill, name), 3) for skill in (each.before, each.after))
            for each in found
        ]
        lines.append([f"{label} ({unit})" if has_unit and unit else label, *cells])
    return table(["raw → calibrated", *calibrations], lines)


def sector_rows(calibration: AnyCalibration) -> list[tuple[str, str, str, str]]:
    """Under `SECTOR_HEADER`. There are none unless it is by sector."""
    if not isinstance(calibration, TailCalibration):
        return []
    return [
        (
            each.name,
            f"{each.pairs:,}",
            f"{each.correction.used.sum()}" if each.correction else "too few",
            f"{(each.correction or calibration.correction).factor:.3f}",
        )
        for each in calibration.sectors
    ]
