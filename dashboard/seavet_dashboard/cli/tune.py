"""`seavet tune`: choose a detector's settings on evidence."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seavet.core.errors import InputError, suggest
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, Reviewer, Variable, option, reviewer_name
from seavet_dashboard.cli.plan import Plan, runs_detectors
from seavet_dashboard.cli.tune_evidence import Evidence, weighs_evidence

if TYPE_CHECKING:
    from seavet.detectors.detection import Detection
    from seavet.review.findings import Findings
    from seavet.review.vetting import Review
    from seavet.workspace import Workspace

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...|WORKSPACE", help="The observations, or a workspace.", show_default=False
    ),
]
Dataset = option(str, "NAME", "Which dataset of the workspace, where it has several.")
Detector = option(str, "M", "Which method to tune, where several run. Default: the first.")
RecipeFile = option(Path, "FILE", "Write the recommended settings: .toml, or .yaml for ioos_qc.")


@runs_detectors
@weighs_evidence
def tune(
    sources: Sources,
    plan: Plan,
    evidence: Evidence,
    dataset: Dataset = None,  # type: ignore[valid-type]
    variable: Variable = None,
    detector: Detector = None,  # type: ignore[valid-type]
    save_recipe: RecipeFile = None,  # type: ignore[valid-type]
    apply: Annotated[
        bool, typer.Option("--apply", help="Make them the settings of the workspace's dataset.")
    ] = False,
    as_json: AsJson = False,
    reviewer: Reviewer = None,
) -> None:
    """Choose thresholds from labels, or by planting errors.

    With neither, it lists what each threshold flags.
    """
    from seavet.results import tuning, writers
    from seavet.results.tuning.summary import recommended
    from seavet.review.vetting import Review
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.tune_output import Outcome

    reviewer = reviewer_name(reviewer)
    protected = [*sources, *filter(None, [evidence.intervals])]
    if save_recipe:
        writers.check_target(save_recipe, protected)
    workspace = Workspace(sources[0]) if len(sources) == 1 and sources[0].is_dir() else None
    if workspace is not None:
        before, review = _open(workspace, dataset, variable, plan)
    elif apply or dataset or variable or evidence.decisions:
        raise InputError(
            "--apply, --dataset, --variable and --decisions need a workspace, and not files."
        )
    else:
        before = plan.examine(sources)
        review = Review.of(before)
    findings = review.findings
    read_from = [*findings.observations.sources, *getattr(findings.tracks, "sources", ())]
    if save_recipe:
        writers.check_target(save_recipe, read_from)

    start, gap_hours = _detection(findings, detector), findings.recipe.gap_hours
    labels = evidence.labels(review)
    with console.progress("Tuning") as progress:
        swept = (
            None if evidence.plant else tuning.sweep(start, gap_hours=gap_hours, progress=progress)
        )
        tuned = evidence.tune(review, start, swept, labels, progress)
        chosen = recommended(tuned, start.parameters) if tuned else start.parameters
        recipe = findings.recipe.with_parameters(start.detector.name, chosen)
        after = findings.with_recipe(recipe, progress)
    old = next((each for each in before.detections if each.detector is start.detector), before.main)
    change = tuning.compare(old, _detection(after, detector), gap_hours)

    if save_recipe:
        console.warn(*writers.write_recipe([after], save_recipe, read_from))
        console.note(f"Wrote the recipe {save_recipe}.")
    if workspace is not None and apply and recipe != before.recipe:
        workspace.save_settings(after, reviewer)
        console.note(f"Applied the settings to {after.observations.name}.")
    elif apply:
        console.note("The settings stay as they are.")
    outcome = Outcome(start, swept, tuned, chosen, change)
    if as_json:
        console.print_json(outcome.as_dict())
    else:
        outcome.print()


def _open(
    workspace: "Workspace", name: str | None, variable: str | None, plan: Plan
) -> "tuple[Findings, Review]":
    """The dataset as it is saved, and its review under the flags."""
    from seavet.review.vetting import Review
    from seavet_dashboard.cli.choosing import one_review

    if plan.input:
        flags = ", ".join(f"--{each.replace('_', '-')}" for each in plan.input)
        raise InputError(f"A workspace's data has been read already. Leave out {flags}.")
    saved = one_review(workspace, name, variable)
    asked = plan.recipe() if plan.recipe_file else plan.applied_to(saved.findings.recipe)
    assert asked is not None
    with console.progress("Detecting") as progress:
        recipe = replace(asked, input=saved.findings.recipe.input)
        findings = saved.findings.with_recipe(recipe, progress)
    return saved.findings, Review.of(findings, saved.log, saved)


def _detection(findings: "Findings", method: str | None) -> "Detection":
    running = {each.detector.name: each for each in findings.detections}
    if method is not None and method not in running:
        raise InputError(f"--detector {method} is not being run. {suggest(method, running)}")
    return running[method or findings.recipe.method]
