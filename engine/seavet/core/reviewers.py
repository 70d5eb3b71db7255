"""Who is deciding, where nobody has logged in."""

import getpass
import os

from seavet.core.errors import InputError


def reviewer_name(given: str | None = None) -> str:
    if given is not None and not given.strip():
        raise InputError("`reviewer=` is empty. Give your name.")
    try:
        return (
            (given or "").strip() or os.getenv("SEAVET_REVIEWER", "").strip() or getpass.getuser()
        )
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
