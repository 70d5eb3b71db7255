"""What a user may choose for the design values of a dataset, beyond the method's own settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from seavet.core.parameters import setting
from seavet.methods.extremes.settings import ExtremeSettings

_SHAPE = ("shape_mean", "shape_sd")
_WITH_AUTO = "If not set, it is on with the automatic prior."


@dataclass(frozen=True)
class Prior:
    """The normal prior on ξ of a fit. `name` is "auto", "paper" or "user"."""

    name: str = "paper"
    shape_mean: float = ExtremeSettings.shape_mean
    shape_sd: float = ExtremeSettings.shape_sd

    def __str__(self) -> str:
        if self.name == "paper":
            return "the paper's near-flat prior"
        whose = "your" if self.name == "user" else "the"
        return f"{whose} prior ξ = {self.shape_mean:g} ± {self.shape_sd:g}".replace("-", "−")


def _optional(name: str) -> Any:
    """One of the method's own settings, left at None unless the user gives it."""
    return field(default=None, metadata={"setting": ExtremeSettings.settings()[name]})


@dataclass(frozen=True, kw_only=True)
class DesignSettings(ExtremeSettings):
    shape_mean: float | None = _optional("shape_mean")  # type: ignore[assignment]
    shape_sd: float | None = _optional("shape_sd")  # type: ignore[assignment]
    prior: str = setting(
        "auto",
        "Prior",
        "auto holds the tail near what is usual for the quantity; paper leaves it to the peaks.",
        choices=("auto", "paper"),
    )
    source: str = setting(
        "buoy",
        "Source",
        "Fit what was measured, or the whole hindcast as the vetted pairs correct it.",
        choices=("buoy", "hindcast"),
    )
    tail: str = setting(
        "high", "Extremes", "The highest values, or the lowest.", choices=("high", "low")
    )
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
    storm_types: bool | None = setting(
        None, "Fit tropical storms apart", f"It needs storm tracks. {_WITH_AUTO}", advanced=True
    )
    season_weights: bool | None = setting(
        None,
        "Weight the time by season",
        f"A gap counts for as many storms as its season has. {_WITH_AUTO}",
        advanced=True,
    )
    lower_bounds: bool | None = setting(
        None,
        "Peaks at an outage are lower bounds",
        f"The storm may have grown after the instrument failed. {_WITH_AUTO}",
        advanced=True,
    )
    skip_years: tuple[int, ...] | None = setting(
        None,
        "Years of hindcast to leave out",
        "With commas. The measurements stand in for them.",
        advanced=True,
    )
    sectors: int = setting(
        8, "Direction sectors", "The first is centred on north.", low=2, high=36, advanced=True
    )
    direction_column: str | None = setting(
        None, "Direction column", "In degrees. Found by its name if not set.", advanced=True
    )
    period_column: str | None = setting(
        None, "Wave period column", "In seconds. Found by its name if not set.", advanced=True
    )

    @property
    def sign(self) -> int:
        return 1 if self.tail == "high" else -1

    @property
    def is_automatic(self) -> bool:
        """Whether the prior is left to seavet. A shape of the user's own overrules `prior`."""
        return self.prior == "auto" and self.shape_mean is None and self.shape_sd is None

    @property
    def informative_prior(self) -> str:
        return self.for_fit(self.chosen_prior(None)).informative_prior

    def changed(self, values: Mapping[str, Any]) -> Self:
        """Choosing a `prior` drops the shape that was given before."""
        return super().changed(dict.fromkeys(_SHAPE * ("prior" in values)) | dict(values))

    def chosen_prior(self, usual: tuple[float, float] | None) -> Prior:
        """`usual` is the mean and deviation for a series of this quantity, where there are any."""
        if self.is_automatic and usual is not None:
            return Prior("auto", *usual)
        given = {name: value for name in _SHAPE if (value := getattr(self, name)) is not None}
        return Prior() if Prior("paper", **given) == Prior() else Prior("user", **given)

    def for_fit(self, prior: Prior) -> ExtremeSettings:
        """The method's own settings, for values that have been multiplied by `sign`."""
        values = {each.name: getattr(self, each.name) for each in fields(ExtremeSettings)}
        values |= {name: getattr(prior, name) for name in _SHAPE}
        if self.sign < 0:
            turned = {"threshold": self.threshold, "screen_min": self.screen_max}
            turned["screen_max"] = self.screen_min
            values |= {name: None if value is None else -value for name, value in turned.items()}
        return ExtremeSettings(**values)

    @property
    def probabilities(self) -> list[float]:
        return [percent / 100 for percent in sorted(set(self.regions))]
