"""Read the cells of an .xlsx workbook as the text that a CSV file would hold."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from pathlib import Path
from typing import Any

from linmod._errors import LinmodError


def read_workbook(path: Path, data: bytes) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet, by the sheet's name."""
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which are not used.
            values, formulas = (_cells(data, computed) for computed in (True, False))
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise LinmodError(
            f"{path} cannot be read as an .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from error
    for title, rows in values.items():
        for row, written in zip(rows, formulas[title], strict=True):
            for cell, formula in zip(row, written, strict=True):
                # A formula whose result is the empty text has the type "str".
                if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                    raise LinmodError(
                        f"{path}, cell {formula.coordinate}: the formula has no stored result. "
                        "Open the workbook in a spreadsheet and save it again."
                    )
    return {title: [_texts(row) for row in rows] for title, rows in values.items()}


def _cells(data: bytes, computed: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs state a size that leaves rows out.
    return {sheet.title: list(sheet.iter_rows()) for sheet in sheets}


def _texts(row: tuple[Any, ...]) -> list[str]:
    texts = [_text(cell.value, cell.number_format or "") for cell in row]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _text(value: object, style: str) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if "%" in re.sub(r'"[^"]*"|\\.', "", style):
            return f"{100 * value:.15g}%"
        if re.fullmatch("0+", style) and value == int(value):
            return str(int(value)).zfill(len(style))  # An id shown with its leading zeros.
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        has_time = value.time() != datetime.time() or "h" in style.lower()
        return value.isoformat(" ", "seconds") if has_time else value.date().isoformat()
    # A workbook spells control characters as _x000D_.
    return re.sub(r"_x(00[01][0-9A-F])_", lambda found: chr(int(found[1], 16)), str(value))
