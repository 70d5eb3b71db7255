"""What a user may choose in an extreme value analysis."""

from dataclasses import dataclass

from seavet.core.parameters import Parameters, setting


@dataclass(frozen=True, kw_only=True)
class ExtremeSettings(Parameters):
    """A setting left at None is taken from the data, and the analysis notes what it took."""

    model: str = setting(
        "gp",
        "Model",
        "gp fits the storm peaks over a threshold; gev fits the largest value of each year.",
        choices=("gp", "gev"),
    )
    threshold: float | None = setting(
        None, "Threshold", "Only peaks above this value are fitted. Used by gp."
    )
    separation: float | None = setting(
        None,
        "Storm separation",
        "A storm ends after this long without a value above the threshold. 48 h if not set.",
        unit="h",
        low=0,
        slider=(0, 240),
    )
    years: float | None = setting(
        None,
        "Years observed",
        "The time that the data cover, without gaps. Needed where the values have no dates.",
        low=1e-3,
    )
    precision: float | None = setting(
        None,
        "Precision δ",
        "Each true value lies within ± δ of the recorded one. Half the resolution if not set.",
        low=1e-9,
        slider=(0.001, 2),
        logarithmic=True,
    )
    block: str = setting(
        "year",
        "Block",
        "Take one maximum from each calendar year, or from each year's season. Used by gev.",
        choices=("year", "season"),
    )
    season_start: int | None = setting(
        None,
        "First month of the season",
        "1 is January. If not set, seasons of 12 months start in the calmest month.",
        low=1,
        high=12,
        advanced=True,
    )
    season_months: int = setting(
        12, "Length of the season", "Later months are ignored.", low=1, high=12, advanced=True
    )
    min_coverage: float = setting(
        0.7,
        "Least coverage of a block",
        "A year or season with a smaller share of its time observed gives no maximum.",
        low=0,
        high=1,
        slider=(0, 1),
    )
    shape_mean: float = setting(
        0.0,
        "Prior mean of ξ",
        "The shape that you expect before seeing the data. Below 0 the tail has an end.",
        low=-2,
        high=2,
        slider=(-0.5, 0.5),
        advanced=True,
    )
    shape_sd: float = setting(
        10.0,
        "Prior standard deviation of ξ",
        "10 lets the data speak alone; 0.1 holds the shape near the prior mean.",
        low=1e-3,
        high=100,
        slider=(0.02, 10),
        logarithmic=True,
        advanced=True,
    )
    credibility: float = setting(
        0.95,
        "Probability of the interval",
        "The chance that the true return value lies between the lower and upper values.",
        low=0.01,
        high=0.999,
        slider=(0.5, 0.99),
        advanced=True,
    )

    @property
    def informative_prior(self) -> str:
        """The prior on ξ in words; empty where it is the paper's."""
        prior = self.shape_mean, self.shape_sd
        flat = prior == (ExtremeSettings.shape_mean, ExtremeSettings.shape_sd)
        return "" if flat else "{:g} ± {:g}".format(*prior)
