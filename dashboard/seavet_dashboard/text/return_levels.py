"""How return values are written: on the page, in the report and in the terminal."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seavet.extremes import COMPARATORS, ReturnValue
from seavet.methods.extremes.comparators import Estimate
from seavet.methods.extremes.parts import Part
from seavet.results.design_values import Basis, DesignValues, is_credible
from seavet_dashboard.text.wording import BLANK, number

Limits = tuple[float, float]
PAPERS_PRIOR, _WITHHELD = "Paper's prior", "not credible"


class Grid(NamedTuple):
    """A table as text, with a line on how to read it. Its first column holds names."""

    title: str
    reading: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def return_level(
    level: ReturnValue | Estimate, limits: Limits, unit: str | None = None
) -> tuple[str, str, str]:
    """The value, its median if it has one, and its interval.

    All are withheld for a value outside the physical range, so that nobody designs to them.
    """
    if isinstance(level, ReturnValue):
        value, median = level.predictive, number(level.median)
    else:
        value, median = level.value, ""
    if not is_credible(value, limits):
        return _WITHHELD, median and BLANK, BLANK
    return number(value, 2, unit), median, f"{_end(level.lower)} to {_end(level.upper)}"


def region_interval(level: ReturnValue | Estimate, limits: Limits) -> str:
    """The paper's interval, where there is one."""
    if not isinstance(level, ReturnValue) or None in (level.region_lower, level.region_upper):
        return ""
    if not is_credible(level.predictive, limits):
        return BLANK
    return f"{number(level.region_lower)} to {number(level.region_upper)}"


def level_change(change: float, limits: Limits) -> str:
    """A change larger than the whole physical range says nothing but its direction."""
    if not math.isfinite(change):
        return BLANK
    if abs(change) > (limit := limits[1] - limits[0]):
        return f"{'>' if change > 0 else '<'} {math.copysign(round(limit, 1), change):+g}"
    return f"{change:+z.2f}"


def storm_types(design: DesignValues) -> Grid | None:
    """None where all storms are fitted as one."""
    hazard = design.vetted
    if len(hazard.types) == 1:
        return None
    shares = [hazard.shares(period) for period in hazard.periods]
    rows = [
        [
            name.capitalize(),
            f"{len(each.peaks):,}",
            f"{hazard.sign * each.posterior.sample.threshold:.4g}",
            number(each.rate),
            *(number(each.parameters()[key].median) for key in ("shape", "scale")),
            *(f"{share[name]:.0%}" for share in shares),
        ]
        for name, each in hazard.types.items()
    ]
    header = ["", "Peaks", "Threshold", "A year", "ξ", "σ"]
    header += [f"Share at {period:g} years" for period in hazard.periods]
    return Grid("Storm types", "A share is of the storms that exceed the value.", header, rows)


def basis_grids(design: DesignValues) -> Iterator[Grid]:
    basis, limits = design.basis, design.limits
    years = [f"{period:g} year{'s' * (period != 1)}" for period in basis.periods]
    unit = f" ({basis.unit})" if basis.unit else ""
    reading = (
        f"With the {100 * design.settings.credibility:g}% interval. The parts' rates of "
        f"exceedance add up to the all-year rate. {BLANK}: too few storms for that period."
    )
    for title, parts in (("direction", basis.sectors), ("season", basis.seasons)):
        if parts or (title == "season" and not basis.sectors):
            rows = [_part(each, limits) for each in (basis.all_year, *parts)]
            title = f"Return values by {title}" if parts else "Return values"
            yield Grid(f"{title}{unit}", reading * bool(parts), ["", "Peaks", *years], rows)
    if basis.wave_periods:
        rows = [
            [
                f"{e.period:g}",
                number(e.height),
                number(e.wave_period, 1),
                f"{e.lower:.1f} to {e.upper:.1f}",
            ]
            for e in basis.wave_periods
        ]
        header = ["Years", f"Height{unit}", "Period (s)", "90% of storms"]
        yield Grid("The period of the design wave", "From the fitted storms' peaks.", header, rows)
    if basis.other_fits:
        ours = [each.predictive if each else None for each in basis.all_year.return_values]
        fits = {"Likelihood-weighted": ours}
        fits |= {COMPARATORS[method]: list(values) for method, values in basis.other_fits.items()}
        rows = [[name, *(_value(e, limits) for e in values)] for name, values in fits.items()]
        yield Grid(f"Other distributions{unit}", "Fitted to the same peaks.", ["", *years], rows)
    yield from _occurrence(basis)


def _occurrence(basis: Basis) -> Iterator[Grid]:
    if (table := basis.occurrence) is None:
        return

    def bins(edges: np.ndarray) -> list[str]:
        return [f"{low:g}–{high:g}" for low, high in pairwise(edges)]

    def cells(shares: np.ndarray) -> list[str]:
        with_total = (*shares, shares.sum())
        return ["" if not e else "<0.01" if e < 0.01 else f"{e:.2f}" for e in with_total]

    heights = zip(bins(table.height_edges), table.percent, strict=True)
    rows = [[name, *cells(shares)] for name, shares in heights][::-1]
    rows.append(["All", *cells(table.percent.sum(axis=0))])
    reading = (
        f"Rows are heights{f' ({basis.unit})' if basis.unit else ''}, and columns periods (s)."
    )
    title = "Height against period (% of the time)"
    yield Grid(title, reading, ["", *bins(table.period_edges), "All"], rows)


def _part(part: Part, limits: Limits) -> list[str]:
    def cell(level: ReturnValue | None) -> str:
        if level is None or not is_credible(level.predictive, limits):
            return _value(level.predictive if level else None, limits)
        return f"{number(level.predictive)} ({number(level.lower, 1)} to {number(level.upper, 1)})"

    return [part.name, f"{part.peaks:,}", *map(cell, part.return_values)]


def _value(value: float | None, limits: Limits) -> str:
    return BLANK if value is None else number(value) if is_credible(value, limits) else _WITHHELD


def _end(value: float) -> str:
    return number(value) if math.isfinite(value) else "∞" if value > 0 else "−∞"
