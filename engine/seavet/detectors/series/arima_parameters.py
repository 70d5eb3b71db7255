"""What a user can set in the seasonal ARIMA detector, and in filling gaps."""

from dataclasses import dataclass

from seavet.core.errors import ParameterError
from seavet.core.parameters import Parameters, setting
from seavet.methods.series.kalman import TYPES
from seavet.methods.series.model import Orders
from seavet.methods.series.outliers import MAX_REFITS

LONGEST_LAG = 800


@dataclass(frozen=True, kw_only=True)
class ArimaParameters(Parameters):
    critical: float | None = setting(
        None,
        "Critical value",
        "How many standard errors make an outlier. If not set, it grows with the record's "
        "length: 3.5 at 100 values, 4.5 at a year of hours.",
        low=2,
        high=1000,
        slider=(3, 10),
    )
    types: tuple[str, ...] = setting(
        ("AO", "IO"),
        "Outlier types",
        "AO is one wrong value, IO a shock that the series carries on, LS a lasting shift "
        "and TC a change that dies away.",
        choices=TYPES,
    )
    order: tuple[int, ...] | None = setting(
        None,
        "Order (p,d,q)",
        "Autoregressive terms, differences and moving-average terms, such as 2,0,0. "
        "If not set, the criterion chooses.",
        low=0,
        high=12,
    )
    seasonal: tuple[int, ...] | None = setting(
        None,
        "Seasonal order (P,D,Q,s)",
        "The same for a cycle of s steps, such as 1,0,0,24; 0,0,0,0 for none. If not set, "
        "the criterion chooses, for a cycle of a day (or of a year, in monthly data).",
        low=0,
        high=366,
    )
    criterion: str = setting(
        "sbc",
        "Criterion",
        "What chooses the orders. SBC prefers a smaller model than AIC does.",
        choices=("sbc", "aic"),
        advanced=True,
    )
    hourly: bool = setting(
        False,
        "Average to hours",
        "Model hourly means of faster data. Every row of an outlying hour is flagged.",
    )
    logarithm: bool | None = setting(
        None,
        "Model the logarithm",
        "True for values that vary more when they are large. If not set, it is true for wave "
        "heights alone.",
    )
    refit: bool = setting(
        True,
        "Refit with the outliers",
        "Estimate the model again together with the outliers, until they stay the same.",
        advanced=True,
    )

    def __post_init__(self) -> None:
        # Types and criteria are abbreviations, which people write in either case.
        if isinstance(self.types, str):
            object.__setattr__(self, "types", self.types.upper())
        if isinstance(self.criterion, str):
            object.__setattr__(self, "criterion", self.criterion.lower())
        super().__post_init__()
        if not self.types:
            raise ParameterError(f"types is empty. Choose from: {', '.join(TYPES)}.")
        if self.order is not None and len(self.order) != 3:
            raise ParameterError(f"order is {self.order}, but must be p,d,q, such as 2,0,0.")
        if self.seasonal is not None and len(self.seasonal) != 4:
            raise ParameterError(
                f"seasonal is {self.seasonal}, but must be P,D,Q,s, such as 1,0,0,24."
            )
        orders = self.least_orders
        if orders.P + orders.D + orders.Q and orders.s < 2:
            raise ParameterError(f"seasonal has a cycle of {orders.s}, but needs at least 2 steps.")
        if orders.d > 2 or orders.D > 1:
            raise ParameterError(
                f"The model {orders} has too many differences: d is at most 2, and D at most 1."
            )
        if orders.memory > LONGEST_LAG:
            raise ParameterError(
                f"The model {orders} looks back {orders.memory:,} steps, and the most is "
                f"{LONGEST_LAG}. Lower the seasonal order, or set hourly=true."
            )

    @property
    def least_orders(self) -> Orders:
        """The orders that are set, with zeros for those left to the criterion."""
        return Orders(*(self.order or (0, 0, 0)), *(self.seasonal or ()))

    @property
    def refits(self) -> int:
        return MAX_REFITS if self.refit else 0

    @property
    def kinds_sought(self) -> tuple[int, ...]:
        return tuple(index for index, name in enumerate(TYPES) if name in self.types)
