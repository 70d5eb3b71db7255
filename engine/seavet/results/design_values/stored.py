"""A dataset's settings in its workspace, which the page writes and the report reads."""

from typing import TYPE_CHECKING

from seavet.core.errors import ParameterError
from seavet.methods.extremes.design import DesignSettings
from seavet.workspace.catalogue import named

if TYPE_CHECKING:
    from seavet.workspace import Workspace


def saved_settings(workspace: "Workspace", dataset: str) -> DesignSettings:
    """What the page last showed for a dataset; the defaults if nothing usable is stored."""
    record = named(dataset, workspace.datasets())  # it may have been renamed or merged since
    names = [record.name, *record.aliases.names[::-1]] if record else [dataset]
    saved = (workspace.setting(f"extremes of {name}") for name in names)
    stored: dict[str, object] = next(filter(None, saved), {})
    try:
        # Settings that name no prior were saved before there was a choice, and keep their results.
        return DesignSettings().changed({"prior": "paper"} | stored if stored else {})
    except ParameterError:
        return DesignSettings()


def save_settings(workspace: "Workspace", dataset: str, settings: DesignSettings) -> None:
    workspace.save_setting(f"extremes of {dataset}", settings.as_dict())
