"""Save As in a spreadsheet leaves a workbook beside the CSV file that it opened."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from linmod.grading._course.records import Report

_Line = TypeVar("_Line")
_UNREAD = (".xls", ".xlsm", ".ods", ".numbers")


def read_latest(
    path: Path, read: Callable[[Path], list[_Line]], report: Report | None = None
) -> list[_Line]:
    """The lines of `path` or of its .xlsx copy. `report` is told which."""
    notices, warnings = (report.notices, report.warnings) if report else ([], [])
    for other in filter(Path.exists, map(path.with_suffix, _UNREAD)):
        warnings.append(f"{other.name} is not read. Save it as .xlsx, or as {path.name}.")
    lines, workbook = read(path), path.with_suffix(".xlsx")
    if not workbook.exists() or (saved := read(workbook)) == lines:
        return lines
    if not lines:
        notices.append(f"{workbook.name} was read, since {path.name} has no lines.")
        return saved
    older, newer = sorted([path, workbook], key=lambda file: file.stat().st_mtime)
    warnings.append(
        f"{newer.name} was read, and the older {older.name}, which differs, was not. Keep one."
    )
    return saved if newer == workbook else lines
