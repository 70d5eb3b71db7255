"""Controls made from a `Parameters` class, so that a new detector needs none of its own."""

from collections.abc import Iterable
from types import NoneType
from typing import Any

from markupsafe import Markup

from seavet.core.parameters import Parameters
from seavet_dashboard.text.html import checkbox, field, muted, select, stack, text_input


def parameter_fields(parameters: Parameters, names: Iterable[str], action: str) -> list[Markup]:
    """Each control calls the view's `action` with the parameter's name and its new text."""
    return [_field(parameters, name, f"{action}:{name}") for name in names]


def _field(parameters: Parameters, name: str, action: str) -> Markup:
    details, kinds = parameters.settings()[name], parameters.kinds()[name]
    value = getattr(parameters, name)
    label = f"{details.label} ({details.unit})" if details.unit else details.label
    if kinds == (bool,):
        return stack(checkbox(action, label, value), muted(details.help))
    if set(kinds) == {bool, NoneType}:
        options = {"": "from the data", "True": "yes", "False": "no"}
        return field(label, select(action, options, _text(value)), details.help)
    if details.choices and set(kinds) <= {str, NoneType}:
        options = {"": "from the data"} if NoneType in kinds else {}
        options |= {choice: choice for choice in details.choices}
        return field(label, select(action, options, value or ""), details.help)
    return field(label, text_input(action, _text(value), placeholder="from the data"), details.help)


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(str(item) for item in value)
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
