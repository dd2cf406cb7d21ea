"""The results folder: whose it is, what it already holds, and writes that survive a kill."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from linmod._errors import LinmodError, listing
from linmod.grading._course.adjustments import ADJUSTMENTS_HEADER
from linmod.grading._course.by_hand.answers import ANSWERS, exhibit_name
from linmod.grading._course.by_hand.rubric_marks import RUBRIC_MARKS
from linmod.grading._course.extensions import EXTENSIONS, EXTENSIONS_HEADER
from linmod.grading._course.late_rule import RULES, LateRule
from linmod.grading._course.records import FORMAT, Marking, Report

RESULTS, ADJUSTMENTS, JOURNAL = "results.json", "adjustments.csv", "progress.jsonl"
_OURS = {RESULTS, ADJUSTMENTS, JOURNAL, "grades.csv", "gradebook.csv", "index.html", "feedback"}
_OURS |= {ANSWERS, RUBRIC_MARKS}
_ALSO_OURS = (RULES, EXTENSIONS, "feedback.zip", "adjustments.xlsx", "extensions.xlsx")


class ResultsFolder:
    """Opening one changes nothing on disk, and refuses a folder that is not this assignment's."""

    def __init__(self, path: Path, assignment: str) -> None:
        self.path = path
        self._stored = _read_results(path, assignment)
        try:
            rows = self._stored.get("students", [])
            finished = [Marking.from_json(row["marking"]) for row in rows if row["marking"]]
            names = (row.get("group") or row["student"] for row in rows if row["file"])
            self.students: list[str] = list(dict.fromkeys(names))
            self._pages = {Path(row["feedback"]).name for row in rows if row["feedback"]}
            self.seed: int | None = self._stored.get("settings", {}).get("seed")
        except (KeyError, TypeError, AttributeError) as error:
            raise _damaged(path) from error
        self.markings = {m.fingerprint: m for m in [*finished, *_read_journal(path / JOURNAL)]}
        self._digests: dict[str, str] = {}
        self._export: str | None = None

    def begin(self, report: Report) -> None:
        """Mark the folder as ours before any slow work, so that a killed run can be resumed."""
        if not self._stored:
            self._write_results(report.to_json() | {"students": [], "complete": False})
        if not (self.path / ADJUSTMENTS).exists():
            self.write(ADJUSTMENTS, ADJUSTMENTS_HEADER)

    def keep_rule(self, rule: LateRule) -> None:
        if rule.words or (self.path / RULES).exists():
            self.write(RULES, rule.to_bytes())
        if rule.words and not (self.path / EXTENSIONS).exists():
            self.write(EXTENSIONS, EXTENSIONS_HEADER)

    def remember(self, marking: Marking) -> None:
        if marking.exhibit:
            self.write(exhibit_name(marking.fingerprint), json.dumps(marking.exhibit).encode())
        with (self.path / JOURNAL).open("a", encoding="utf-8") as journal:
            # The leading newline closes a line that a kill left half written.
            journal.write("\n" + json.dumps(marking.to_json()))

    def write(self, name: str, content: bytes) -> None:
        target = self.path / name
        partial = target.with_name(f".{target.name}.partial")
        try:
            if target.is_file() and target.read_bytes() == content:
                return
            target.parent.mkdir(exist_ok=True)
            partial.write_bytes(content)
            partial.replace(target)
        except OSError as error:
            raise LinmodError(
                f"{target} cannot be written: {error.strerror}. If a spreadsheet has it open, "
                "close it. Then run the command again: finished work is kept."
            ) from error

    def write_or_remove(self, name: str, content: bytes | None) -> None:
        if content is None:
            (self.path / name).unlink(missing_ok=True)
        else:
            self.write(name, content)

    def is_second_filling(self, export: Path, filled: bytes) -> bool:
        """Whether the last run filled in this same export, with other marks or comments."""
        with suppress(OSError):
            self._export = _digest(export.read_bytes())
        before = self._stored.get("digests", {}).get("gradebook.csv")
        is_same = self._export == self._stored.get("export_digest", self._export)
        return is_same and before not in (None, _digest(filled))

    def write_sheet(self, name: str, content: bytes | None, report: Report) -> None:
        """Write (or with None, remove) a CSV file, first setting aside a copy edited by hand."""
        target = self.path / name
        written = self._stored.get("digests", {}).get(name)
        old = target.read_bytes() if target.is_file() else None
        if old is not None and old != content and _digest(old) != written:
            copies = (target.with_suffix(f".edited-{n}.csv") for n in itertools.count(1))
            kept = next(copy for copy in copies if not copy.exists())
            self.write(kept.name, old)
            report.warnings.append(
                f"{name} had been edited; that copy is now {kept.name}. "
                f"Marks that should survive a regrade belong in {ADJUSTMENTS}."
            )
        if content is not None:
            self.write(name, content)
            self._digests[name] = _digest(content)
        elif old is not None:
            target.unlink()
            report.notices.append(f"The earlier {name} was removed, as it could be out of date.")

    def finish(self, report: Report) -> None:
        for stale in self._pages - {result.feedback for result in report.results}:
            if stale.endswith(".html"):
                (self.path / "feedback" / stale).unlink(missing_ok=True)
        digests = {"digests": self._digests, "export_digest": self._export}
        self._write_results(report.to_json() | digests | {"complete": True})
        (self.path / JOURNAL).unlink(missing_ok=True)

    def _write_results(self, document: dict[str, Any]) -> None:
        self.write(RESULTS, (json.dumps(document, indent=1) + "\n").encode())


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Create the folder and keep a second run out of it. The lock dies with this process."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LinmodError(f"The folder {path} cannot be made: {error.strerror}.") from error
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise LinmodError(f"Another linmod grade is writing to {path}.") from None
        except OSError:
            pass  # Some network drives have no locks.
        yield
    finally:
        os.close(handle)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _damaged(path: Path) -> LinmodError:
    return LinmodError(
        f"{path / RESULTS} is damaged, or was not written by linmod. Choose another --out, or "
        f"delete that file to grade afresh; {ADJUSTMENTS} is kept."
    )


def _read_results(path: Path, assignment: str) -> dict[str, Any]:
    if path.exists() and not path.is_dir():
        raise LinmodError(f"--out must be a folder, and {path} is a file.")
    if not (path / RESULTS).exists():
        _require_unclaimed(path)
        return {}
    try:
        stored: dict[str, Any] = json.loads((path / RESULTS).read_bytes())
        is_newer = stored["format"] > FORMAT
        owner = assignment if is_newer else stored["assignment"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise _damaged(path) from error
    if is_newer:
        raise LinmodError(
            f"{path} holds results in format {stored['format']}, from a newer linmod; this one "
            f"reads format {FORMAT}. Upgrade linmod, or choose another --out."
        )
    if owner != assignment:
        raise LinmodError(
            f"{path} holds the results of {owner!r}, not {assignment!r}. Choose another --out."
        )
    return stored


def _require_unclaimed(path: Path) -> None:
    names = sorted(child.name for child in path.glob("*") if not child.name.startswith("."))
    names = [name for name in names if name not in _ALSO_OURS]
    was_ours = ADJUSTMENTS in names and all(n in _OURS or ".edited-" in n for n in names)
    if names and not was_ours:
        raise LinmodError(
            f"{path} is not a results folder: it holds {listing(names, most=3)}. "
            "Give --out a new or empty folder."
        )


def _read_journal(path: Path) -> list[Marking]:
    markings = []
    for line in path.read_bytes().splitlines() if path.is_file() else []:
        with suppress(ValueError, KeyError, TypeError):  # A line cut short is graded again.
            markings.append(Marking.from_json(json.loads(line)))
    return markings
