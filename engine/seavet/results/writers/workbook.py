"""An .xlsx file, streamed a column at a time.

The libraries for this make an object of each cell, which is slow, and spool each sheet to a
temporary file, which a full disk or a kill leaves open or behind.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
from openpyxl.utils import get_column_letter

from seavet.results.writers.delimited import iso_times, joined, line_bytes

_ROWS_AT_ONCE = 20_000
# What XML cannot hold is written as _xHHHH_, as Excel does; so is text that looks like that.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_STYLES = (  # 0 is plain, and 1 is bold
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill>'
    '<patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="2"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Text is stored as text, so it never becomes a formula. So are times: Excel's have no zone."""

    title: str
    table: pd.DataFrame
    widths: Sequence[int] = ()
    hidden: bool = False  # and without headings
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)  # a column's drop-down list


def write_workbook(sheets: Sequence[Sheet], path: Path) -> None:
    files = [f"worksheets/sheet{number}.xml" for number in range(1, len(sheets) + 1)]
    parts = dict.fromkeys(files, "worksheet") | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{file}" '
        f'ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for file, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    listed = "".join(
        f'<sheet name="{sheet.title}" sheetId="{number}" r:id="rId{number}" '
        f'state="{"hidden" if sheet.hidden else "visible"}"/>'
        for number, sheet in enumerate(sheets, 1)
    )
    frame = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/>'
        f"</bookViews><sheets>{listed}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
    }
    with (
        path.open("wb") as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive,
    ):
        for name, text in frame.items():
            archive.writestr(name, _DECLARATION + text)
        for name, sheet in zip(files, sheets, strict=True):
            huge = sheet.table.size * 100 > zipfile.ZIP64_LIMIT
            with archive.open(f"xl/{name}", "w", force_zip64=huge) as part:
                part.writelines(_worksheet(sheet))


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)


def _relationships(targets: Mapping[str, str]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _worksheet(sheet: Sheet) -> Iterator[bytes]:
    table, first = sheet.table, 1 if sheet.hidden else 2
    letters = [get_column_letter(number + 1) for number in range(table.shape[1])]
    last = max(first + len(table) - 1, 1)
    head = f'{_DECLARATION}<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{last}"/>'
    if sheet.hidden:
        yield f"{head}<sheetData>".encode()
    else:
        widths = "".join(
            f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
            for number, width in enumerate(sheet.widths, 1)
        )
        headings = "".join(
            f'<c r="{letter}1" s="1{_text(str(name))}'
            for letter, name in zip(letters, table, strict=True)
        )
        yield (
            f'{head}<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" '
            'activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
            f'<cols>{widths}</cols><sheetData><row r="1">{headings}</row>'
        ).encode()
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[start : start + _ROWS_AT_ONCE]
        numbers = pa.array(np.arange(len(part)) + start + first).cast(pa.large_string())
        cells = [
            joined([f'<c r="{letter}', numbers, _contents(column)], missing="emit_null")
            for letter, (_, column) in zip(letters, part.items(), strict=True)
        ]
        yield line_bytes(joined(['<row r="', numbers, '">', *cells, "</row>"]))
    lists = "".join(
        f'<dataValidation type="list" allowBlank="1" sqref="{letter}2:{letter}{max(last, 2)}">'
        f'<formula1>"{",".join(sheet.choices[str(name)])}"</formula1></dataValidation>'
        for letter, name in zip(letters, table, strict=True)
        if name in sheet.choices
    )
    filters = "" if sheet.hidden else f'<autoFilter ref="A1:{letters[-1]}{last}"/>'
    lists = lists and f"<dataValidations>{lists}</dataValidations>"
    yield f"</sheetData>{filters}{lists}</worksheet>".encode()


def _contents(column: pd.Series) -> pa.Array:
    """Each cell from the end of its address on; null where it is empty."""
    if pd.api.types.is_datetime64_any_dtype(column):
        before, _, after = _text("|").partition("|")
        return joined([before, iso_times(column), after], missing="emit_null")
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(float, na_value=np.nan)
        digits = pa.array(values, mask=~np.isfinite(values)).cast(pa.large_string())
        return joined(['"><v>', digits, "</v></c>"], missing="emit_null")
    texts = pd.Categorical(column)
    cells = pa.array([_text(str(each)) for each in texts.categories], pa.large_string())
    return cells.take(pa.array(texts.codes, mask=texts.codes < 0))


def _text(text: str) -> str:
    text = escape(_UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    spaced = ' xml:space="preserve"' if text != text.strip() else ""
    return f'" t="inlineStr"><is><t{spaced}>{text}</t></is></c>'
