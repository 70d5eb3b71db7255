"""Running a batch: what is up to date is skipped, and each result is stored as it arrives.

Workers read and examine the files. A file that is all there is of its record is stored at once.
The others are added to their records, which the workers then examine whole.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from seavet.batch.jobs import Examination, Job, Product, fingerprint, plan_jobs
from seavet.batch.workers import Runner, runner
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.progress import Progress, silent
from seavet.detectors.recipe import Recipe
from seavet.workspace import Dataset, Workspace, intake, staging
from seavet.workspace.catalogue import siblings
from seavet.workspace.draft import Draft
from seavet.workspace.packing import PackedTable, described, unpack_observations
from seavet.workspace.receiving import Receipt


@dataclass(frozen=True)
class Outcome:
    name: str
    files: tuple[Path, ...]
    status: Literal["done", "unchanged", "failed"]
    datasets: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    failure: str | None = None
    receipts: tuple[Receipt, ...] = ()


@dataclass
class _Group:
    """Jobs whose records overlap, so that they are stored together or not at all."""

    jobs: list[Job]
    records: set[int]


def run_batch(
    files: Sequence[Path],
    recipe: Recipe,
    workspace: Workspace,
    reviewer: str,
    *,
    name: str | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> list[Outcome]:
    """An outcome for each station, in the order of `files`. Only this process writes.

    `name` makes the files that name no station one. A name in the recipe is that of the station
    that it was tuned on, and is not used.
    """
    options = {key: value for key, value in recipe.input.items() if key != "name"}
    recipe = replace(recipe, input=options | ({"name": name} if name else {}))
    jobs, batch = plan_jobs(files, recipe), _Batch(workspace, reviewer, progress)
    due = list(filter(None, map(batch.if_due, jobs)))
    with runner(scheduler, workers) as run:
        with closing(run(due)) as products:
            for done, (job, product) in enumerate(zip(due, products, strict=True), 1):
                batch.receive(job, product)
                progress(done / len(due), f"{done} of {len(due)} stations")
        batch.examine_the_grown(run)
    return [batch.outcomes[job.files] for job in jobs]


class _Batch:
    def __init__(self, workspace: Workspace, reviewer: str, progress: Progress) -> None:
        self._workspace, self._progress = workspace, progress
        self._draft = workspace.draft(reviewer)
        self._waiting: list[_Group] = []
        self.outcomes: dict[tuple[Path, ...], Outcome] = {}

    def if_due(self, job: Job) -> Job | None:
        self._progress(0.0, f"Checking {job.name}")
        try:
            job = replace(job, fingerprint=fingerprint(job))
        except InputError as error:
            self._fail(job, str(error))
            return None
        current = [
            record
            for record in self._workspace.records()
            if any(each.fingerprint == job.fingerprint for each in record.deliveries)
        ]
        # What was removed or taken back by hand stays so, until its file changes.
        kept = [each for each in current if not each.removed]
        if not current or not all(map(self._workspace.is_whole, kept)):
            return job
        names = tuple(each.name for each in kept)
        self.outcomes[job.files] = Outcome(job.name, job.files, "unchanged", names)
        return None

    def receive(self, job: Job, product: Product) -> None:
        if product.table is None:
            self._fail(job, product.failure)
            return
        draft, terms = self._draft, intake.terms_of(job.recipe.input, "add", job.fingerprint)
        observations = unpack_observations(product.table.content, product.table.description)
        try:
            with draft.attempt() as touched:
                stored = staging.stage(
                    draft, [observations], lambda *_: job.recipe, terms, job.tracks
                )
        except InputError as error:
            self._fail(job, str(error))
            return
        record = draft.records[stored.receipts[0].record]
        whole = len(touched) == 1 and _is_as_read(record, product.table, job, draft)
        notes = product.notes if whole else observations.notes
        notes += (*stored.notes, *intake.receipt_notes(stored.receipts))
        self.outcomes[job.files] = Outcome(
            job.name, job.files, "done", tuple(stored.names), notes, None, tuple(stored.receipts)
        )
        joined = [each for each in self._waiting if each.records & touched]
        if whole and product.summary and not joined:
            draft.put_summary(record.id, *product.summary)
            self._workspace.commit(draft, touched)
            return
        jobs = [each for group in joined for each in group.jobs]
        self._waiting = [each for each in self._waiting if each not in joined]
        self._waiting.append(_Group([*jobs, job], touched.union(*(e.records for e in joined))))

    def examine_the_grown(self, run: Runner) -> None:
        draft, groups = self._draft, self._waiting
        due = [[e for e in staging.due_records(draft) if e.id in each.records] for each in groups]
        tasks = [_examination(record, draft) for records in due for record in records]
        with closing(run(tasks)) as products:
            for done, (group, records) in enumerate(zip(groups, due, strict=True), 1):
                self._finish(group, [(record, next(products)) for record in records])
                self._progress(done / len(groups), f"{done} of {len(groups)} records")

    def _finish(self, group: _Group, results: Sequence[tuple[Dataset, Product]]) -> None:
        failed = [(record, each.failure) for record, each in results if each.summary is None]
        if len(failed) == len(results) or any(each.id in self._draft.base for each, _ in failed):
            for job in group.jobs:
                self._fail(job, failed[0][1])
            return
        notes = [intake.not_fitted(f"Station {e.name}", str(failure)) for e, failure in failed]
        for record, product in results:
            if product.summary:
                self._draft.put_summary(record.id, *product.summary)
                notes += [each for each in product.notes if each not in record.details["notes"]]
        kept = group.records - {record.id for record, _ in failed}
        self._workspace.commit(self._draft, kept)
        for job in group.jobs:
            outcome = self.outcomes[job.files]
            self.outcomes[job.files] = replace(
                outcome,
                datasets=tuple(each.name for each in outcome.receipts if each.record in kept),
                notes=(*outcome.notes, *(notes if job is group.jobs[-1] else ())),
            )

    def _fail(self, job: Job, failure: str | None) -> None:
        self.outcomes[job.files] = Outcome(job.name, job.files, "failed", failure=failure)


def _is_as_read(record: Dataset, table: PackedTable, job: Job, draft: Draft) -> bool:
    """Whether the worker has examined just what the record now holds."""
    same = (
        record.file == table.file and record.details["unit"] == described(table.description)["unit"]
    )
    same_tracks = "tracks" in job.recipe.input or record.tracks is None
    return same and same_tracks and not siblings(record, draft.live)


def _examination(record: Dataset, draft: Draft) -> Examination:
    station = (record, *siblings(record, draft.live))
    tables = [PackedTable(draft.tables.read(each.file), each.description) for each in station]
    return Examination(tables, record.recipe, draft.tables.tracks(record))
