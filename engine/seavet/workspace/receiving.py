"""Adding one delivery to one record of a draft."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from seavet.core.errors import InputError, WorkspaceError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.wording import counted
from seavet.review.decisions import Marks, same_values
from seavet.workspace.catalogue import Aliases, Dataset
from seavet.workspace.corrections import Correction, find_correction, same_source, shared_values
from seavet.workspace.deliveries import Delivery
from seavet.workspace.draft import Draft, named_as
from seavet.workspace.overlay import in_unit, locate, on_times_of, overlay
from seavet.workspace.pieces import add_up, corrections_by, following, in_force, with_agreeing

# "replace" drops the record's other rows; "fill" adds only the rows that the record lacks.
Mode = Literal["add", "replace", "fill"]
STATED = ("timezone", "unit")


@dataclass(frozen=True)
class Terms:
    mode: Mode = "add"
    given: Mapping[str, str] = field(default_factory=dict)  # those of STATED that the user stated
    fingerprint: str = ""
    context: bool = False
    name: str | None = None  # what the user called it


@dataclass(frozen=True)
class Receipt:
    """What a delivery did to a record. `place` puts the delivery's own marks on the record."""

    record: int
    name: str
    rows: int
    added: int
    unchanged: int = 0
    changed: int = 0
    dropped: int = 0
    notes: Sequence[Note] = ()
    delivery: int | None = None  # its number in the record, if taking it back would restore values
    place: Callable[[Marks], Marks] = lambda marks: marks
    station: str | None = None
    kept: bool = False  # the record has kept its own values where they differ

    @property
    def is_whole(self) -> bool:
        """Whether the record is this delivery and nothing else."""
        return self.added == self.rows

    def __str__(self) -> str:
        changed = "changed in the file and not taken" if self.kept and self.changed else "changed"
        dropped = f", {self.dropped:,} dropped" * bool(self.dropped)
        return (
            f"{self.name}: {counted(self.added, 'row')} added, {self.unchanged:,} unchanged, "
            f"{self.changed:,} {changed}{dropped}. The record has {counted(self.rows, 'row')}."
        )


def begin(draft: Draft, arrived: Observations, terms: Terms) -> Receipt:
    """Start a record."""
    delivery = _delivery(draft, arrived, terms)
    taken = {name for each in draft.live for name in (each.name, *each.aliases.names)}
    name = free_name(
        arrived.name, arrived.variable, taken | ({arrived.name} if terms.context else set())
    )
    record = Dataset(draft.next_id(), name, "", "", context=terms.context, deliveries=(delivery,))
    record = draft.put_table(record, arrived, "delivery")
    return Receipt(record.id, name, len(arrived), len(arrived), station=record.station)


def receive(draft: Draft, record: Dataset, arrived: Observations, terms: Terms) -> Receipt:
    """Add to a record. `arrived` has the record's stations already."""
    if terms.mode == "replace" and record.station is None and len(arrived.station_slices) == 1:
        raise InputError(
            f"This is one station of {record.name}, and `replace=` would drop all the others."
        )
    notes = []
    if arrived.variable != record.variable:
        said = f"The column {arrived.variable} is taken to be the record's {record.variable}."
        notes.append(Note("variable_recognised", said))
        record = replace(record, aliases=record.aliases | Aliases(variables=[arrived.variable]))
    record = replace(record, context=record.context and terms.context)
    arrived = replace(arrived, variable=record.variable)
    if not arrived.has_time and terms.mode == "add":
        terms = replace(terms, mode="replace")
    draft.pack(arrived)  # a damaged table that is delivered again is whole from here on
    receiver = _fill if terms.mode == "fill" else _add
    try:
        receipt = receiver(draft, record, arrived, terms)
    except WorkspaceError:
        record = _salvaged(draft, record, arrived, terms, notes)
        receipt = receiver(draft, record, arrived, terms)
    return replace(receipt, notes=[*notes, *receipt.notes], station=record.station)


def free_name(name: str, variable: str, taken: set[str]) -> str:
    candidates = [name, f"{name} {variable}"]
    candidates += [f"{name} ({number})" for number in range(2, len(taken) + 3)]
    return next(candidate for candidate in candidates if candidate not in taken)


def _add(draft: Draft, record: Dataset, arrived: Observations, terms: Terms) -> Receipt:
    current, standing = draft.observations(record), in_force(record.deliveries)
    arrived = on_times_of(current, arrived)
    twins = [each for each in standing if same_source(each.sources, arrived.sources)]
    corrects = _corrections(draft, record, arrived, twins, terms)
    if arrived.unit is None:
        units = [each.unit for each in corrects.values()] + [e.details["unit"] for e in twins[::-1]]
        arrived = replace(arrived, unit=next(iter(units), current.unit))
    delivery = _delivery(draft, arrived, terms)
    delivery = replace(delivery, corrects=corrects)
    if terms.mode == "replace":
        delivery = replace(delivery, replaces=tuple(each.id for each in standing))
    deliveries = [*(_superseded(each, delivery) for each in record.deliveries), delivery]

    before, moved = current, np.zeros(len(arrived), dtype=bool)
    if corrects:
        pieces = draft.pieces(replace(record, deliveries=tuple(deliveries)))
        before = add_up(record.deliveries, pieces)[0]
        for number, correction in corrects.items():
            if correction.alters_values or correction.moves_times:
                moved |= locate(pieces[number], arrived) >= 0
    rows = locate(before, arrived)
    known = rows >= 0
    try:
        values = in_unit(arrived, before.unit).values
    except InputError:
        if terms.mode != "replace":
            raise
        values = arrived.values
    same = known & ~moved & same_values(before.values[rows], values)
    # A corrected zone puts some rows on top of others: the hour that summer time skips, or the
    # first hours of a delivery that is still to be corrected. Correcting that one uncovers them.
    kept = int(known.sum()) if terms.mode == "replace" else len(before)
    delivery = deliveries[-1] = replace(
        delivery,
        added=int((~known).sum()),
        unchanged=int(same.sum()),
        changed=int((known & ~same).sum()),
        dropped=max(0, len(current) - kept),
    )

    twin = next((each for each in reversed(standing) if _repeats(delivery, each)), None)
    # A batch reads its files again when its recipe changes, which makes none of them newer.
    rerun = twin is not None and bool(twin.fingerprint and terms.fingerprint)
    if twin and not (corrects or delivery.dropped) and (rerun or twin is standing[-1]):
        again = replace(twin, fingerprint=terms.fingerprint or twin.fingerprint)
        again = replace(again, description=delivery.description)
        record = replace(
            record, deliveries=tuple(again if e is twin else e for e in record.deliveries)
        )
        sources = tuple(dict.fromkeys((*current.sources, *arrived.sources)))
        draft.put_table(record, replace(current, sources=sources), "delivery")
        return Receipt(record.id, record.name, len(current), 0, len(arrived))
    if corrects or terms.mode == "replace":
        record = draft.rebuild(record, deliveries, "delivery")
    else:
        unit = current.unit or arrived.unit
        table = named_as(overlay([in_unit(current, unit), in_unit(arrived, unit)]), record)
        record = draft.put_table(replace(record, deliveries=tuple(deliveries)), table, "delivery")
    emptied = int((known & np.isnan(values) & np.isfinite(before.values[rows])).sum())
    counts = (delivery.added, delivery.unchanged, delivery.changed, delivery.dropped)
    notes = _notes(record, delivery, standing, emptied)
    place = len(deliveries) if delivery.changed or delivery.dropped else None
    return Receipt(record.id, record.name, record.summary.rows, *counts, notes, place)


def _fill(draft: Draft, record: Dataset, arrived: Observations, terms: Terms) -> Receipt:
    """The record keeps its values, zone and unit."""
    current = draft.observations(record)
    fitted = on_times_of(current, arrived)
    correction = find_correction(fitted, current)
    fitted = in_unit(correction.applied(fitted, current) if correction else fitted, current.unit)
    move = following(record.variable, {0: arrived}, {0: fitted})
    fitted = overlay([fitted])
    rows = locate(current, fitted)
    lacking = (rows < 0) & arrived.has_time
    unchanged = int(((rows >= 0) & same_values(current.values[rows], fitted.values)).sum())
    if lacking.any():
        extended = overlay([fitted.take(lacking), current])
        delivery = _delivery(draft, fitted.take(lacking), terms)
        record = replace(record, deliveries=(*record.deliveries, delivery))
        record = draft.put_table(record, in_unit(extended, fitted.unit), "delivery")
    counts = int(lacking.sum()), unchanged, int((rows >= 0).sum()) - unchanged
    return Receipt(
        record.id,
        record.name,
        record.summary.rows,
        *counts,
        kept=True,
        place=lambda marks: move(replace(marks, variable=record.variable))[0],
    )


def _delivery(draft: Draft, arrived: Observations, terms: Terms) -> Delivery:
    packed, instants = draft.pack(arrived), arrived.instants
    return Delivery(
        *(draft.next_id(), packed.file, packed.description, draft.begun_at, draft.reviewer),
        *(int(instants.min()), int(instants.max()), len(arrived)),
        given=terms.given,
        fingerprint=terms.fingerprint,
    )


def _repeats(new: Delivery, old: Delivery) -> bool:
    return new.file == old.file and new.details["unit"] == old.details["unit"]


def _superseded(old: Delivery, new: Delivery) -> Delivery:
    """Once a path has delivered something else, a batch must read its old content again."""
    rewritten = {each.path for each in old.sources} & {each.path for each in new.sources}
    return replace(old, fingerprint="") if rewritten else old


def _corrections(
    draft: Draft, record: Dataset, arrived: Observations, twins: Sequence[Delivery], terms: Terms
) -> dict[int, Correction]:
    current, standing = draft.observations(record), in_force(record.deliveries)
    share, count = shared_values(current, arrived)
    agrees = (share > 0.98 or not count) and arrived.unit in (None, current.unit)
    if agrees and not twins:
        return {}
    first, last = arrived.instants.min(), arrived.instants.max()
    near = {e.id for e in standing if e in twins or (e.first <= last and first <= e.last)}
    pieces = draft.pieces(record, near)
    found = corrections_by(arrived, pieces)
    for delivery in reversed(standing):  # the latest says how the record is read now
        if delivery.id in found and delivery not in twins and terms.mode != "replace":
            _check_not_forgotten(delivery, found[delivery.id], terms, record.name)
    if not found:
        return {}
    return with_agreeing(found, draft.pieces(record, {each.id for each in standing}))


def _check_not_forgotten(old: Delivery, correction: Correction, terms: Terms, name: str) -> None:
    """A later file that is read without the option that an earlier one needed corrects nothing."""
    relabelled = correction.changes_unit and correction.factor == 1
    for option, differs in (("timezone", correction.moves_times), ("unit", relabelled)):
        if differs and option in old.given and option not in terms.given:
            raise InputError(
                f"The file holds values of {name}, but {correction}. {old.label} was read with "
                f"`{option}={old.given[option]}`. Give that again, or give the right `{option}=` "
                "to correct the record."
            )


def _notes(record: Dataset, new: Delivery, earlier: Sequence[Delivery], emptied: int) -> list[Note]:
    notes = []
    if new.corrects:
        how = next(iter(new.corrects.values()))
        said = f"It is the same data {how}: the record is corrected, and decisions follow."
        notes.append(Note("record_corrected", said))
        left = _uncorrected(in_force(record.deliveries[:-1]), new)
        if left and not new.replaces and (how.moves_times or how.alters_values):
            said = (
                f"{counted(len(left), 'other delivery is', 'other deliveries are')} left as read "
                f"(first: {left[0].label}). Deliver again any that has the same fault."
            )
            notes.append(warning("others_not_corrected", said))
    elif new.changed > max(2, 0.7 * (new.changed + new.unchanged)) and not new.replaces:
        said = (
            f"It disagrees with {record.name} throughout, and its values now stand. If it is "
            "another station, take the delivery back and give `name=`."
        )
        notes.append(warning("record_contradicted", said))
    if new.dropped:
        fate = "dropped" if new.replaces else "covered by others at the same times"
        said = f"{counted(new.dropped, 'row is', 'rows are')} {fate}; their decisions are kept."
        notes.append(warning("rows_dropped", said))
    if emptied:
        said = f"It is blank at {counted(emptied, 'time')} where the record had a value."
        notes.append(warning("values_emptied", said))
    if (
        (zone := earlier[-1].given.get("timezone"))
        and "timezone" not in new.given
        and not new.corrects
    ):
        said = f"{earlier[-1].label} was read with `timezone={zone}`, and this delivery was not."
        notes.append(warning("zone_not_repeated", said))
    return notes


def _uncorrected(earlier: Sequence[Delivery], new: Delivery) -> list[Delivery]:
    """Those that neither this correction reaches, nor one with the same zone and unit did."""
    alike = [each for each in earlier if new.given and each.given == new.given] + [new]
    done = {number for each in alike for number in (each.id, *each.corrects)}
    return [each for each in earlier if each.id not in done]


def _salvaged(
    draft: Draft, record: Dataset, arrived: Observations, terms: Terms, notes: list[Note]
) -> Dataset:
    """A record with a damaged table, made again from those that are whole."""
    lost = [each for each in record.deliveries if not draft.tables.is_intact(each.file)]
    kept = [each for each in record.deliveries if each not in lost]
    if draft.tables.is_intact(record.file):
        whole = _delivery(draft, draft.observations(record), Terms())
        said = "A delivery's table was damaged. The record is whole, and is now one delivery."
        notes.append(warning("deliveries_lost", said))
        return draft.put(replace(record, deliveries=(whole,)))
    record = replace(
        record, deliveries=tuple(kept if in_force(kept) else [_delivery(draft, arrived, terms)])
    )
    if gone := [each for each in lost if not same_source(each.sources, arrived.sources)]:
        said = (
            f"The table of {gone[0].label} was damaged, and its rows are missing. Deliver it again."
        )
        notes.append(warning("deliveries_lost", said))
    table = add_up(record.deliveries, draft.pieces(record))[0]
    return draft.put_table(record, named_as(table, record))
