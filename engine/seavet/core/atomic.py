"""Writing a file whole or not at all, and leaving no draft behind."""

import os
import platform
import re
import signal
import threading
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

# A draft's name holds its writer's machine and process, so that others can tell if it has died.
_DRAFT = re.compile(r"\.(?:(?P<machine>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{12}\.part\b.*")
_MACHINE = f"{zlib.crc32(platform.node().encode()):08x}"
_ABANDONED_AFTER_SECONDS = 24 * 3600
_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_open_drafts: set[Path] = set()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write; it takes the place of `path`, on disk, only if the block succeeds.

    An error, Ctrl+C or a request to stop removes the draft. What a kill or a power cut leaves is
    removed by the next write to the same folder.
    """
    _remove_abandoned(path.parent)
    draft = path.with_name(f".{_MACHINE}-{os.getpid()}-{uuid.uuid4().hex[:12]}.part{path.suffix}")
    with _removed_in_the_end(draft):
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    with suppress(OSError):  # Windows cannot open a folder, and needs no such step
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def _removed_in_the_end(draft: Path) -> Iterator[None]:
    # Only for as long as a draft is open: a handler in Python cannot interrupt compiled code.
    may_listen = threading.current_thread() is threading.main_thread()
    stops = [each for each in _STOPS if may_listen and signal.getsignal(each) == signal.SIG_DFL]
    _open_drafts.add(draft)
    try:
        for each in stops:
            signal.signal(each, _stop)
        yield
    finally:
        with suppress(OSError):
            draft.unlink()
        _open_drafts.discard(draft)
        for each in stops:
            signal.signal(each, signal.SIG_DFL)


def _stop(number: int, _: FrameType | None) -> None:
    for draft in list(_open_drafts):
        with suppress(OSError):
            draft.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _remove_abandoned(folder: Path) -> None:
    with suppress(OSError):
        for path in folder.glob(".*.part*"):
            if not (found := _DRAFT.fullmatch(path.name)):
                continue
            with suppress(OSError):
                old = time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS
                if old or (found["machine"] == _MACHINE and _has_ended(int(found["process"]))):
                    path.unlink()


def _has_ended(process: int) -> bool:
    if os.name == "nt":  # it has no such probe, but refuses to remove a file that is open
        return process != os.getpid()
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False
