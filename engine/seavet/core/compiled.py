"""The one way that a hot loop is compiled."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use and keep the result on disk.

    In a read-only install numba keeps it in the user's cache folder. The interpreter lock is
    released, so one reviewer's long run does not freeze another's page.
    """
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no folder at all can be written
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))
    # A kernel holds the code of those that it calls, but numba watches only the kernel's own file.
    with suppress(AttributeError, OSError):
        neighbours = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
        index = compiled._cache._cache_file
        index._source_stamp = index._source_stamp, [path.stat().st_mtime for path in neighbours]
    return cast(F, compiled)
