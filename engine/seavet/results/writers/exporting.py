"""Writing a table in the format that its file's name asks for."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.methods.checks.flags import SUSPECT
from seavet.results.writers.cf import detector_flag
from seavet.results.writers.delimited import write_csv
from seavet.results.writers.provenance import (
    PROVENANCE_KEY,
    Provenance,
    checksum,
    provenance_of,
    readable_json,
    sidecar,
)
from seavet.results.writers.scales import get_scale
from seavet.results.writers.targets import Protected, check_target, writing
from seavet.review.states import QARTOD, States, detected_states
from seavet.review.vetted_table import vetted_tables
from seavet.review.vetting import Review

SUFFIXES = (".csv", ".parquet", ".xlsx", ".nc")


@dataclass(frozen=True)
class Exported:
    files: tuple[Path, ...]  # the export, and then a CSV file's provenance
    rows: int
    warnings: tuple[Note, ...]  # for whoever asked for the export; the provenance has them too

    def __str__(self) -> str:
        beside = f", and its provenance to {self.files[1]}" if len(self.files) > 1 else ""
        return f"Wrote {self.rows:,} rows to {self.files[0]}{beside}."


def export(
    reviews: Sequence[Review], path: Path, *, scale: str = "qartod", protected: Protected = ()
) -> Exported:
    """Write the vetted flags with their provenance, whole or not at all.

    Neither the reviews' own inputs nor the `protected` files are ever overwritten.
    """
    if not reviews:
        raise InputError("There is no dataset to export. Import one with `seavet detect`.")
    protected = list(protected)
    for review in reviews:
        tracks = review.findings.tracks
        protected += [*review.observations.sources, *(tracks.sources if tracks else ())]
    check_export(path, protected, scale=scale)
    table, warnings = vetted_tables(reviews), _warnings(reviews)
    if scale != "qartod":
        flags = get_scale(scale).from_qartod(table["qartod"].to_numpy())
        table.insert(list(table).index("qartod") + 1, scale, flags)
    if path.suffix.lower() == ".nc":
        table = table.assign(**_detector_flags(reviews, scale))
    files = _write(table, path, provenance_of(reviews, scale, warnings))
    return Exported(files, len(table), warnings)


def write_table(frame: pd.DataFrame, path: Path, protected: Protected = ()) -> None:
    """Write any table, less its index: whole or not at all, and never over one of `protected`."""
    _check_suffix(path)
    check_target(path, protected)
    _write(frame, path, None)


def check_export(
    path: Path, protected: Protected = (), *, scale: str = "qartod", new_folder: Path | None = None
) -> None:
    """Refuse now, before a long run, what `export` would refuse after it."""
    get_scale(scale)
    protected = list(protected)
    check_target(path, protected, new_folder)
    if _check_suffix(path) == ".csv":
        check_target(sidecar(path), protected, new_folder)


def _check_suffix(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"{path} has no known format. End its name in one of {', '.join(SUFFIXES)}."
        )
    return path.suffix.lower()


def _write(table: pd.DataFrame, path: Path, provenance: Provenance | None) -> tuple[Path, ...]:
    suffix = path.suffix.lower()
    with writing(path) as draft:
        if suffix == ".parquet":
            _write_parquet(table, draft, provenance)
        elif suffix == ".xlsx":
            from seavet.results.writers.excel import write_excel

            write_excel(table, draft, provenance)
        elif suffix == ".nc":
            from seavet.results.writers.netcdf import write_netcdf

            write_netcdf(table, draft, provenance)
        else:
            write_csv(table, draft)
            if provenance is not None:
                _write_sidecar(provenance, draft, sidecar(path))
                return path, sidecar(path)
    return (path,)


def _write_sidecar(provenance: Provenance, table: Path, path: Path) -> None:
    # Two files cannot be replaced in one step. The checksum tells whether they belong together.
    content = provenance | {"table_sha256": checksum(table)}
    with writing(path) as draft:
        draft.write_text(readable_json(content), encoding="utf-8")


def _write_parquet(table: pd.DataFrame, path: Path, provenance: Provenance | None) -> None:
    arrow = pa.Table.from_pandas(table, preserve_index=False)
    if provenance is not None:
        metadata = arrow.schema.metadata | {PROVENANCE_KEY: json.dumps(provenance)}
        arrow = arrow.replace_schema_metadata(metadata)
    pq.write_table(arrow, path)


def _detector_flags(reviews: Sequence[Review], scale: str) -> dict[str, States]:
    """What each detector said before the review. CF keeps these beside the aggregate flag."""
    starts = np.cumsum([0, *(len(review.observations) for review in reviews)])
    flags: dict[str, States] = defaultdict(lambda: np.full(starts[-1], 2, dtype=np.int8))
    for review, start in zip(reviews, starts, strict=False):
        missing = np.isnan(review.observations.values)
        for each in review.findings.detections:
            states = detected_states(
                missing, each.evaluated, each.flagged, each.screening.impossible
            )
            flags[detector_flag(each.detector.name)][start : start + len(states)] = QARTOD[states]
    return {name: get_scale(scale).from_qartod(each) for name, each in flags.items()}


def _warnings(reviews: Sequence[Review]) -> tuple[Note, ...]:
    doubtful = sum(
        int(np.sum(each.use_for_extremes & (each.qartod >= SUSPECT))) for each in reviews
    )
    stale = sum(int(each.standing.stale.sum()) for each in reviews)
    warnings = []
    if doubtful:
        warnings.append(
            warning(
                "open_flags",
                f"Flagged values that are open, deferred or of unknown cause: {doubtful:,}. They "
                "stay in the extremes, since dropping a real peak would lower a design value.",
            )
        )
    if stale:
        warnings.append(
            warning(
                "stale_decisions",
                f"Values that have changed since they were decided on: {stale:,}. Those decisions "
                "are marked stale and have no effect.",
            )
        )
    if any(each.observations.simulated for each in reviews):
        warnings.append(warning("simulated", "The data is simulated."))
    return tuple(warnings)
