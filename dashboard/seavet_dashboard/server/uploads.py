"""Files on their way from a browser. They land inside the workspace, under names made here."""

import re
import secrets
import shutil
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from seavet.core.errors import InputError, WorkspaceError
from seavet.readers.formats.external_links import check_self_contained

MAX_BYTES = 1_000_000_000
MAX_FILES = 500
ROLES = ("observations", "hindcast", "tracks", "stations")
_SINGLE = ("tracks", "stations")
_SPARE_BYTES = 50_000_000  # an upload must never take the room that decisions need
_UNUSED = ".not-imported"
_ABANDONED_SECONDS = 86_400
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def safe_name(name: str) -> str:
    """A plain file name on any system, which keeps its start (an NDBC id) and its suffixes."""
    name = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    name = re.sub(r"[^\w .()+-]+", "_", name).strip(" .-") or "upload"
    encoded = name.encode()
    if len(encoded) > 160:
        name = (encoded[:120] + encoded[-40:]).decode(errors="ignore")
    return f"_{name}" if _DEVICES.match(name) else name


@dataclass
class Upload:
    key: str  # the browser's name for it
    role: str
    name: str  # as the user knows it
    path: Path
    size: int
    received: int = 0

    @property
    def whole(self) -> bool:
        return self.received == self.size


class Uploads:
    """The files of one import, in `uploads/<day>-<random>/<role>/`."""

    def __init__(self, workspace: Path) -> None:
        batch = f"{time.strftime('%Y%m%d', time.gmtime())}-{secrets.token_hex(6)}"
        self.folder = workspace.resolve() / "uploads" / batch
        self.files: dict[str, Upload] = {}

    def of(self, role: str) -> list[Upload]:
        return [each for each in self.files.values() if each.role == role]

    @property
    def waiting(self) -> Upload | None:
        """The file whose bytes are wanted next."""
        return next((each for each in self.files.values() if not each.whole), None)

    def begin(self, key: str, role: str, name: str, size: int) -> Upload:
        """Accept a file before any of it is sent, or refuse it. One of the same name gives way."""
        name = name.encode(errors="replace").decode()[:255]
        if role not in ROLES:
            raise InputError(f"'{role}' is no kind of file. Choose from: {', '.join(ROLES)}.")
        if size <= 0:
            raise InputError(f"{name} is empty, or is a folder. Choose the files themselves.")
        if size > MAX_BYTES:
            raise InputError(
                f"{name} has {size / 1e6:,.0f} MB, and the limit of an upload is "
                f"{MAX_BYTES / 1e6:,.0f} MB. Pack it with gzip, split it, or give it to "
                "`seavet review` on the machine that serves this page."
            )
        if len(self.files) >= MAX_FILES:
            raise InputError(f"One import takes at most {MAX_FILES} files. Use `seavet batch`.")
        with self._writing(name):
            self._make_folder(role)
            promised = sum(each.size - each.received for each in self.files.values())
            if size + promised + _SPARE_BYTES > shutil.disk_usage(self.folder).free:
                raise WorkspaceError(f"The workspace's disk has no room for {name}. Free some.")
            for old in self.of(role):
                if role in _SINGLE or old.name == name:
                    self.remove(old.key)
            self.remove(key)
            self.files[key] = Upload(key, role, name, self._new_file(role, name), size)
        return self.files[key]

    def append(self, key: str, offset: int, data: bytes) -> None:
        """A piece that is out of turn, or of a file that has been removed, is ignored."""
        upload = self.files.get(key)
        if upload is None or upload.whole or offset != upload.received:
            return
        try:
            if not data or offset + len(data) > upload.size:
                raise InputError(f"{upload.name} changed while it was sent. Choose it again.")
            with self._writing(upload.name), upload.path.open("ab") as file:
                file.write(data)
            if offset + len(data) == upload.size:
                check_self_contained(upload.path)
        except (InputError, WorkspaceError):
            self.remove(key)
            raise
        upload.received += len(data)

    def remove(self, key: str) -> None:
        if upload := self.files.pop(key, None):
            with suppress(OSError):
                upload.path.unlink()

    def keep(self) -> None:
        """They have been imported, and stay as the dataset's sources."""
        (self.folder / _UNUSED).unlink(missing_ok=True)

    def discard(self) -> None:
        """Remove them, unless they have been imported."""
        _discard(self.folder)

    def _make_folder(self, role: str) -> None:
        if not self.folder.exists():
            # What a killed server left behind.
            for marker in self.folder.parent.glob(f"*/{_UNUSED}"):
                with suppress(OSError):
                    if time.time() - marker.stat().st_mtime > _ABANDONED_SECONDS:
                        _discard(marker.parent)
        (self.folder / role).mkdir(parents=True, exist_ok=True)
        (self.folder / _UNUSED).touch()

    def _new_file(self, role: str, name: str) -> Path:
        stem, dot, suffixes = safe_name(name).partition(".")
        path, number = self.folder / role / f"{stem}{dot}{suffixes}", 1
        while path.exists():
            number += 1
            path = path.with_name(f"{stem} ({number}){dot}{suffixes}")
        path.touch(exist_ok=False)
        return path

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise WorkspaceError(
                f"Cannot store {name} in the workspace: {error.strerror}. "
                "Check that its folder can be written and its disk has room."
            ) from None


def _discard(folder: Path) -> None:
    if (folder / _UNUSED).exists():
        shutil.rmtree(folder, ignore_errors=True)
