"""Running a batch: what is up to date is skipped, and each result is stored as it arrives."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from seavet.batch.jobs import Job, Product, fingerprint, plan_jobs
from seavet.batch.workers import runner
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.progress import Progress, silent
from seavet.detectors.recipe import Recipe
from seavet.workspace import Dataset, Workspace
from seavet.workspace.importing import updated_by


@dataclass(frozen=True)
class Outcome:
    name: str
    files: tuple[Path, ...]
    status: Literal["done", "unchanged", "failed"]
    datasets: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    failure: str | None = None


def run_batch(
    files: Sequence[Path],
    recipe: Recipe,
    workspace: Workspace,
    reviewer: str,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> list[Outcome]:
    """An outcome for each station, in the order of `files`. Only this process writes."""
    if "name" in recipe.input:
        recipe = replace(recipe, input={k: v for k, v in recipe.input.items() if k != "name"})
    jobs, datasets = plan_jobs(files, recipe), workspace.datasets()
    strays = _strays(datasets, jobs)
    outcomes: dict[tuple[Path, ...], Outcome] = {}
    due = []
    for job in jobs:
        progress(0.0, f"Checking {job.name}")
        try:
            job = replace(job, fingerprint=fingerprint(job), strays=strays)
        except InputError as error:
            outcomes[job.files] = Outcome(job.name, job.files, "failed", failure=str(error))
            continue
        current = [each for each in datasets if each.fingerprint == job.fingerprint]
        if current and all(map(workspace.is_whole, current)):
            names = tuple(each.name for each in current)
            outcomes[job.files] = Outcome(job.name, job.files, "unchanged", names)
        else:
            due.append(job)
    with runner(scheduler, workers) as run, closing(run(due)) as products:
        for done, (job, product) in enumerate(zip(due, products, strict=True), 1):
            others = list(outcomes.values())
            outcomes[job.files] = _store(job, product, workspace, reviewer, others)
            progress(done / len(due), f"{done} of {len(due)} stations")
    return [outcomes[job.files] for job in jobs]


def _store(
    job: Job, product: Product, workspace: Workspace, reviewer: str, others: Sequence[Outcome]
) -> Outcome:
    failure = product.failure or _clash(product, workspace, others)
    if failure:
        return Outcome(job.name, job.files, "failed", failure=failure)
    names = workspace.add_parcels(product.parcels, reviewer)
    return Outcome(job.name, job.files, "done", tuple(names), product.notes)


def _clash(product: Product, workspace: Workspace, others: Sequence[Outcome]) -> str | None:
    """Two files of one batch must not take each other's place."""
    datasets = workspace.datasets()
    for parcel in product.parcels:
        dataset = updated_by(parcel, datasets)
        for other in others:
            if dataset and dataset.name in other.datasets:
                return (
                    f"It holds the same station and period as {other.files[0]}, which it would "
                    "replace. If they are different stations, give the files different names."
                )
    return None


def _strays(datasets: Sequence[Dataset], jobs: Sequence[Job]) -> tuple[Dataset, ...]:
    names = {job.name for job in jobs}
    return tuple(
        replace(each, flags=b"")
        for each in datasets
        if each.details["station_assumed"]
        and not names & set(each.summary.stations)
        and not any(Path(source.path).exists() for source in each.details["sources"][:1])
    )
