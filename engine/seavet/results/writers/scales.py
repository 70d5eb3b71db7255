"""The flag scales of an export."""

from dataclasses import dataclass

import numpy as np

from seavet.core.errors import InputError, suggest
from seavet.review.states import States


@dataclass(frozen=True)
class Scale:
    title: str
    # For each QARTOD flag, this scale's flag and its meaning.
    flags: dict[int, tuple[int, str]]

    @property
    def meanings(self) -> dict[int, str]:
        return dict(sorted(self.flags.values()))

    def from_qartod(self, qartod: States) -> States:
        lookup = np.zeros(10, dtype=np.int8)
        lookup[list(self.flags)] = [flag for flag, _ in self.flags.values()]
        return lookup[qartod]


SCALES = {
    "qartod": Scale(
        "IOOS QARTOD",
        {
            1: (1, "pass"),
            2: (2, "not_evaluated"),
            3: (3, "suspect"),
            4: (4, "fail"),
            9: (9, "missing"),
        },
    ),
    # Its 2 means "probably good", so a value that was not evaluated must not keep QARTOD's 2.
    "oceansites": Scale(
        "OceanSITES reference table 2",
        {
            1: (1, "good_data"),
            2: (0, "unknown"),
            3: (3, "potentially_correctable_bad_data"),
            4: (4, "bad_data"),
            9: (9, "missing_value"),
        },
    ),
}


def get_scale(name: str) -> Scale:
    if name not in SCALES:
        raise InputError(f"There is no flag scale '{name}'. {suggest(name, SCALES)}")
    return SCALES[name]
