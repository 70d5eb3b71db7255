"""Bounds on an input file, far above real use, so that a runaway file is refused quickly."""

from seavet.core.errors import InputError

MAX_BYTES = 2_000_000_000  # of one file, once unpacked
MAX_ROWS = 50_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 400_000_000


def check_size(size: int, label: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{label} holds more than {MAX_BYTES / 1e6:,g} MB once unpacked, which is the limit. "
            "Split it, for instance by year."
        )


def check_outlook(size: int, label: str) -> None:
    """`size` is what an archive will come to, if the rest is packed as tightly as its start."""
    if size > 1.03 * MAX_BYTES:
        raise InputError(
            f"{label} holds about {size / 1e6:,.0f} MB once unpacked, judged by its first part, "
            f"and the limit is {MAX_BYTES / 1e6:,g} MB. Unpack it, and split it if need be, for "
            "instance by year."
        )


def check_shape(rows: int, columns: int, label: str) -> None:
    for count, limit, what in (
        (columns, MAX_COLUMNS, "columns"),
        (rows, MAX_ROWS, "rows"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{label} has {count:,} {what}, and the limit is {limit:,}. "
                "Split it, or save only the columns that you need."
            )
