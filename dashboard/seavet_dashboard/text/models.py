"""A station's ARIMA model as tables, for its page and for the report."""

from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from seavet_dashboard.text.html import table
from seavet_dashboard.text.wording import BLANK


def coefficient_table(model: Mapping[str, Any]) -> Markup:
    lines = [
        (
            each["name"].replace("_", " "),
            _figure(each["estimate"], "z.3g"),
            _figure(each["standard_error"], ".2g"),
            _figure(each["t"], "z.1f"),
            _probability(each["p_value"]),
        )
        for each in model["coefficients"]
    ]
    return table(("Term", "Estimate", "SE", "t", "p"), lines)


def residual_test_table(model: Mapping[str, Any]) -> Markup:
    lines = [
        (
            each["test"],
            _figure(each["lag"], "d"),
            _figure(each["statistic"], ",.1f"),
            _figure(each["degrees_of_freedom"], "d"),
            _probability(each["p_value"]),
        )
        for each in model["residual_tests"]
    ]
    return table(("Residual test", "Lag", "χ²", "df", "p"), lines)


def _figure(value: float | None, form: str) -> str:
    return BLANK if value is None else format(value, form)


def _probability(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else _figure(value, ".3f")
