"""Records' observations and findings, kept in memory for as long as there is room."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Generic, TypeVar

from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.review.findings import Findings
from seavet.workspace.cache import FindingsCache
from seavet.workspace.catalogue import Dataset
from seavet.workspace.tables import Tables

T = TypeVar("T")
_FEWEST_KEPT, _KEPT_ROWS = 8, 5_000_000


class Loader:
    """`beside` is always the other variables of the dataset's station, which bear on its flags."""

    def __init__(self, folder: Path) -> None:
        self._tables = Tables(folder)
        self.cache = FindingsCache(folder)
        self._observations: _Recent[Observations] = _Recent(len)
        self._findings: _Recent[Findings] = _Recent(lambda each: len(each.observations))

    def observations(self, dataset: Dataset) -> Observations:
        known = self._observations.get(dataset.id, dataset.version)
        observations = known or self._tables.observations(dataset)
        self._observations.put(dataset.id, dataset.version, observations)
        return observations

    def in_memory(self, dataset: Dataset, beside: Sequence[Dataset]) -> Findings | None:
        return self._findings.get(dataset.id, _version(dataset, beside))

    def findings(self, dataset: Dataset, beside: Sequence[Dataset], progress: Progress) -> Findings:
        findings = self.in_memory(dataset, beside)
        if findings is None:
            findings = self._from_disk(dataset, beside, progress)
        elif findings.recipe != dataset.recipe:
            findings = findings.with_recipe(dataset.recipe, progress)
        self.remember(dataset, beside, findings)
        return findings

    def keep(self, dataset: Dataset, beside: Sequence[Dataset], findings: Findings) -> None:
        """Remember them, and write them to the cache too."""
        self.remember(dataset, beside, findings)
        for detection in findings.detections:
            self.cache.write(dataset.id, _version(dataset, beside), detection)

    def remember(self, dataset: Dataset, beside: Sequence[Dataset], findings: Findings) -> None:
        self._findings.put(dataset.id, _version(dataset, beside), findings)

    def _from_disk(
        self, dataset: Dataset, beside: Sequence[Dataset], progress: Progress
    ) -> Findings:
        companions = tuple(map(self.observations, beside))
        observations = replace(self.observations(dataset), companions=companions)
        version, recipe = _version(dataset, beside), dataset.recipe
        cached = [self.cache.read(dataset.id, version, observations, e) for e in recipe.detectors]
        known = Findings(
            observations, recipe, tuple(filter(None, cached)), self._tables.tracks(dataset)
        )
        findings = known.with_recipe(recipe, progress)
        for old, new in zip(cached, findings.detections, strict=True):
            if old is None or old.needs_refit(new.parameters):
                self.cache.write(dataset.id, version, new)
        return findings


def _version(dataset: Dataset, beside: Sequence[Dataset]) -> Hashable:
    return dataset.version, *(each.version for each in beside)


class _Recent(Generic[T]):
    """One version of each record. The one that was used longest ago makes room."""

    def __init__(self, rows: Callable[[T], int]) -> None:
        self._rows = rows
        self._kept: dict[int, tuple[Hashable, T]] = {}
        self._lock = threading.Lock()

    def get(self, number: int, version: Hashable) -> T | None:
        known, value = self._kept.get(number, (None, None))
        return value if known == version else None

    def put(self, number: int, version: Hashable, value: T) -> None:
        with self._lock:
            kept = self._kept
            kept.pop(number, None)
            kept[number] = (version, value)
            while (
                len(kept) > _FEWEST_KEPT
                and sum(self._rows(e) for _, e in kept.values()) > _KEPT_ROWS
            ):
                del kept[next(iter(kept))]
