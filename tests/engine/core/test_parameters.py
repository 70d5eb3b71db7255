from dataclasses import dataclass

import pytest

from seavet.core.errors import ParameterError
from seavet.core.parameters import Parameters, setting


@dataclass(frozen=True, kw_only=True)
class Example(Parameters):
    share: float = setting(0.5, "Share", "A share.", low=0, high=1)
    count: int | None = setting(None, "Count", "A count.")
    robust: bool = setting(True, "Robust", "A switch.")
    order: tuple[int, ...] = setting((1, 0), "Order", "A list.", low=0)
    kind: str = setting("plain", "Kind", "A word.", choices=("plain", "fancy"))


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("share", "1e-3", 0.001),
        ("count", "12", 12),
        ("count", "auto", None),
        ("robust", "No", False),
        ("order", "(2, 1,0)", (2, 1, 0)),
    ],
)
def test_text_becomes_the_declared_type(name, text, value):
    found = getattr(Example().changed({name: text}), name)
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"shar": 1}, "Did you mean 'share'"),
        ({"share": 2}, "at most 1"),
        ({"share": "nan"}, "a number"),
        ({"share": True}, "a number"),
        ({"count": 1.5}, "a whole number"),
        ({"order": "1,-1"}, "at least 0"),
        ({"kind": "fancey"}, "Did you mean 'fancy'"),
    ],
)
def test_a_bad_value_is_refused_with_the_remedy(values, message):
    with pytest.raises(ParameterError, match=message):
        Example().changed(values)
