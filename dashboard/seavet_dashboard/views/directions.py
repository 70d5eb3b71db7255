"""Two instruments' directions: one against the other, and their differences on a dial."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.detectors.detection import Detection
from seavet.methods.circular import CircularFit
from seavet.methods.circular.angles import wrap
from seavet.methods.circular.comparison import Comparison
from seavet.review.states import State
from seavet.review.vetting import Review
from seavet_dashboard.text.palette import FIT, GUIDE, LOOKS, MEASURED, THRESHOLD
from seavet_dashboard.views.layers import Layer, area, dots, line, segments, words

TURN = np.array([0.0, 360.0])
RIM = 1.06  # of the dial, whose bars reach 1
_LABELS = 1.24
_LEAST_COUNT = 0.3  # the count at the centre, so that a single pair has a bar
_ROUND = np.r_[np.linspace(0, 360, 91), np.nan]


@dataclass(frozen=True, eq=False)
class Alignment:
    """One station's offsets, under the flags and decisions in force."""

    comparison: Comparison
    station: str
    kept: Mask
    vetted: CircularFit | None
    tolerance: float  # degrees either side of the fitted offset

    @classmethod
    def of(cls, review: Review, station: str, before: "Alignment | None") -> "Alignment":
        """`before` itself if it still holds, as it does after most decisions."""
        main, kept = review.findings.main, review.use_for_calibration
        comparison = comparison_of(main)
        if before and before.comparison is comparison and before.station == station:
            if np.array_equal(before.kept, kept):
                return before
            tolerance = before.tolerance
        else:
            tolerance = comparison.tolerance(main.parameters.as_dict()["level"], station)
        return cls(comparison, station, kept, comparison.offset(kept, station), tolerance)

    @property
    def fitted(self) -> CircularFit | None:
        """The fit that the scores come from."""
        return self.comparison.fits.get(self.station)

    @property
    def centre(self) -> float:
        return self.fitted.degrees if self.fitted else 0.0

    @property
    def unvetted(self) -> CircularFit | None:
        return self.comparison.with_flagged.get(self.station)

    @property
    def differences(self) -> Floats:
        """For every observation; NaN at other stations."""
        rows = self.comparison.stations[self.station]
        own = np.full(len(self.kept), np.nan)
        own[rows] = self.comparison.difference[rows]
        return own

    def has_pairs_of(self, other: "Alignment | None") -> bool:
        return (
            other is not None
            and other.station == self.station
            and other.comparison.difference is self.comparison.difference
        )


def comparison_of(detection: Detection) -> Comparison:
    comparison = detection.result.offers(Comparison)
    assert comparison is not None
    return comparison


def unrolled(alignment: Alignment, references: Floats) -> tuple[Floats, Floats]:
    """Each pair, with the value within half a turn of the fit, so that north is no edge."""
    y = references + alignment.centre + wrap(alignment.differences - alignment.centre, 360)
    return np.where(np.isfinite(y), references, np.nan), y


def offset_layers(alignment: Alignment) -> list[Layer]:
    centre = alignment.centre
    x = TURN if alignment.vetted else np.empty(0)
    offset = alignment.vetted.degrees if alignment.vetted else 0.0
    limits = centre + np.array([-1, 1]) * alignment.tolerance
    limits = limits[np.isfinite(limits)]
    ends = [(np.full(len(limits), end), limits + end) for end in TURN]
    return [
        line("offset", x, x + centre + wrap(np.array(offset - centre), 360), FIT, "offset"),
        segments(
            "limits", ends[0], ends[1], THRESHOLD, "cut-off", line_width=1.5, line_dash="dashed"
        ),
    ]


def dial_layers(alignment: Alignment) -> list[Layer]:
    """The pairs in each sector of difference, on a log scale, with the offset and the cut-off."""
    centres, counts = alignment.comparison.histogram(None, alignment.station)
    _, kept = alignment.comparison.histogram(alignment.kept, alignment.station)
    most = max(int(counts.max()), 10)

    def radius(count: np.ndarray) -> Floats:
        return np.log(np.maximum(count / _LEAST_COUNT, 1)) / np.log(most / _LEAST_COUNT)

    def bars(count: np.ndarray) -> tuple[Floats, Floats]:
        sides = centres[:, None] + np.array([0, -1, 1, np.nan]) * 180 / len(centres)
        reach = radius(count)[:, None] * [0, 1, 1, 1]
        return on_dial(sides[count > 0].ravel(), reach[count > 0].ravel())

    def hands(name: str, degrees: Floats, colour: str, **look: Any) -> Layer:
        return segments(name, on_dial(degrees, 0), on_dial(degrees), colour, **look)

    decades, spokes = 10 ** np.arange(len(str(most))), np.arange(-135.0, 181, 45)
    rings = np.r_[radius(decades), RIM]
    names = [f"{angle:+.0f}°" if angle % 180 else f"{angle:.0f}°" for angle in spokes]
    counted = on_dial(np.full(len(decades), 202.0), radius(decades))
    circles = on_dial(np.tile(_ROUND, len(rings)), np.repeat(rings, len(_ROUND)))
    tips = {"about": centres, "passed": kept, "flagged": counts - kept}
    offset = np.array([alignment.vetted.degrees] if alignment.vetted else [])
    limits = alignment.centre + np.array([-1, 1]) * alignment.tolerance
    return [
        hands("spokes", spokes, GUIDE, alpha=0.2),
        line("rings", *circles, GUIDE, line_width=1, alpha=0.35),
        area("all", *bars(counts), LOOKS[State.OPEN].colour, "flagged", fill_alpha=0.55),
        area("kept", *bars(kept), MEASURED, "kept", fill_alpha=1),
        dots("sectors", *on_dial(centres, radius(counts)), GUIDE, more=tips, size=12, alpha=0),
        words("angles", *on_dial(spokes, _LABELS), names, text_align="center"),
        words("counts", *counted, [f"{each:,}" for each in decades], text_align="center"),
        hands("offset", offset, FIT, line_width=1.5),
        hands("limits", limits, THRESHOLD, line_width=1.5, line_dash="dashed"),
    ]


def on_dial(degrees: Floats, radius: Floats | float = RIM) -> tuple[Floats, Floats]:
    """Zero is at the top, and angles run clockwise, as on a compass."""
    angles = np.radians(degrees)
    return radius * np.sin(angles), radius * np.cos(angles)
