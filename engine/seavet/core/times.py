"""Time as the engine holds it, in milliseconds, and as notes write it."""

import pandas as pd

SECOND_MS = 1000
MINUTE_MS = 60 * SECOND_MS
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS


def format_time(instant: float) -> str:
    return f"{pd.Timestamp(int(instant), unit='ms'):%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def format_span(milliseconds: float) -> str:
    """
    >>> format_span(600_000), format_span(3 * HOUR_MS), format_span(100 * HOUR_MS)
    ('10 min', '3 h', '4.2 days')
    """
    for unit, size, least in (("days", DAY_MS, 2), ("h", HOUR_MS, 1), ("min", MINUTE_MS, 1)):
        if milliseconds >= least * size:
            return f"{round(milliseconds / size, 1):,g} {unit}"
    return f"{milliseconds / SECOND_MS:g} s"
