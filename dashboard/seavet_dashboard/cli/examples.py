"""`seavet examples`: the tutorial's files."""

from pathlib import Path
from typing import Annotated

import typer

from seavet_dashboard.cli import console


def examples(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where to write them.")
    ] = Path(),
) -> None:
    """Write simulated files to practise on: a buoy, its storms, a mast and a network."""
    from seavet.results.writers import write_text
    from seavet.simulate.files import example_files

    folder.mkdir(parents=True, exist_ok=True)
    for name, text in example_files().items():
        path = folder / name
        if path.exists():
            console.result(f"Kept {path}, which is there already.")
        else:
            write_text(text, path)
            console.result(f"Wrote {path}, which is simulated.")
