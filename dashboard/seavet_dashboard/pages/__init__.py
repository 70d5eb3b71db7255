"""The pages: what each is for and needs. A page's module loads when it is first opened."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from seavet.core.quantities import traits
from seavet.workspace import Dataset
from seavet.workspace.catalogue import siblings

if TYPE_CHECKING:
    from seavet_dashboard.frame.page import Page
    from seavet_dashboard.frame.session import Session

STEPS = ("Data", "Review", "Results", "Hand over")  # the order of the work


@dataclass(frozen=True)
class Entry:
    title: str
    purpose: str
    module: str  # in this package; `{family}` is that of the dataset's main detector
    needs: str = ""  # in words; empty for a page of the whole workspace
    suits: Callable[[Dataset], bool] = lambda dataset: True
    listed: bool = True
    optional_dataset: bool = False  # it uses the open dataset, but can do without
    step: str = "Data"
    first_choice: Callable[[Dataset | None], bool] = lambda dataset: True  # or else under "More"
    workspace_suits: Callable[[Sequence[Dataset]], bool] = lambda datasets: True
    station_module: str = ""  # in place of `module`, for a station of several variables
    per_variable: bool = False  # it is offered only for such a station

    @property
    def opens_dataset(self) -> bool:
        return bool(self.needs) or self.optional_dataset

    def fits(self, dataset: Dataset | None) -> bool:
        return not self.needs or (dataset is not None and self.suits(dataset))

    def applies(self, dataset: Dataset | None, datasets: Sequence[Dataset]) -> bool:
        """Whether the navigation offers it."""
        if self.per_variable and not (dataset and siblings(dataset, datasets)):
            return False
        return self.fits(dataset) and self.workspace_suits(datasets)

    def load(self, dataset: Dataset | None, whole: bool = False) -> "Callable[[Session], Page]":
        module = self.module.format(family=dataset.summary.family if dataset else "")
        module = self.station_module if whole and self.station_module else module
        return import_module(f"{__name__}.{module}.page").PAGE


def _is_hindcast(dataset: Dataset) -> bool:
    return dataset.summary.family == "hindcast"


def _is_record(dataset: Dataset) -> bool:
    return dataset.summary.family in ("hindcast", "series") and (
        not traits(dataset.details["quantity"]).circular
    )


def _is_timed_series(dataset: Dataset) -> bool:
    return _is_record(dataset) and dataset.summary.has_time


def _has_several_buoys(datasets: Sequence[Dataset]) -> bool:
    return sum(len(each.summary.stations) for each in datasets if _is_hindcast(each)) > 1


def _for_records(dataset: Dataset | None) -> bool:
    return dataset is not None and _is_record(dataset)


def _without_hindcast(dataset: Dataset | None) -> bool:
    return dataset is not None and not _is_hindcast(dataset)


def _never(dataset: Dataset | None) -> bool:
    return False


_PAIRS = "a buoy with its hindcast"
_RECORD = "a record in time, of one station or a few"

PAGES = {
    "home": Entry("Home", "The datasets, and what is left to review", "home"),
    "buoys": Entry(
        "Buoys", "Every buoy on one map: where is a hurricane model needed?", "buoys",
        workspace_suits=_has_several_buoys,
    ),
    "datasets": Entry(
        "Datasets", "Each record's deliveries: rename, merge, remove, restore", "datasets",
        first_choice=_never,
    ),
    "import": Entry("Import", "Add files to the workspace", "upload", listed=False),
    "review": Entry(
        "Review", "Decide on the flags", "{family}", "a dataset", step="Review",
        station_module="station",
    ),
    "variable": Entry(
        "Variable", "One variable of the station, with its thresholds", "{family}", "a dataset",
        step="Review", per_variable=True,
    ),
    "compare": Entry(
        "Compare", "The four methods side by side", "compare", _PAIRS, _is_hindcast,
        step="Review", first_choice=_never,
    ),
    "tuning": Entry(
        "Tuning", "Choose thresholds on evidence", "tuning", "a dataset", step="Review"
    ),
    "calibration": Entry(
        "Calibration", "What the flags do to the calibration", "calibration", _PAIRS, _is_hindcast,
        step="Results",
    ),
    "extremes": Entry(
        "Extremes", "Return values, from vetted data", "extremes", optional_dataset=True,
        step="Results", first_choice=_for_records,
    ),
    "gaps": Entry(
        "Gaps", "Fill the gaps, and test how well", "gaps", _RECORD, _is_timed_series,
        step="Results", first_choice=_without_hindcast,
    ),
    "climate": Entry(
        "Climate", "Monthly, daily and fitted", "climate", _RECORD, _is_timed_series,
        step="Results", first_choice=_without_hindcast,
    ),
    "history": Entry("History", "Who decided what, when and why", "history", step="Hand over"),
}  # fmt: skip
