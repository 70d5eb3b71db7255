"""Where the small data files that ship with seavet are."""

from pathlib import Path


def sample_path(name: str) -> Path:
    """A file of `data/`: inside the package when installed, at the root of a checkout."""
    package = Path(__file__).parents[1]
    folder = package / "data"
    return (folder if folder.is_dir() else package.parents[1] / "data") / name
