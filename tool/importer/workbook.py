# SPDX-License-Identifier: GPL-2.0-or-later
"""The sheets of an .xlsx file, as the text that their cells show.

GDAL does not see a cell's format, and so reads the postcode 01067 as 1067
where the zero comes from the format 00000. openpyxl does.
"""

import datetime
import importlib
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from .report import Report, Trouble, some
from .table import Row

EXACT_DIGITS = 15  # all that a spreadsheet keeps of a number


def number_text(value: float) -> str:
    """Every digit, with no exponent and no ".0"."""
    return format(Decimal(repr(value)).normalize(), "f")


def _padded(digits: str, number_format: str) -> str:
    """With the zeros of a format such as 00000 or 00000-0000."""
    pattern = re.sub(r'[\\"]', "", number_format.split(";")[0])
    if not digits.isdigit() or not re.fullmatch(r"0[0 -]*", pattern):
        return digits
    return digits.zfill(pattern.count("0"))


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        return _padded(number_text(value), cell.number_format)
    return "" if value is None else str(value)


def _doubt(cell: Any, formulas: Any) -> str | None:
    if cell.data_type == "e":
        return "show an error in place of a value"
    if cell.value is None and cell.data_type == "n" and formulas.cell(
            cell.row, cell.column).data_type == "f":
        return "have a formula but no result: save the file in a spreadsheet"
    if cell.data_type == "n" and abs(cell.value or 0) >= 10 ** EXACT_DIGITS:
        return "may have lost their last digits: format them as text"
    return None


def _warn_of_doubts(sheet: Any, formulas: Any, label: str,
                    report: Report) -> None:
    doubts: dict[str, list[str]] = {}
    for row in sheet.iter_rows():
        for cell in row:
            if doubt := _doubt(cell, formulas):
                doubts.setdefault(doubt, []).append(cell.coordinate)
    for doubt, cells in doubts.items():
        report.warn("cell", f"{label}: the cells {some(cells)} {doubt}")


def _rows(sheet: Any) -> list[Row]:
    rows = [list(map(_text, row)) for row in sheet.iter_rows()]
    # A state that is merged down over its towns holds for each of them.
    for merged in sheet.merged_cells.ranges:
        first, *others = rows[merged.min_row - 1:merged.max_row]
        for row in others:
            row[merged.min_col - 1] = first[merged.min_col - 1]
    return rows


def is_available() -> bool:
    try:
        importlib.import_module("openpyxl")
    except ImportError:
        return False
    return True


def sheets(path: Path, label: str,
           report: Report) -> Iterator[tuple[str, list[Row] | None]]:
    """The name and the rows of each sheet; None for one that is hidden."""
    load = importlib.import_module("openpyxl").load_workbook
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles that it cannot keep
            values, formulas = load(path, data_only=True), load(path)
    except Exception as error:  # whatever its parsers raise
        raise Trouble(f"cannot read {label}: {error}") from error
    for sheet in values.worksheets:
        if sheet.sheet_state != "visible":
            yield sheet.title, None
            continue
        _warn_of_doubts(sheet, formulas[sheet.title],
                        f"{label}, sheet {sheet.title}", report)
        yield sheet.title, _rows(sheet)
