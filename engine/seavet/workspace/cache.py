"""What the detectors found, kept on disk so that each command need not run them again.

There is a file for each record and detector. One that is missing, damaged or out of date is
passed over and written anew, so the folder may be deleted at any time.
"""

import hashlib
import json
import zlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import pyarrow as pa

import seavet
from seavet.core.atomic import replacing
from seavet.core.errors import SeavetError
from seavet.core.observations import Observations
from seavet.detectors import get_detector
from seavet.detectors.detection import Detection, run_detector
from seavet.workspace.plain_form import NotPlainError, Writer, revived

CACHE = "cache"
FEWEST_ROWS = 5000  # less is as quick to examine as to read
_SUFFIX = ".findings"


class FindingsCache:
    """`version` is anything that JSON can hold, and that changes whenever the data does."""

    def __init__(self, workspace: Path) -> None:
        self._workspace, self._folder = workspace, workspace / CACHE

    def read(
        self, record: int, version: object, observations: Observations, method: str
    ) -> Detection | None:
        """The detection as it was last written, perhaps under other parameters."""
        detector = get_detector(method)
        try:
            with self._file(record, method).open("rb") as file:
                if file.readline(100) != self._key(version):
                    return None
                checksum, plain_size, size = map(int, file.readline(100).split())
                packed = file.read()
            if zlib.crc32(packed) != checksum:
                return None
            content = bytearray(pa.decompress(packed, size, "zstd"))
            settings, plain = json.loads(content[size - plain_size :])
            result = revived(plain, content, observations)
            stored = replace(detector, run=lambda *_: result)
            detection = run_detector(
                observations, stored, detector.parameters.from_recipe(settings)
            )
        except (OSError, ValueError, TypeError, LookupError, SeavetError):
            return None
        return replace(detection, detector=detector)

    def write(self, record: int, version: object, detection: Detection) -> None:
        """A plug-in's results are not kept, since nothing says when its code has changed."""
        own = getattr(detection.detector.run, "__module__", "").startswith("seavet.")
        if not own or len(detection.observations) < FEWEST_ROWS:
            return
        with suppress(OSError, NotPlainError):
            writer = Writer(detection.observations)
            plain = json.dumps([detection.parameters.as_dict(), writer.plain(detection.result)])
            writer.content += plain.encode()
            packed = pa.compress(writer.content, "zstd")
            sizes = f"{zlib.crc32(packed)} {len(plain)} {len(writer.content)}\n"
            self._folder.mkdir(exist_ok=True)
            if not self._folder.is_symlink():
                with replacing(self._file(record, detection.detector.name)) as draft:
                    draft.write_bytes(self._key(version) + sizes.encode() + packed.to_pybytes())

    def sweep(self, records: Collection[int]) -> None:
        """Keep only the files of these records."""
        for path in () if self._folder.is_symlink() else self._folder.glob(f"*{_SUFFIX}"):
            if path.name.partition(".")[0] not in map(str, records):
                path.unlink(missing_ok=True)

    def _file(self, record: int, method: str) -> Path:
        return self._folder / f"{record}.{method}{_SUFFIX}"

    def _key(self, version: object) -> bytes:
        # With the folder's own number in it, a cache that came with a copy is never believed.
        text = json.dumps([_engine_version(), self._workspace.stat().st_ino, version])
        return f"{hashlib.sha256(text.encode()).hexdigest()}\n".encode()


@cache
def _engine_version() -> str:
    """The version's number alone would miss a change in a checkout."""
    sources = sorted(Path(seavet.__file__).parent.rglob("*.py"))
    stamps = [(each.stat().st_size, each.stat().st_mtime_ns) for each in sources]
    return f"{seavet.__version__} {zlib.crc32(repr(stamps).encode())}"
