"""`seavet methods`: the detectors and their parameters."""

import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.detectors import get_detector, method_names
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson

if TYPE_CHECKING:
    from seavet.detectors.base import Detector


def methods(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[M]...", help="Only these methods.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the detectors, with their parameters for --set."""
    described = [_describe(get_detector(name)) for name in names or method_names()]
    if as_json:
        console.print_json({"methods": described})
        return
    for method in described:
        console.result(f"{method['name']}: {method['title']}\n{_wrapped(method['summary'], 2)}\n")
        for name, parameter in method["parameters"].items():
            role = ", the threshold" if name == method["threshold"] else ""
            console.result(f"  {name} = {_shown(parameter['default'])}{_allowed(parameter)}{role}")
            console.result(_wrapped(parameter["help"], 6))
        console.result()


def _describe(detector: "Detector[Any]") -> dict[str, Any]:
    defaults, settings = detector.parameters(), detector.parameters.settings()
    order = sorted(settings, key=lambda name: (name != detector.threshold, settings[name].advanced))
    shown = ("label", "help", "unit", "low", "high", "choices")
    return {
        **{
            key: getattr(detector, key)
            for key in ("name", "title", "summary", "family", "threshold")
        },
        "parameters": {
            name: {"default": getattr(defaults, name)}
            | {key: getattr(settings[name], key) for key in shown}
            for name in order
        },
    }


def _shown(value: Any) -> str:
    """As --set takes it."""
    if isinstance(value, tuple):
        return ",".join(map(_shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "auto" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _allowed(parameter: dict[str, Any]) -> str:
    ends = (("from", parameter["low"]), ("up to", parameter["high"]))
    span = " ".join(f"{word} {end:g}" for word, end in ends if end is not None)
    parts = [each for each in (parameter["unit"], span, " | ".join(parameter["choices"])) if each]
    return f"  ({'; '.join(parts)})" if parts else ""


def _wrapped(text: str, indent: int) -> str:
    return textwrap.indent(textwrap.fill(text, 88 - indent), " " * indent)
