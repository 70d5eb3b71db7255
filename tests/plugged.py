"""Packages of detectors, laid out as an installer leaves them."""

import re
from pathlib import Path

FAMILIES = ("hindcast", "network", "series", "directions")
ARCHITECTURE = Path(__file__).resolve().parents[1] / "docs" / "architecture.md"
EXAMPLE = re.search(r"```python\n(.*?)```", ARCHITECTURE.read_text(encoding="utf-8"), re.S)[1]


def install(site, package, source, **entry_points):
    """Put the module `package` and its metadata in the folder `site`."""
    record = site / f"{package}-1.0.dist-info"
    record.mkdir(parents=True)
    (site / f"{package}.py").write_text(source, encoding="utf-8")
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    lines = [f"{name} = {target}" for name, target in entry_points.items()]
    (record / "entry_points.txt").write_text("\n".join(["[seavet.detectors]", *lines]))
