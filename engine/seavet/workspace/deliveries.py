"""A delivery: one file's share of a record, kept as it came."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from seavet.core.observations import Source
from seavet.core.wording import listed
from seavet.workspace.corrections import Correction
from seavet.workspace.packing import described


@dataclass(frozen=True, eq=False)
class Delivery:
    id: int  # later deliveries have higher ones
    file: str
    description: str
    delivered_at: str
    reviewer: str
    first: int  # instants
    last: int
    added: int
    unchanged: int = 0
    changed: int = 0
    dropped: int = 0
    given: Mapping[str, str] = field(default_factory=dict)  # the zone and unit that the user stated
    fingerprint: str = ""  # tells a batch that it is up to date
    replaces: tuple[int, ...] = ()  # the deliveries whose rows it dropped
    corrects: Mapping[int, Correction] = field(default_factory=dict)  # by delivery
    withdrawn: bool = False
    station: str | None = None  # what its one station is called now, if that has changed

    @cached_property
    def details(self) -> dict[str, Any]:
        """The fields of its Observations, less the tables."""
        return described(self.description)

    @property
    def sources(self) -> list[Source]:
        return [each for each in self.details["sources"] if each.role == "observations"]

    @property
    def label(self) -> str:
        return listed((Path(each.path).name for each in self.sources), 3) or "a table"

    @property
    def stems(self) -> list[str]:
        return [Path(each.path.removesuffix(".gz")).stem for each in self.sources]

    @property
    def rows(self) -> int:
        return self.added + self.unchanged + self.changed

    def as_row(self) -> tuple[int, str, str, str]:
        facts = asdict(self)
        return facts.pop("id"), facts.pop("file"), facts.pop("description"), json.dumps(facts)

    @classmethod
    def from_row(cls, number: int, file: str, description: str, text: str) -> "Delivery":
        facts = json.loads(text)
        facts["replaces"] = tuple(facts.get("replaces", ()))
        corrects = facts.get("corrects", {})
        facts["corrects"] = {int(key): Correction(**each) for key, each in corrects.items()}
        return cls(number, file, description, **facts)
