"""The members file: who is in each group, or whose a submission is."""

from __future__ import annotations

import re
from pathlib import Path

from linmod._errors import LinmodError, listing
from linmod.grading._course.roster import Person, Roster, as_compared
from linmod.grading._course.sheets import Row, read_sheet, whole_number

# Each in order of preference. The longer ones are the titles in the systems' own exports.
_GROUP = ("group", "group name", "groupname", "team", "team name", "group code", "submission")
_STUDENT = (
    *("canvas user id", "username", "user name", "login id", "login", "orgdefinedid"),
    *("email address", "email", "e-mail", "student id", "user id", "id"),
    *("student", "member", "full name", "name"),
)


def read_members(path: Path, roster: Roster) -> tuple[Roster, list[str]]:
    """`roster` with its groups, and warnings. Without a gradebook, the members are the class."""
    lines = _read(path)
    if not roster.system:
        names = {spellings[0].casefold(): spellings for _, _, spellings in lines}
        roster = Roster(Person(first, aliases=tuple(rest)) for first, *rest in names.values())
    placed: dict[Person, tuple[str, int]] = {}
    titles: dict[str, str] = {}
    warnings = []
    for line, group, spellings in lines:
        group = titles.setdefault(as_compared(group), group)
        members = roster.groups.setdefault(group, [])
        found = _people(spellings, roster)
        if len(found) != 1:
            rivals = listing([person.student for person in found])
            cause = f"could be {rivals}" if found else "is not in the gradebook"
            warnings.append(f"{path}, line {line} was left out: {spellings[0]!r} {cause}.")
            continue
        other, first = placed.setdefault(found[0], (group, line))
        if other != group:
            raise LinmodError(
                f"{path}, lines {first} and {line}: {found[0].student} is in both {other!r} and "
                f"{group!r}. List only this assignment's groups."
            )
        if first == line:
            members.append(found[0])
    return roster, warnings


def _people(spellings: list[str], roster: Roster) -> list[Person]:
    """The first spelling that is known decides, and later ones tell its namesakes apart."""
    found: list[Person] = []
    for spelling in spellings:
        bracketed = re.fullmatch(r".*\((.+)\)", spelling)
        known = roster.find(spelling)
        if not known and bracketed and (person := roster.with_id(bracketed[1])):
            known = [person]
        found = [person for person in found if person in known] or found or known
    return found


def _header(rows: list[Row]) -> int | None:
    def fits(keys: set[str]) -> bool:
        return bool(keys & set(_GROUP) and keys & set(_STUDENT))

    return next((n for n, row in enumerate(rows[:50]) if fits(set(row.keys))), None)


def _read(path: Path) -> list[tuple[int, str, list[str]]]:
    """Each member's line, group and spellings."""
    found = read_sheet(path, _header)
    if not found:
        raise LinmodError(f"{path} must start with the line group,student")
    sheet, start = found
    header, *body = sheet.rows[start:]
    keys = header.keys
    group = next(keys.index(key) for key in _GROUP if key in keys)
    columns = [keys.index(key) for key in _STUDENT if key in keys]
    width = max(n for n, key in enumerate(keys) if key) + 1
    lines, ungrouped = [], []
    for row in (row for row in body if row.keys != keys):
        if any(row.cells[width:]):
            raise LinmodError(
                f"{path}, line {row.line} has more cells than the header. Give each member a "
                f"line, and put quotation marks round a name that contains {sheet.delimiter!r}."
            )
        spellings = [whole_number(row[n].removeprefix("#")) for n in columns if row[n].strip("#")]
        if row[group] and spellings:
            lines.append((row.line, re.sub(r"^(\d+)[.,]00?$", r"\1", row[group]), spellings))
        elif spellings:
            ungrouped.append(row.line)
    # An export lists those without a group. In a typed list, a blank may mean "as above".
    if ungrouped and len(columns) == 1:
        raise LinmodError(
            f"{path}, line {ungrouped[0]} names no group. Repeat the group on each member's "
            "line, and leave out those who work alone."
        )
    if not lines:
        raise LinmodError(f"{path} lists no members.")
    return lines
