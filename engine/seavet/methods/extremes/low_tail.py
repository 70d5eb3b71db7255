"""Low extremes are fitted as the high extremes of the negated values. This turns results back."""

from dataclasses import fields, replace
from typing import Any, TypeVar, cast

from seavet.methods.extremes.comparators import Comparison

Result = TypeVar("Result")

# The fields that hold levels. One of a pair takes the other's place.
_LEVELS = ("predictive", "median", "value", "peak_values", "threshold", "thresholds")
_PAIRS = {"lower": "upper", "region_lower": "region_upper"}
_PAIRS |= {high: low for low, high in _PAIRS.items()}
_NESTED = ("return_value", "return_values", "by_threshold")


def signed(result: Result, sign: int) -> Result:
    """A result that holds levels, with the user's sign. Its ξ, σ and regions need no change.

    >>> from seavet.methods.extremes.summaries import Interval
    >>> signed(Interval(median=2.0, lower=1.0, upper=4.0), -1)
    Interval(median=-2.0, lower=-4.0, upper=-1.0)
    """
    return result if sign > 0 else cast(Result, _negated(result))


def signed_comparison(found: Comparison, sign: int) -> Comparison:
    level = found.level
    return replace(
        signed(found, sign),
        parameters=found.parameters | {"location": sign * found.parameters["location"]},
        level=level and (lambda chance: sign * level(chance)),
    )


def _negated(result: Any) -> Any:
    if isinstance(result, tuple):
        return tuple(map(_negated, result))
    if not hasattr(result, "__dataclass_fields__"):
        return None if result is None else -result
    turned = (e.name for e in fields(result) if e.name in (*_LEVELS, *_PAIRS, *_NESTED))
    return replace(result, **{n: _negated(getattr(result, _PAIRS.get(n, n))) for n in turned})
