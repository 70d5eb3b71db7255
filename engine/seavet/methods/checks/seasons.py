"""The climatology check: a range of values for each part of the year, or for given dates."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import ParameterError, suggest

Span = tuple[float, float]
DATES = "time"
PERIODS = ("month", "week", "dayofyear", "quarter", "year", "day", "dayofweek", "hour", DATES)
_TEXT = re.compile(r"(\w+) (\S+)\.\.(\S+) suspect (\S+)\.\.(\S+)(?: fail (\S+)\.\.(\S+))?")
_FEWEST_IN_A_MONTH = 100


@dataclass(frozen=True)
class Season:
    """From `first` to `last` of a period, values outside these spans are suspect, or fail.

    >>> str(Season.parse("month 6..8  suspect 18..32.5"))
    'month 6..8 suspect 18..32.5'
    """

    period: str
    first: Any  # a number, or for DATES a time in UTC
    last: Any
    suspect: Span
    fail: Span | None = None

    @classmethod
    def parse(cls, text: str) -> "Season":
        try:
            found = _TEXT.fullmatch(" ".join(text.split()))
            period, first, last, *ends = found.groups() if found else ()
            bounds = [_utc(each) if period == DATES else float(each) for each in (first, last)]
            low, high, *fail = (float(each) for each in ends if each is not None)
        except ValueError:
            raise ParameterError(
                f"climatology has '{text}', but takes seasons such as "
                "'month 6..8 suspect 18..32' or 'month 1..1 suspect 0..9 fail -2..15'."
            ) from None
        if period not in PERIODS:
            raise ParameterError(
                f"climatology has no period '{period}'. {suggest(period, PERIODS)}"
            )
        if bounds[0] > bounds[1] or not low <= high or fail != sorted(fail):
            raise ParameterError(
                f"climatology has '{text}', but each span must rise. "
                "Give a season that crosses the new year as two."
            )
        return cls(period, bounds[0], bounds[1], (low, high), (fail[0], fail[1]) if fail else None)

    def __str__(self) -> str:
        spans = {self.period: (self.first, self.last), "suspect": self.suspect, "fail": self.fail}
        return " ".join(
            f"{word} {_written(span[0])}..{_written(span[1])}"
            for word, span in spans.items()
            if span
        )

    def covers(self, times: pd.DatetimeIndex) -> Mask:
        if self.period == DATES:
            place = times.tz_localize(None)
        else:
            place = (
                times.isocalendar().week if self.period == "week" else getattr(times, self.period)
            )
        return np.asarray((place >= self.first) & (place <= self.last), dtype=bool)


def monthly_seasons(values: Floats, times: pd.DatetimeIndex) -> list[Season]:
    """From the record itself: each month's 1st to 99th percentile, wider by half at each end."""
    seasons, months = [], times.month.to_numpy()
    for month in range(1, 13):
        own = values[months == month]
        if len(own) >= _FEWEST_IN_A_MONTH:
            low, high = np.quantile(own, [0.01, 0.99])
            ends = [
                float(f"{end:.6g}") for end in (low - (high - low) / 2, high + (high - low) / 2)
            ]
            if ends[0] < ends[1]:
                seasons.append(Season("month", month, month, (ends[0], ends[1])))
    return seasons


def _utc(text: str) -> pd.Timestamp:
    return pd.to_datetime(text, utc=True, format="ISO8601").tz_localize(None)


def _written(end: Any) -> str:
    return end.isoformat() if isinstance(end, pd.Timestamp) else repr(float(end)).removesuffix(".0")
