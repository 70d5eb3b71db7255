"""The one way that a hot loop is compiled."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use and keep the result on disk.

    In a read-only install numba keeps it in the user's cache folder. The interpreter lock is
    released, so one reviewer's long run does not freeze another's page.
    """
    # A kernel holds the code of those that it calls, but numba watches only the kernel's own
    # file. It names the cache after the function, so the name takes in the whole folder.
    function.__qualname__ += f"_{_checksum(Path(function.__code__.co_filename).parent):08x}"
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no folder at all can be written
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))


@cache
def _checksum(folder: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))
