"""The pages: what each is for and needs. A page's module loads when it is first opened."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from seavet.core.quantities import traits
from seavet.workspace import Dataset

if TYPE_CHECKING:
    from seavet_dashboard.frame.page import Page
    from seavet_dashboard.frame.session import Session


@dataclass(frozen=True)
class Entry:
    title: str
    purpose: str
    module: str  # in this package; `{family}` is that of the dataset's main detector
    needs: str = ""  # in words; empty for a page of the whole workspace
    suits: Callable[[Dataset], bool] = lambda dataset: True
    listed: bool = True
    optional_dataset: bool = False  # it uses the open dataset, but can do without

    @property
    def opens_dataset(self) -> bool:
        return bool(self.needs) or self.optional_dataset

    def fits(self, dataset: Dataset | None) -> bool:
        return not self.needs or (dataset is not None and self.suits(dataset))

    def load(self, dataset: Dataset | None) -> "Callable[[Session], Page]":
        module = self.module.format(family=dataset.summary.family if dataset else "")
        return import_module(f"{__name__}.{module}.page").PAGE


def _is_hindcast(dataset: Dataset) -> bool:
    return dataset.summary.family == "hindcast"


def _is_record(dataset: Dataset) -> bool:
    return dataset.summary.family in ("hindcast", "series") and (
        not traits(dataset.details["quantity"]).circular
    )


def _is_timed_series(dataset: Dataset) -> bool:
    return _is_record(dataset) and dataset.summary.has_time


_PAIRS = "a buoy with its hindcast"
_RECORD = "a record in time, of one station or a few"

PAGES = {
    "home": Entry("Home", "The datasets, and what is left to review", "home"),
    "buoys": Entry("Buoys", "Every buoy on one map: where is a hurricane model needed?", "buoys"),
    "review": Entry("Review", "Decide on the flags", "{family}", "a dataset"),
    "compare": Entry("Compare", "The four methods side by side", "compare", _PAIRS, _is_hindcast),
    "calibration": Entry(
        "Calibration", "What the flags do to the calibration", "calibration", _PAIRS, _is_hindcast
    ),
    "extremes": Entry(
        "Extremes", "Return values, from vetted data", "extremes", optional_dataset=True
    ),
    "gaps": Entry("Gaps", "Fill the gaps, and test how well", "gaps", _RECORD, _is_timed_series),
    "climate": Entry("Climate", "Monthly, daily and fitted", "climate", _RECORD, _is_timed_series),
    "tuning": Entry("Tuning", "Choose thresholds on evidence", "tuning", "a dataset"),
    "history": Entry("History", "Who decided what, when and why", "history"),
    "import": Entry("Import", "Add files to the workspace", "upload", listed=False),
}
