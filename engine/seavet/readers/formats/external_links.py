"""NetCDF-4 is HDF5, in which a file can take its values from other files on the machine."""

from pathlib import Path

import h5py

from seavet.core.errors import InputError


def check_self_contained(path: Path) -> None:
    """Refuse an HDF5 file that refers to another, without following the reference."""
    if not h5py.is_hdf5(path):
        return
    try:
        with h5py.File(path, "r", locking=False) as file:
            outside = file.visititems_links(lambda name, link: _leads_out(file, name, link) or None)
    except (OSError, RuntimeError, KeyError, ValueError, TypeError) as error:
        raise InputError(
            f"{path.name} is damaged, cut off or not NetCDF ({error}). Download it again."
        ) from None
    if outside:
        raise InputError(
            f"{path.name} takes values from other files, which an upload may not do. "
            "Save a copy that holds them all, for example with nccopy."
        )


def _leads_out(file: h5py.File, name: str, link: object) -> bool:
    if not isinstance(link, h5py.HardLink):
        return not isinstance(link, h5py.SoftLink)
    item = file[name]
    return isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)
