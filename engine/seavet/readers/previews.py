"""A look at a file before it is imported, so that its columns can be checked and corrected."""

from dataclasses import dataclass

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.readers.columns.measurements import choose_measurements
from seavet.readers.columns.roles import find_frame_roles
from seavet.readers.opening import Readable, open_table
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.report import Report
from seavet.readers.reading import assemble, checked_options, part_of

PREVIEW_ROWS = 10


@dataclass(frozen=True)
class Preview:
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]  # the first few, as text
    row_count: int
    # The recognised columns, by the name of the ReadOptions field that would choose them: value,
    # reference, time, station, latitude, longitude, elevation. Several are joined by commas.
    roles: dict[str, str]
    notes: tuple[Note, ...]
    problem: str | None = None  # why the file cannot be imported with these options


def preview(
    path: Readable, options: ReadOptions | None = None, family: str | None = None
) -> Preview:
    """Raises `InputError` only if the file holds no table at all."""
    options = options or ReadOptions()
    report = Report()
    raw = open_table(path, options, report)
    head = raw.frame.head(PREVIEW_ROWS).astype("str").fillna("")
    roles, problem = None, None
    try:
        options = checked_options(options)
        roles = find_frame_roles(raw, options)
        choose_measurements(raw, roles, options, family, None)
    except InputError:
        pass  # the import below says why
    try:
        notes = assemble([part_of(raw, options, family, report)], options, family, report).notes
    except InputError as error:
        notes, problem = report.notes, str(error)
    chosen = roles.chosen if roles else {}
    return Preview(
        columns=tuple(raw.names),
        rows=tuple(head.itertuples(index=False, name=None)),
        row_count=len(raw.frame),
        roles={role: ",".join(names) for role, names in chosen.items()},
        notes=notes,
        problem=problem,
    )
