"""From a column's cells to numbers, whatever the decimal mark and the codes for "missing"."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.core.quantities import traits
from seavet.readers.parsing import spellings
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report

_MISSING_CODES = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -32767.0, -32768.0)
_NETCDF_FILL = 1e30  # 9.96921e36 and its like
_GROUPED = {
    ".": r"^[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?$",
    ",": r"^[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?$",
}
_SPACED = "^[+-]?[0-9]{1,3}([ '’\u00a0\u202f][0-9]{3})+([.,][0-9]*)?$"


def holds_numbers(raw: RawTable, name: str) -> bool:
    """Whether most cells are numbers or compass points. A wholly missing column counts too."""
    kind = raw.frame[name].dtype.kind
    if kind in "fiubMm":
        return kind in "fiu"
    ignored = {
        *spellings.MISSING_WORDS,
        *spellings.NO_DIRECTION_WORDS,
        *map(str.lower, raw.missing),
    }
    held = [cell for cell in raw.sample(name) if cell.lower() not in ignored]
    return (
        sum(spellings.is_number(cell) or spellings.is_compass(cell) for cell in held)
        >= len(held) / 2
    )


def holds_values(raw: RawTable, name: str) -> bool:
    """Whether any of the sampled cells is not a word for "missing"."""
    return not all(map(spellings.is_missing, raw.sample(name)))


def holds_compass_points(raw: RawTable, name: str) -> bool:
    if raw.frame[name].dtype.kind in "fiu":
        return False
    sample = raw.sample(name)
    return sum(map(spellings.is_compass, sample)) > len(sample) / 2


def read_numbers(
    raw: RawTable, name: str, report: Report | None = None, quantity: str | None = None
) -> Floats:
    """The column as floats, with NaN for whatever is missing or cannot be read."""
    report = report or Report()
    column = raw.frame[name]
    if column.dtype.kind in "fiub":
        if column.dtype == np.float32:  # 1.1 must not become 1.10000002
            values = _cast(pc.cast(pa.array(column, from_pandas=True), pa.string()))
        else:
            values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        values = _parse(raw, name, report, traits(quantity).circular)
    codes = [*_MISSING_CODES, *_numeric_codes(raw.missing)]
    if quantity:
        codes += traits(quantity).missing_codes
    low, high = (each.reduce(values, initial=0) for each in (np.fmin, np.fmax))
    if max(-low, high) > _NETCDF_FILL or any(low <= code <= high for code in codes):
        values[np.isin(values, codes) | (np.abs(values) > _NETCDF_FILL)] = np.nan
    return values


def parse_plain(text: pa.Array) -> Floats:
    """Floats from the cells that are plain numbers; NaN from the others."""
    try:
        return _cast(text)
    except pa.ArrowInvalid:
        plain = pc.match_substring_regex(text, f"^{spellings.NUMBER}$")
        return _cast(pc.if_else(plain, pc.utf8_ltrim(text, "+"), None))


def matches(text: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def _cast(text: pa.Array) -> Floats:
    return np.array(pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False))


def _numeric_codes(codes: tuple[str, ...]) -> list[float]:
    return [float(code) for code in codes if re.fullmatch(spellings.NUMBER, code)]


def _parse(raw: RawTable, name: str, report: Report, direction: bool) -> Floats:
    # Measurements repeat, so the work is done once for each distinct cell.
    encoded = raw.text(name).dictionary_encode()
    text, rows = encoded.dictionary, encoded.indices.to_numpy()
    values = parse_plain(text)
    if np.isnan(values).any() or raw.decimal == "," or _only_groups(text, "."):
        values = parse_plain(_with_decimal_points(raw, name, text, report))
    unread = np.flatnonzero(np.isnan(values))
    missing = {*spellings.MISSING_WORDS, *map(str.lower, raw.missing)}
    calm, unreadable = np.zeros((2, len(text)), dtype=bool)
    for at, cell in zip(unread, pc.utf8_lower(text.take(unread)).to_pylist(), strict=True):
        if cell in missing:
            continue
        if direction and cell in spellings.COMPASS:
            values[at] = spellings.COMPASS[cell]
            report.say("compass_points", f"Compass points in {name} are turned into degrees.")
        elif direction and cell in spellings.NO_DIRECTION_WORDS:
            calm[at] = True
        else:
            unreadable[at] = True
    report.count(
        "calm_or_variable", f"Calm or variable, so missing in {name}", calm[rows].sum(), "value"
    )
    if unreadable.any():
        bad = unreadable[rows]
        first = raw.place(int(np.argmax(bad)), name)
        report.count(
            "not_a_number", f"Not a number, so missing in {name}", bad.sum(), "value", first
        )
    return values[rows]


def _only_groups(text: pa.Array, mark: str) -> bool:
    """Whether `mark` occurs, and always where it could separate thousands."""
    marked = text.filter(pc.match_substring(text, mark))
    return len(marked) > 0 and bool(matches(marked, _GROUPED[mark]).all())


def _with_decimal_points(raw: RawTable, name: str, text: pa.Array, report: Report) -> pa.Array:
    text = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "−", "-")  # full-width digits too
    text = pc.replace_substring_regex(text, r"^\(([0-9.,]+)\)$|^([0-9.,]+)-$", r"-\1\2")  # ledgers
    text = pc.replace_substring_regex(text, r"^'|^=\"|\"$|°$", "")
    text = pc.replace_substring_regex(text, r"([0-9.])[dD]([+-][0-9]+)$", r"\1e\2")  # Fortran
    unspaced = pc.replace_substring_regex(text, "[ '’\u00a0\u202f]", "")
    text = pc.if_else(pc.match_substring_regex(text, _SPACED), unspaced, text)
    numeric = text.filter(pc.match_substring_regex(text, "^[-+0-9.,eE]*[0-9][-+0-9.,eE]*$"))
    decimal = raw.decimal or _decimal_mark(raw, name, numeric)
    group = "." if decimal == "," else ","
    if raw.decimal or _only_groups(numeric, group):
        grouped = pc.match_substring_regex(text, _GROUPED[group])
        if pc.any(grouped).as_py():
            report.say(
                "thousands", f"In {name}, '{group}' separates thousands. `decimal=` says otherwise."
            )
            text = pc.if_else(grouped, pc.replace_substring(text, group, ""), text)
    return text if raw.decimal == "." else pc.replace_substring(text, ",", ".")


def _decimal_mark(raw: RawTable, name: str, numeric: pa.Array) -> str:
    """The mark that the column itself proves, or else the one that the other columns prove."""
    if own := _proven_marks(numeric):
        return "," if "," in own else "."
    commas = _only_groups(numeric, ",")
    if not commas and not _only_groups(numeric, "."):
        return "."
    others: set[str] = set()
    for other in raw.names[:50]:
        if raw.frame[other].dtype.kind not in "fiu":
            others |= _proven_marks(pa.array(raw.sample(other), pa.large_string()))
    if commas and len(others) == 1:
        return others.pop()
    if not commas and others != {","}:
        return "."
    cell = numeric.filter(pc.match_substring(numeric, "," if commas else "."))[0].as_py()
    raise InputError(
        f"{raw.label}: '{cell}' in column {name} could have a decimal mark or a thousands "
        "separator. Name the decimal mark with `decimal=,` or `decimal=.`",
        code="decimal_mark",
    )


def _proven_marks(text: pa.Array) -> set[str]:
    proven = set()
    for mark, group in (".,", ",."):
        fraction = matches(text, rf"^[+-]?[0-9]*\{mark}[0-9]+([eE][+-]?[0-9]+)?$")
        both = matches(text, _GROUPED[group]) & matches(text, rf"\{mark}|\{group}.*\{group}")
        if (fraction & ~matches(text, _GROUPED[mark])).any() or both.any():
            proven.add(mark)
    return proven
