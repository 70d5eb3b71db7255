"""The calibration's figures, side by side for each choice of pairs."""

from collections.abc import Mapping

from markupsafe import Markup

from seavet.methods.regression.calibration import Calibration
from seavet_dashboard.text.html import table, tag
from seavet_dashboard.text.wording import number

_MEASURES = (
    ("bias", "Bias", True),
    ("rmse", "RMSE", True),
    ("scatter_index", "Scatter index", False),
    ("correlation", "Correlation", False),
)


def skill_table(calibrations: Mapping[str, Calibration], unit: str | None) -> Markup:
    """Each measure is given for the raw hindcast and, after the arrow, for the calibrated one."""
    found = list(calibrations.values())
    lines: list[list[object]] = [
        ["Pairs", *(f"{each.pairs:,}" for each in found)],
        ["Calibration", *(tag("b", each.law.equation) for each in found)],
    ]
    for name, label, has_unit in _MEASURES:
        cells = [
            " → ".join(number(getattr(skill, name), 3) for skill in (each.before, each.after))
            for each in found
        ]
        lines.append([f"{label} ({unit})" if has_unit and unit else label, *cells])
    return table(["raw → calibrated", *calibrations], lines)
