"""The reading options of an import, as fields. They are those of the command line."""

from collections.abc import Collection, Mapping
from typing import Any

from markupsafe import Markup

from seavet.core.notes import named_options
from seavet.core.quantities import QUANTITIES
from seavet.detectors import get_detector, method_names
from seavet.readers import Preview
from seavet_dashboard.pages.upload.state import LOG_STATION, REPLACE, Check
from seavet_dashboard.text.html import checkbox, field, select, stack, tag, text_input
from seavet_dashboard.text.options import LABELS

SEVERAL = "\tseveral"  # no column has this name
_EXAMPLES = {
    "timezone": "UTC, or Europe/Oslo",
    "hindcast_timezone": "UTC",
    "max_gap_hours": "from its time step",
    "lag_hours": "0",
    "unit": "m, ft, kn …",
    "reference_unit": "m, ft, kn …",
    "position": "29.2, -88.2 (°N, °E)",
    "encoding": "utf-8, cp1252 …",
    "sheet": "from the file",
    "missing": "such as -99 n/a",
    "name": "from the file",
}
_CHOICES = {
    "quantity": {name: each.label for name, each in QUANTITIES.items()},
    "date_order": {"dmy": "day first", "mdy": "month first", "ymd": "year first"},
    "decimal": {".": "point (1.5)", ",": "comma (1,5)"},
}
_LISTED_COLUMNS = 500


class ImportForm:
    """Each field calls the view's `choose` with its name. `typed` are those set by text."""

    def __init__(
        self, choices: Mapping[str, str], typed: Collection[str], found: Check, problem: str
    ) -> None:
        self._choices, self._typed, self._found = choices, typed, found
        self._named = named_options(problem)

    def fields(self) -> Markup:
        table, paired = self._found.table, bool(self._found.request.files["hindcast"])
        main = ["value", "time", "station"] if paired else ["value", "reference", "time", "station"]
        columns = [self._column(name, table) for name in main]
        reading = ["unit", "quantity", "timezone", "position"]
        more = ["date_order", "decimal", "encoding", "sheet", "missing"]
        more += ["reference_unit", "lag_hours", "name"]
        if paired:
            columns.insert(1, self._column("hindcast_value", self._found.hindcast, "value"))
            more += ["hindcast_timezone", "max_gap_hours"]
        places = [self._column(name, table) for name in ("latitude", "longitude", "elevation")]
        return stack(
            _section("Columns", columns + places),
            _section("Reading", [self._option(name) for name in reading + more]),
        )

    def time_fields(self) -> Markup:
        """For an export or a log, whose columns are known."""
        fields = [self._option("date_order")]
        if self._found.logs:
            options = {"": "the one with its sensors"} | {
                each: each for each in self._found.stations
            }
            chosen = self._choices.get(LOG_STATION, "")
            station = select(f"choose:{LOG_STATION}", options, chosen, aria_label="Station")
            fields += [self._text("timezone", "that of the data"), field("Station", station)]
        return _section("Reading", fields)

    def replacing(self) -> Markup | None:
        """Offered only where the workspace has a record for these files."""
        ticked = self._found.request.mode == "replace"
        if not (ticked or self._found.grows):
            return None
        return checkbox(f"choose:{REPLACE}", "Drop the record's rows that these files lack", ticked)

    def method(self) -> Markup:
        recipe, chosen = self._found.recipe, self._choices.get("method", "")
        automatic = "Whichever suits the data"
        if recipe is not None and not self._found.request.method:
            automatic = f"{get_detector(recipe.method).title}, which suits the data"
        titles = {"": automatic} | {name: get_detector(name).title for name in method_names()}
        shown = chosen or (recipe.method if recipe else "")
        box = select("choose:method", titles, chosen, **self._marks("method"))
        return field(LABELS["method"], box, shown and get_detector(shown).summary)

    def _column(self, name: str, table: Preview | None, role: str = "") -> Markup:
        chosen = self._choices.get(name, "")
        if table is None or name in self._typed or len(table.columns) > _LISTED_COLUMNS:
            return self._text(name, "a,b,c or a glob" if name == "value" else "names, with commas")
        recognised = "" if chosen else table.roles.get(role or name)
        automatic = f"{recognised} (recognised)" if recognised else "–"
        if name == "value" and len(variables := self._found.variables) > 1:
            automatic = f"all {len(variables)} variables"
        options = {"": "recognise it" if chosen else automatic}
        options |= {each: each for each in (*table.columns, chosen) if each}
        if name in ("value", "time"):
            options[SEVERAL] = "several columns…"
        return field(LABELS[name], select(f"choose:{name}", options, chosen, **self._marks(name)))

    def _option(self, name: str) -> Markup:
        if name not in _CHOICES:
            return self._text(name, _EXAMPLES[name])
        options, chosen = {"": "from the file"} | _CHOICES[name], self._choices.get(name, "")
        return field(LABELS[name], select(f"choose:{name}", options, chosen, **self._marks(name)))

    def _text(self, name: str, example: str) -> Markup:
        value = self._choices.get(name, "")
        box = text_input(f"choose:{name}", value, placeholder=example, **self._marks(name))
        return field(LABELS[name], box)

    def _marks(self, name: str) -> dict[str, Any]:
        invalid = name in self._named and "true"
        return {"aria_label": LABELS[name], "aria_invalid": invalid, "data_key": name}


def _section(title: str, fields: list[Markup]) -> Markup:
    return stack(tag("h3", title), tag("div", fields, cls="fields"))
