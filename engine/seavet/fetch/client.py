"""Downloads with a cache, progress and retries."""

import hashlib
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from time import sleep, time
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from seavet.core.atomic import replacing
from seavet.core.errors import SeavetError
from seavet.core.notes import Note
from seavet.core.progress import Progress, silent
from seavet.readers.parsing import size_limits

DAY_SECONDS = 86_400.0
_PAUSES_SECONDS = (1.0, 3.0, 9.0)
_LONGEST_PAUSE_SECONDS = 120.0
_TIMEOUT_SECONDS = 60.0


class FetchError(SeavetError):
    """A service cannot be reached, or does not have what was asked for."""


class NotFoundError(FetchError):
    """The service answered that there is no such file."""


class WrongReplyError(FetchError):
    """The service answered with something else than was asked for."""


def cache_folder() -> Path:
    if chosen := os.environ.get("SEAVET_CACHE"):
        return Path(chosen)
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(usual or Path.home() / ".cache") / "seavet"


@dataclass
class Client:
    cache: Path = field(default_factory=cache_folder)
    refresh: bool = False
    progress: Progress = silent
    notes: list[Note] = field(default_factory=list)

    def get(
        self, url: str, what: str, check: Callable[[bytes], object], keep_days: float = 365
    ) -> bytes:
        """The body at `url`. `check` raises ValueError for a wrong one, which is never cached."""
        if urlsplit(url).scheme not in ("http", "https"):
            raise FetchError(f"The address of {what}, {url}, must begin with http:// or https://.")
        saved = self.cache / hashlib.sha256(url.encode()).hexdigest()[:32]
        kept = saved.read_bytes() if saved.is_file() else None
        if kept is not None and _fault(kept, check):
            kept = None
        age = (time() - saved.stat().st_mtime) / DAY_SECONDS if kept is not None else 0
        if kept is not None and age < keep_days and not self.refresh:
            return kept
        try:
            body = self._download(url, what)
            if fault := _fault(body, check):
                raise WrongReplyError(
                    f"The reply from {url} is not {what} ({fault}). If this network needs a "
                    "login, log in; otherwise try again later."
                )
        except FetchError as error:
            if kept is None:
                raise
            self.notes.append(
                Note("cached_copy", f"Using a copy of {what} from {age:.0f} day(s) ago. {error}")
            )
            return kept
        self.cache.mkdir(parents=True, exist_ok=True)
        with replacing(saved) as draft:
            draft.write_bytes(body)
        return body

    def _download(self, url: str, what: str) -> bytes:
        host, pauses = urlsplit(url).netloc, list(_PAUSES_SECONDS)
        while True:
            asked = 0.0
            try:
                return self._read(url, what)
            except HTTPError as error:
                with error:
                    reason = _reason(error)
                if error.code in (404, 410):
                    raise NotFoundError(f"{host} does not have {what} ({url}).") from error
                problem = f"{host} refused {what} (HTTP {error.code}: {reason})."
                if error.code < 500 and error.code not in (408, 429):
                    raise FetchError(f"{problem} The request was {url}") from error
                asked = _asked_pause(error, reason)
                problem += " Try again later"
            except (OSError, HTTPException) as error:
                cause = getattr(error, "reason", error)
                problem = f"Cannot get {what} from {host} ({cause}). Check the connection and retry"
            if not pauses or asked > _LONGEST_PAUSE_SECONDS:
                raise FetchError(f"{problem}: what has been downloaded is kept.")
            pause = max(pauses.pop(0), asked)
            self.progress(0, f"Trying {what} again in {pause:g} s")
            sleep(pause)

    def _read(self, url: str, what: str) -> bytes:
        self.progress(0, f"Downloading {what}")
        request = Request(url, headers={"User-Agent": "seavet"})
        with urlopen(request, timeout=_TIMEOUT_SECONDS) as reply:
            total, body = reply.length or 0, bytearray()
            while block := reply.read(1 << 18):
                body += block
                size_limits.check_size(len(body), url)
                share = len(body) / total if total else 0
                self.progress(share, f"Downloading {what} ({len(body) / 1e6:.1f} MB)")
        if len(body) < total:
            raise IncompleteRead(bytes(body), total - len(body))
        return bytes(body)


def _fault(body: bytes, check: Callable[[bytes], object]) -> str | None:
    try:
        check(body)
    except ValueError as error:
        return str(error)
    return None


def _reason(error: HTTPError) -> str:
    """Open-Meteo explains itself in JSON; the others only in the status line."""
    try:
        return str(json.loads(error.read(10_000))["reason"])[:300]
    except (ValueError, KeyError, TypeError, OSError, HTTPException):
        return str(error.reason)


def _asked_pause(error: HTTPError, reason: str) -> float:
    if (seconds := error.headers.get("Retry-After", "")).isdecimal():
        return float(seconds)
    return {"Minutely": 61.0, "Hourly": 3600.0, "Daily": DAY_SECONDS}.get(reason.split(" ")[0], 0)
