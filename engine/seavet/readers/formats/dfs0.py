"""DHI's MIKE time series, through the optional mikeio."""

import tempfile
from pathlib import Path

import pandas as pd

from seavet.core.errors import InputError
from seavet.readers.parsing.raw_table import Column

MAGIC = b"DHI_DFS_"


def read_dfs0(data: bytes, label: str) -> tuple[pd.DataFrame, dict[str, Column]]:
    try:
        import mikeio
    except (ImportError, OSError):
        raise InputError(
            f"{label} is a DHI MIKE file (dfs0). To read it, install seavet[formats]; or export "
            "it from MIKE Zero as text."
        ) from None
    with tempfile.TemporaryDirectory(prefix="seavet-") as folder:
        path = Path(folder, "series.dfs0")  # the library goes by the extension
        path.write_bytes(data)
        try:
            dataset = mikeio.read(path)
            frame = dataset.to_dataframe()
        except Exception as error:  # the library raises plain exceptions
            raise InputError(
                f"{label} is a DHI MIKE file, but no dfs0 time series that can be read ({error}). "
                "Extract the station's series, with MIKE Zero or mikeio."
            ) from error
    columns = {
        " ".join(item.name.split()): Column(
            item.unit.name.replace("_per_", "/"), description=item.type.name.replace("_", " ")
        )
        for item in dataset.items
    }
    return frame, columns
