"""What a user may choose for the design values of a dataset, beyond the method's own settings."""

from dataclasses import dataclass

from seavet.core.parameters import setting
from seavet.methods.extremes.settings import ExtremeSettings


@dataclass(frozen=True, kw_only=True)
class DesignSettings(ExtremeSettings):
    station: str | None = setting(None, "Station", "Needed where the data hold several.")
    period: float = setting(
        50.0,
        "Return period",
        "The value is exceeded once in this long, on average.",
        unit="years",
        low=1e-3,
        high=1e6,
        slider=(2, 1000),
        logarithmic=True,
    )
    regions: tuple[int, ...] = setting(
        (50, 90, 95),
        "Credible regions",
        "Probabilities, with commas.",
        unit="%",
        low=1,
        high=99,
    )
    unseen_storms: bool = setting(
        False,
        "Count storms missed in outages",
        "A tracked storm that passed while nothing was measured counts as a peak of unknown "
        "height. Used by gp.",
    )
    unseen_lowest: float | None = setting(
        None,
        "Least height of a missed storm",
        "What such a storm reached at least. The threshold, if not set.",
        advanced=True,
    )

    @property
    def probabilities(self) -> list[float]:
        return [percent / 100 for percent in sorted(set(self.regions))]
