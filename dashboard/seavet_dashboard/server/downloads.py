"""Files on their way to a browser. They go over HTTP, so their size does not matter."""

import secrets
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from bokeh.server.views.auth_request_handler import AuthRequestHandler
from tornado.iostream import StreamClosedError
from tornado.web import HTTPError, authenticated

from seavet.detectors.events import slug

ROUTE = r"/download/([\w-]+)"
_LIFETIME_SECONDS = 600


class Downloads:
    """An address holds a random token and never a path, so no other file can be asked for."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="seavet-")
        self._files: dict[str, tuple[Path, float]] = {}

    def offer(self, file_name: str, write: Callable[[Path], object]) -> str:
        """Have `write` make the file, and return its address, relative to the page."""
        self._forget_old()
        token = secrets.token_urlsafe(24)
        stem, _, suffix = file_name.rpartition(".")
        path = Path(self._folder.name) / token / f"{slug(stem.replace(' ', '_'))}.{suffix}"
        path.parent.mkdir()
        try:
            write(path)
        except BaseException:
            shutil.rmtree(path.parent, ignore_errors=True)
            raise
        self._files[token] = (path, time.monotonic())
        return f"download/{token}"

    def find(self, token: str) -> Path | None:
        return self._files[token][0] if token in self._files else None

    def _forget_old(self) -> None:
        for token, (path, offered) in list(self._files.items()):
            if time.monotonic() - offered > _LIFETIME_SECONDS:
                self._files.pop(token, None)  # another tab's job may have done so
                shutil.rmtree(path.parent, ignore_errors=True)


class DownloadHandler(AuthRequestHandler):
    def initialize(self, downloads: Downloads, **_: Any) -> None:
        self._downloads = downloads

    @authenticated
    async def get(self, token: str) -> None:
        path = self._downloads.find(token)
        if path is None:
            raise HTTPError(404, reason="This download has expired: ask for it again")
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Content-Disposition", f'attachment; filename="{path.name}"')
        self.set_header("Content-Length", path.stat().st_size)
        self.set_header("Cache-Control", "no-store")
        with path.open("rb") as file, suppress(StreamClosedError):  # the user may cancel
            while chunk := file.read(1 << 20):
                self.write(chunk)
                await self.flush()
