"""`seavet datasets`: list a workspace's records, and rename, merge, remove or restore them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.core.errors import InputError, suggest
from seavet.core.wording import counted, listed
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, Reviewer, WorkspaceFolder, reviewer_name

if TYPE_CHECKING:
    from seavet.workspace import Workspace

# Each action, with the names that it takes.
_ACTIONS = {
    "list": (),
    "rename": ("NAME", "NEW"),
    "merge": ("NAME", "INTO"),
    "remove": ("NAME",),
    "restore": ("NAME",),
}
_HEADINGS = ("delivery", "file", "from", "to", "added", "unchanged", "changed", "by", "on", "")


def datasets(
    folder: WorkspaceFolder,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ACTION NAME...]", help="With none, list.", show_default=False),
    ] = None,
    delivery: Annotated[
        int | None,
        typer.Option(metavar="N", help="With remove or restore: only this delivery, as listed."),
    ] = None,
    as_json: AsJson = False,
    reviewer: Reviewer = None,
) -> None:
    """List the records and their deliveries; rename, merge, remove or restore.

    \b
    rename NAME NEW            give a dataset or a station another name
    merge NAME INTO            join one to another; the newer delivery wins
    remove NAME                take it out of the review; nothing is deleted
    restore NAME               bring back what was removed or merged
    remove NAME --delivery N   take back one delivery, or its --replace
    restore NAME --delivery N  make that delivery's values stand again
    """
    from seavet.workspace import Workspace, editing

    words = words or ["list"]
    if str(folder) in _ACTIONS and not Workspace.exists(folder) and words != ["list"]:
        folder, words = Path(words[0]), [str(folder), *words[1:]]  # the action may come first
    action, *names = words
    if action not in _ACTIONS:
        raise InputError(f"'{action}' is no action. {suggest(action, _ACTIONS)}")
    if len(names) != len(_ACTIONS[action]):
        usage = " ".join([action, *_ACTIONS[action]])
        raise InputError(f"Write it as: seavet datasets WORKSPACE {usage}")
    if delivery is not None and action not in ("remove", "restore"):
        raise InputError("--delivery goes with remove or restore.")
    workspace = Workspace(folder)
    if action != "list":
        edit, arguments = getattr(editing, action), [*names, *[delivery] * (delivery is not None)]
        with console.progress("Detecting") as progress:
            did = workspace.change(
                lambda draft: edit(draft, *arguments), reviewer_name(reviewer), progress
            )
        (console.note if as_json else console.result)(did)
    if as_json:
        console.print_json(_listing(workspace))
    elif action == "list":
        _print(_listing(workspace))


def _listing(workspace: "Workspace") -> dict[str, list[dict[str, Any]]]:
    from seavet.workspace.overview import overview

    return overview(workspace.records(), workspace.journal.read())


def _print(listing: dict[str, list[dict[str, Any]]]) -> None:
    if not listing["datasets"]:
        console.note("The workspace holds no data. Add some with `seavet detect`.")
    records = listing["datasets"]
    for each, following in zip(records, [*records[1:], None], strict=True):
        unit = f" in {each['unit']}" if each["unit"] else ""
        stations = each["stations"]
        where = stations[0] if len(stations) == 1 else counted(len(stations), "station")
        signed = f" Signed off up to {each['signed_off_to']}." * bool(each["signed_off_to"])
        console.result(
            f"{each['name']}{' (simulated)' * each['simulated']}: {counted(each['rows'], 'row')} "
            f"of {each['variable']}{unit} at {where}; {each['reviewed']:,} of "
            f"{counted(each['events'], 'event')} reviewed.{signed}"
        )
        console.warn(*filter(None, [each["warning"]]))
        # The variables of a station mostly came in the same files, which are then listed once.
        if following is None or _rows(following["deliveries"]) != _rows(each["deliveries"]):
            console.print_table(_HEADINGS, _rows(each["deliveries"]), right=_HEADINGS[4:7])
            console.result()
    if listing["context"]:
        console.result(f"Context, not vetted: {listed(e['name'] for e in listing['context'])}.")
    for each in listing["removed"]:
        fate = f"merged into {each['merged_into']}" if each["merged_into"] else "removed"
        console.result(f"{each['name']} ({counted(each['rows'], 'row')}) was {fate}.")


def _rows(deliveries: Sequence[dict[str, Any]]) -> list[tuple[Any, ...]]:
    return [
        (
            *(each["number"], listed(each["files"], 2), each["start"], each["end"]),
            *(f"{each[count]:,}" for count in ("added", "unchanged", "changed")),
            *(each["reviewer"], each["delivered_at"][:10], each["remark"]),
        )
        for each in deliveries
    ]
