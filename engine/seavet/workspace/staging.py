"""From what was read to changed records in a draft, and from those to findings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.review.findings import Findings, find
from seavet.storms.tracks import Tracks
from seavet.workspace import editing
from seavet.workspace.catalogue import Aliases, Dataset, siblings, summarise
from seavet.workspace.draft import Draft
from seavet.workspace.identity import Identity, Way, identify
from seavet.workspace.overlay import at_station
from seavet.workspace.receiving import Receipt, Terms, begin, receive
from seavet.workspace.routing import RecipeFor, route


@dataclass
class Stored:
    """What became of a delivery."""

    names: list[str]  # the datasets that it went to
    notes: list[Note]
    receipts: list[Receipt] = field(default_factory=list)


def stage(
    draft: Draft,
    variables: Sequence[Observations],
    recipe_for: RecipeFor,
    terms: Terms,
    tracks: Tracks | None = None,
    context: Sequence[Observations] = (),
) -> Stored:
    """Add variables that were read together, and so are of the same stations, to their records."""
    columns, notes = [*variables, *context], list[Note]()
    own = list(variables[0].station_slices)
    if len(own) == 1:
        way: Way = "export" if terms.mode == "fill" else "batch" if terms.fingerprint else "file"
        station, notes = _settle_station(draft, identify(variables, draft, way))
        if station != own[0]:
            name = next((each.name for each in draft.live if each.station == station), station)
            columns = [replace(at_station(each, station), name=name) for each in columns]
    beside, receipts = [each.variable for each in columns], []
    for column in columns[: len(variables)]:
        for part, record in list(route(column, beside, recipe_for, draft)):
            earlier = record if record and record.recipe_text else None
            recipe = recipe_for(part, earlier).for_variable(part.variable)
            receipt = receive(draft, record, part, terms) if record else begin(draft, part, terms)
            stored = draft.records[receipt.record]
            if terms.mode != "fill" or not record:
                draft.put_settings(stored, recipe, tracks)
            elif tracks and not record.tracks:
                draft.put_settings(stored, stored.recipe, tracks)
            receipts.append(receipt if columns[0] is variables[0] else _moved_to(receipt, part))
    for column in columns[len(variables) :]:
        for part, record in list(route(column, beside, None, draft)):
            unvetted = replace(terms, context=True)
            try:
                receive(draft, record, part, unvetted) if record else begin(draft, part, unvetted)
            except InputError as error:
                notes.append(warning("context_left_out", f"{part.variable} is left out. {error}"))
    if len(receipts) == 1 and terms.name:
        _answer_to(draft, draft.records[receipts[0].record], terms.name)
    return Stored([each.name for each in receipts], notes, receipts)


def stage_findings(draft: Draft, findings: Sequence[Findings]) -> list[str]:
    """Findings that turn out to be of a whole record are used as they are."""
    names, whole = [], []
    for each in findings:
        observations = replace(each.observations, companions=())
        stored = stage(draft, [observations], lambda *_, own=each: own.recipe, Terms(), each.tracks)
        names += stored.names
        whole += [(receipt.record, each) for receipt in stored.receipts if receipt.is_whole]
    for number, each in whole:
        record, observations = draft.records[number], each.observations
        beside = [other.variable for other in siblings(record, draft.live)]
        if (
            (record.name, record.summary.stations, record.summary.rows)
            == (observations.name, list(observations.station_slices), len(observations))
            and beside == [other.variable for other in observations.companions]
            and (record.tracks is None) == (each.tracks is None)
        ):
            _adopt(draft, number, each)
    return names


def examine(draft: Draft, progress: Progress = silent) -> None:
    """Run the detectors of each record that has changed."""
    due = due_records(draft)
    for place, record in enumerate(due):
        examine_one(draft, record, share_of(progress, place, len(due), record.variable))


def due_records(draft: Draft) -> list[Dataset]:
    return [e for e in draft.live if e.id in draft.unexamined and not e.context]


def examine_one(draft: Draft, record: Dataset, progress: Progress = silent) -> None:
    observations, tracks = draft.with_companions(record), draft.tables.tracks(record)
    _adopt(draft, record.id, find(observations, record.recipe, tracks, progress))


def share_of(progress: Progress, place: int, count: int, what: str) -> Progress:
    """The progress of one of several jobs, as a part of the whole."""
    if count == 1:
        return progress
    progress(place / count, what)
    return lambda share, _: progress((place + share) / count, f"{what} ({place + 1} of {count})")


def _settle_station(draft: Draft, identity: Identity) -> tuple[str, list[Note]]:
    """The delivery's station, after joining those that it shows to be the same."""
    notes = list(identity.notes)
    for other in identity.others:
        if any(each.station == identity.station for each in draft.records.values()):
            editing.merge_stations(draft, other, identity.station)
        else:
            editing.rename_station(draft, other, identity.station)
        said = f"It holds values of {other}, which is therefore now part of {identity.station}."
        notes.append(Note("stations_joined", said))
    return identity.station, notes


def _moved_to(receipt: Receipt, part: Observations) -> Receipt:
    [station] = part.station_slices
    return replace(receipt, place=lambda marks: receipt.place(replace(marks, station=station)))


def _answer_to(draft: Draft, record: Dataset, name: str) -> None:
    if not any(name in (each.name, *each.aliases.names) for each in draft.live):
        draft.put(replace(record, aliases=record.aliases | Aliases(names=[name])))


def _adopt(draft: Draft, number: int, findings: Findings) -> None:
    draft.findings[number] = findings
    draft.put_summary(number, *summarise(findings))
