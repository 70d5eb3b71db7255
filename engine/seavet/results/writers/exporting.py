"""Writing a table in the format that its file's name asks for."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Source
from seavet.detectors.series.qartod_parameters import CHECKS, flag_column
from seavet.methods.checks.flags import FAIL, NOT_EVALUATED, SUSPECT
from seavet.results.writers.cf import detector_flag, variable_name
from seavet.results.writers.delimited import write_csv
from seavet.results.writers.discovery import read_metadata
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
from seavet.results.writers.wide import BRIEF, stems_for, widened
from seavet.review.states import QARTOD, States, detected_states
from seavet.review.vetted_table import vetted_tables
from seavet.review.vetting import Review
from seavet.workspace.choosing import Scope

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
    reviews: Sequence[Review],
    path: Path,
    *,
    scale: str = "qartod",
    wide: bool | None = None,
    metadata: Path | None = None,
    stations: Collection[str] = (),
    protected: Protected = (),
) -> Exported:
    """Write the vetted flags with their provenance, whole or not at all.

    Unless `wide` says otherwise, the table is long, except for one station's several variables
    in NetCDF. `stations` narrows a network. Neither the reviews' own inputs nor the `protected`
    files are ever overwritten.
    """
    if not reviews:
        raise InputError("There is no dataset to export. Import one with `seavet detect`.")
    protected = list(protected)
    for review in reviews:
        tracks = review.findings.tracks
        protected += [*review.observations.sources, *(tracks.sources if tracks else ())]
    check_export(path, protected, scale=scale, metadata=metadata)
    netcdf, warnings = path.suffix.lower() == ".nc", _warnings(reviews)
    table = _long_table(reviews, scale, netcdf)
    if stations:
        table = table[table["station"].isin(stations)].reset_index(drop=True)
        for name in table.select_dtypes("category"):  # Parquet would keep the others' comments
            table[name] = table[name].cat.remove_unused_categories()
    edited = path.suffix.lower() in (".csv", ".xlsx")
    provenance = provenance_of(reviews, scale, warnings, stations, with_values=edited)
    variables = list(dict.fromkeys(each.observations.variable for each in reviews))
    if wide is None:
        one_series = table["station"].nunique() == 1 and not table["time"].hasnans
        wide = netcdf and one_series and len(variables) == len(reviews) > 1
    if wide:
        stems = stems_for(variables, list(table), variable_name if netcdf else str)
        table, provenance["columns"] = widened(table, stems, None if netcdf else BRIEF), stems
    elif metadata and len(reviews) > 1 and table["station"].nunique() == 1:
        raise InputError("A data centre wants each variable apart. Leave out `long=`.")
    if metadata is None:
        return Exported(_write(table, path, provenance), len(table), warnings)
    from seavet.results.writers.netcdf import write_netcdf

    with writing(path) as draft:
        warnings += tuple(write_netcdf(table, draft, provenance, read_metadata(metadata)))
    return Exported((path,), len(table), warnings)


def export_scope(
    scope: Scope,
    path: Path,
    *,
    scale: str = "qartod",
    wide: bool | None = None,
    metadata: Path | None = None,
) -> Exported:
    """Export a workspace's datasets. A bad path or option is refused before any is loaded."""
    check_export(path, inputs_of(scope), scale=scale, metadata=metadata)
    reviews = list(scope.reviews())
    with scope.watch(f"Writing {path.name}"):
        return export(
            reviews, path, scale=scale, wide=wide, metadata=metadata, stations=scope.stations
        )


def inputs_of(scope: Scope) -> list[Source]:
    return [source for dataset in scope.workspace.datasets() for source in dataset.sources]


def write_table(frame: pd.DataFrame, path: Path, protected: Protected = ()) -> None:
    """Write any table, less its index: whole or not at all, and never over one of `protected`."""
    _check_suffix(path)
    check_target(path, protected)
    _write(frame, path, None)


def check_export(
    path: Path,
    protected: Protected = (),
    *,
    scale: str = "qartod",
    metadata: Path | None = None,
    new_folder: Path | None = None,
) -> None:
    """Refuse now, before a long run, what `export` would refuse after it."""
    get_scale(scale)
    if metadata is not None:
        if _check_suffix(path) != ".nc":
            raise InputError(f"`metadata=` is for NetCDF. End the name of {path} in .nc.")
        read_metadata(metadata)
    protected = list(protected)
    check_target(path, protected, new_folder)
    if _check_suffix(path) == ".csv":
        check_target(sidecar(path), protected, new_folder)


def _long_table(reviews: Sequence[Review], scale: str, with_detectors: bool) -> pd.DataFrame:
    table = vetted_tables(reviews)
    for check in CHECKS:  # a dataset on which a test was not run has left gaps in its column
        for name in {flag_column(check), f"qartod_{flag_column(check)}"} & set(table):
            table[name] = table[name].fillna(NOT_EVALUATED).astype(np.int8)
    if scale != "qartod":
        flags = get_scale(scale).from_qartod(table["qartod"].to_numpy())
        table.insert(list(table).index("qartod") + 1, scale, flags)
    return table.assign(**_detector_flags(reviews, scale)) if with_detectors else table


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
    flags: dict[str, States] = defaultdict(
        lambda: np.full(starts[-1], NOT_EVALUATED, dtype=np.int8)
    )
    for review, start in zip(reviews, starts, strict=False):
        missing = np.isnan(review.observations.values)
        for each in review.findings.detections:
            states = detected_states(
                missing, each.evaluated, each.flagged, each.screening.impossible
            )
            own = flags[detector_flag(each.detector.name)][start : start + len(states)]
            own[:] = QARTOD[states]
            if each.result.failed is not None:
                own[each.result.failed] = FAIL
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
