"""From a buoy's number to the files that a review needs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from seavet.core.atomic import replacing
from seavet.core.errors import InputError
from seavet.core.geodesy import on_globe
from seavet.core.notes import Note, warning
from seavet.core.progress import Progress, silent
from seavet.fetch import ibtracs, ndbc, reanalysis
from seavet.fetch.client import Client, FetchError, WrongReplyError

_FIRST_YEAR = 1970


@dataclass(frozen=True)
class Fetched:
    """The files written. `hindcast` and `tracks` are None where `failures` says why."""

    position: tuple[float, float]
    observations: tuple[Path, ...]
    hindcast: Path | None
    tracks: Path | None
    notes: tuple[Note, ...]
    failures: tuple[str, ...]


def parse_years(text: str) -> list[int]:
    """The years meant by a list of years and ranges.

    >>> parse_years("1998, 2004-2006")
    [1998, 2004, 2005, 2006]
    """
    years: set[int] = set()
    now = datetime.now(UTC).year
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{4})\s*(?:[-–]\s*(\d{4})\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not _FIRST_YEAR <= first <= last <= now:
            raise InputError(
                f"`years=` cannot use '{part.strip()}'. Give years from {_FIRST_YEAR} to {now}, "
                "such as 2008, 2004-2008 or 1998,2004-2005."
            )
        years.update(range(first, last + 1))
    return sorted(years)


def fetch_buoy(
    station: str,
    years: Iterable[int],
    folder: str | Path,
    *,
    position: tuple[float, float] | None = None,
    refresh: bool = False,
    progress: Progress = silent,
) -> Fetched:
    """Write an NDBC station's years, ERA5 waves at its place and nearby storms into `folder`.

    A year that does not exist is noted. If the hindcast or the tracks fail, the rest is kept.
    """
    station = station.strip().upper()
    if not re.fullmatch(r"[A-Z0-9]{4,8}", station):
        raise InputError(f"'{station}' is not an NDBC station. Give one such as 42040 or BURL1.")
    if position and not on_globe(position[0], position[1]):
        raise InputError(f"{position} is not on the globe. Give `position=LAT,LON` in degrees.")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        job = _Job(station, sorted(set(years)), Path(folder), Client(refresh=refresh), progress)
        return job.run(position)
    except OSError as error:
        raise FetchError(
            f"Cannot write {error.filename or folder}: {error.strerror}. Choose another folder "
            "with `out=`, or another cache with SEAVET_CACHE."
        ) from error


@dataclass
class _Job:
    station: str
    years: list[int]
    folder: Path
    client: Client
    progress: Progress
    done: int = 0

    def run(self, position: tuple[float, float] | None) -> Fetched:
        north, east = position or ndbc.station_position(self._next(), self.station)
        position = north, east - 360 if east > 180 else east
        files = self._observations(position)
        years = list(files)
        span = f"{years[0]}-{years[-1]}" if len(years) > 1 else str(years[0])
        hindcast, tracks, failures = None, None, []
        try:
            waves = [reanalysis.wave_year(self._next(), *position, year) for year in years]
            content = reanalysis.wave_file(waves, position, self.client.notes)
            hindcast = self._write(f"era5_{self.station}_{span}.csv", content)
        except FetchError as error:
            failures.append(f"No hindcast. {error}")
        try:
            codes = ibtracs.basins(*position)
            content = ibtracs.track_file(self._next(), codes, years)
            tracks = self._write(f"ibtracs_{'_'.join(codes)}_{span}.csv", content)
        except FetchError as error:
            failures.append(f"No storm tracks. {error}")
        self.progress(1, "Fetched")
        notes = tuple(self.client.notes)
        return Fetched(position, tuple(files.values()), hindcast, tracks, notes, tuple(failures))

    def _observations(self, position: tuple[float, float]) -> dict[int, Path]:
        titles = f"# station: {self.station}\n# position: {position[0]}, {position[1]}\n".encode()
        files, wrong = {}, []
        for year in self.years:
            try:
                text = ndbc.station_year(self._next(), self.station, year)
            except WrongReplyError as error:
                # One bad file in the archive; if every reply is wrong, it is the network.
                wrong.append(error)
                self.client.notes.append(warning("year_unreadable", f"{year} is left out. {error}"))
                continue
            if text:
                files[year] = self._write(f"{self.station}h{year}.txt", titles + text)
        if wrong and not files:
            raise wrong[0]
        if missing := ", ".join(str(year) for year in self.years if year not in files):
            self.client.notes.append(
                Note("years_missing", f"NDBC's archive has no {missing} for {self.station}.")
            )
        if not files:
            raise FetchError(
                f"NDBC's archive has no {missing or 'year'} for {self.station}. A year appears "
                "there after it has ended; the station's history page lists those that exist."
            )
        return files

    def _next(self) -> Client:
        """The client, with its progress counted as the next step of the whole."""
        done, steps = self.done, 2 * len(self.years) + 2
        self.client.progress = lambda share, text: self.progress((done + share) / steps, text)
        self.done += 1
        return self.client

    def _write(self, name: str, content: bytes) -> Path:
        """A file that is already there may be the user's own, or a workspace's source."""
        path = self.folder / name
        if path.exists() and path.read_bytes() == content:
            return path
        if path.exists() and not self.client.refresh:
            self.client.notes.append(
                Note(
                    "file_kept",
                    f"Kept {path}, which differs from the download. `refresh=` replaces it.",
                )
            )
            return path
        with replacing(path) as draft:
            draft.write_bytes(content)
        return path
