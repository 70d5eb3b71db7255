"""`seavet fetch`: from a buoy's number to the files of a review."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

import typer

from seavet.core.errors import InputError
from seavet_dashboard.cli import console


def fetch(
    station: Annotated[str, typer.Argument(help="The NDBC station, such as 42040.")],
    years: Annotated[str, typer.Option(help="Such as 2008, 2004-2008 or 1998,2004-2005.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to. By default, ndbc-STATION.")
    ] = None,
    position: Annotated[
        str | None,
        typer.Option(metavar="LAT,LON", help="The buoy's place, if not the one that NDBC lists."),
    ] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Download again, and replace the folder's files.")
    ] = False,
) -> None:
    """Download an NDBC buoy's years, ERA5 waves at its place, and storm tracks."""
    from seavet.fetch import fetch_buoy, parse_years

    with console.progress("Fetching") as progress:
        fetched = fetch_buoy(
            station,
            parse_years(years),
            out or Path(f"ndbc-{station.strip().upper()}"),
            position=_position(position) if position else None,
            refresh=refresh,
            progress=progress,
        )
    console.note(*fetched.notes)
    if fetched.hindcast:
        console.note("ERA5 comes through Open-Meteo, whose free service is for non-commercial use.")
    console.warn(*fetched.failures)
    words = ["seavet", "review", *map(str, fetched.observations)]
    for option, path in (("--hindcast", fetched.hindcast), ("--tracks", fetched.tracks)):
        if path:
            words += [option, str(path)]
    north, east = fetched.position
    console.note(f"Fetched {len(fetched.observations)} year(s) at {north:g}, {east:g}. Next, run:")
    console.result(subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words))


def _position(text: str) -> tuple[float, float]:
    try:
        north, east = map(float, text.split(","))
    except ValueError:
        raise InputError(
            f"--position cannot use '{text}'. Give degrees, such as --position=29.205,-88.205."
        ) from None
    return north, east
