"""Where an export may go, and writing it whole or not at all."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from seavet.core.atomic import replacing
from seavet.core.errors import InputError
from seavet.core.observations import Source
from seavet.workspace import Workspace

Protected = Iterable[Source | Path | str]


def check_target(path: Path, protected: Protected = (), new_folder: Path | None = None) -> None:
    """Refuse a path that cannot be written, or must not be. `new_folder` is about to be made."""
    folder = path.parent
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file's name, such as {path / 'vetted.csv'}.")
    if not folder.is_dir() and not (new_folder and folder.resolve() == new_folder.resolve()):
        raise InputError(f"Cannot write {path}: there is no folder {folder}. Make it first.")
    if Workspace.owns(path):
        raise InputError(f"{path} belongs to a workspace's own files. Write somewhere else.")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Give another name.")
    for each in protected:
        source = Path(each.path if isinstance(each, Source) else each)
        if source.exists() and source.samefile(path):
            raise InputError(f"{path} is an input, and is never overwritten. Give another name.")


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a draft that becomes `path` if the block succeeds."""
    try:
        with replacing(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Nothing was written. "
            "Free some space or choose another folder."
        ) from None


def write_text(text: str, path: Path, protected: Protected = ()) -> None:
    """Write UTF-8 text, whole or not at all, and never over one of `protected`."""
    check_target(path, protected)
    with writing(path) as draft:
        draft.write_text(text, encoding="utf-8")
