"""What the instructor's own sheets share: a line for a student, and errors that name the line."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from linmod._errors import LinmodError, listing, unknown_name
from linmod.grading._course.records import Result
from linmod.grading._course.roster import as_compared
from linmod.grading._course.sheets import Row, read_sheet, whole_number

_Parsed = TypeVar("_Parsed")


@dataclass(frozen=True)
class Line:
    row: Row
    header: Row
    delimiter: str

    def __getitem__(self, title: str) -> str:
        return self.row[self.header.keys.index(title)] if title in self.header.keys else ""

    @property
    def student(self) -> str:
        return unicodedata.normalize("NFC", self["student"])

    @property
    def beyond(self) -> list[str]:
        """Cells past the last column, as when a text editor leaves a comment's commas unquoted."""
        return [cell for cell in self.row.cells[len(self.header.raw) :] if cell]

    def needs_quotes(self) -> LinmodError:
        return LinmodError(f"Put quotation marks round a cell that contains {self.delimiter!r}.")


def read_lines(
    path: Path, required: Collection[str], first_line: bytes, parse: Callable[[Line], _Parsed]
) -> list[_Parsed]:
    if not path.exists() or not path.stat().st_size:
        return []

    def find_header(rows: list[Row]) -> int | None:
        return next((n for n, row in enumerate(rows[:50]) if set(required) <= set(row.keys)), None)

    found = read_sheet(path, find_header)
    if not found:
        raise LinmodError(f"{path} must start with the line {first_line.decode().strip()}")
    sheet, start = found
    header, *body = sheet.rows[start:]
    parsed = []
    for row in (row for row in body if any(row.cells) and row.keys != header.keys):
        try:
            parsed.append(parse(Line(row, header, sheet.delimiter)))
        except LinmodError as error:
            raise LinmodError(f"{path}, line {row.line}: {error}") from None
    return parsed


class Students:
    """Finds a student named as in grades.csv or by the course system's id, or a group's members."""

    def __init__(self, results: list[Result]) -> None:
        self._by_name = {result.student: result for result in results}
        self._by_id, self._groups = defaultdict(list), defaultdict(list)
        self._teams = defaultdict(list)
        for result in results:
            if result.team:
                self._teams[as_compared(result.team)].append(result)
            for other in {result.id, *result.names} - {""}:
                self._by_id[other].append(result)
            if result.group and result.group not in self._by_name:
                for name in {result.group, result.group.rpartition(" (")[0]} - {""}:
                    self._groups[name].append(result)

    def is_group(self, student: str) -> bool:
        return bool(self._members(student))

    def _members(self, group: str) -> list[Result]:
        """By the name of the submission that they share, or their name in the members file."""
        if group in self._by_name:
            return []
        sharing = self._groups.get(group, [])
        if len({result.group for result in sharing}) == 1 and group not in self._by_id:
            return sharing
        team = self._teams.get(as_compared(group), [])
        # A group's folder goes by its name too. Anyone else's id comes first.
        named = self._by_id.get(group, [])
        return team if all(r.id != group and any(r is m for m in team) for r in named) else []

    def find(self, student: str) -> list[Result]:
        if student in self._by_name:
            return [self._by_name[student]]
        if members := self._members(student):
            return members
        # The gradebook's "Doe, Jane (12)" becomes "doejane (12)" once her work arrives.
        identity = student.rpartition("(")[2].removesuffix(")")
        found = self._by_id.get(student) or self._by_id.get(whole_number(identity), [])
        if len(found) > 1:
            raise LinmodError(f"{student!r} could be {listing([r.student for r in found])}.")
        if not found:
            teams = [members[0].team for members in self._teams.values()]
            known = dict.fromkeys([*self._by_name, *self._groups, *teams])
            raise unknown_name("student", student, list(known))
        return found
