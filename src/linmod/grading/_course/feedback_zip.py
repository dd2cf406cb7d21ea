"""feedback.zip: everyone's feedback, named as the course system takes it back in bulk."""

from __future__ import annotations

import io
import re
import zipfile
from collections import Counter, defaultdict
from dataclasses import replace

from linmod._errors import listing
from linmod.grading._course import pages
from linmod.grading._course.records import Report, Result
from linmod.grading._course.returned import returned_notebook, returned_script, returned_text

_UPLOAD = {
    "Canvas": "Upload it with Re-Upload Submissions.",
    "Moodle": "Upload it with 'Upload multiple feedback files in a zip', after the worksheet.",
    "Brightspace": "Upload it with Add Feedback Files.",
}
_PAGE = "feedback.html"


def feedback_zip(report: Report) -> bytes | None:
    """One file for each submission of the commonest system; None if that takes no zip."""
    counts = Counter(result.label.system for result in report.results if result.label)
    system = counts.most_common(1)[0][0] if counts else ""
    if system not in _UPLOAD:
        return None
    files, left_out = {}, []
    for members in _by_submission(report):
        label = members[0].label
        made = _file(report, _shared(members)) if label and label.system == system else None
        if made:
            files[made[0]] = made[1]
        # Only a group that the system knows gets its feedback passed on.
        left_out += [m.student for m in members if not made or m.is_outside_submission]
    if files:
        count = f"{len(files)} file{'s' * (len(files) > 1)}"
        report.notices.append(f"feedback.zip ({system}): {count}. {_UPLOAD[system]}")
    if files and system == "Moodle" and any(result.group for result in report.results):
        report.notices[-1] += " Check the names that Moodle lists before you confirm."
    if left_out:
        report.notices.append(
            f"{system} cannot take a feedback file in bulk for {listing(left_out, most=10)}. "
            "Their pages are in feedback/."
        )
    return _zipped(files) if files else None


def _by_submission(report: Report) -> list[list[Result]]:
    found = defaultdict(list)
    for result in report.results:
        if result.file and result.status != "unmarked":
            found[result.group or result.student].append(result)
    return list(found.values())


def _shared(members: list[Result]) -> Result:
    """Every member reads a group's feedback, so it leaves out what concerns only one of them."""
    first = members[0]
    if len(members) == 1:
        return first
    common = [a for a in first.adjustments if all(a in m.adjustments for m in members)]
    shared = replace(first, student=first.group, adjustments=common)
    if any(member.lateness != first.lateness for member in members):
        shared.late, shared.lateness = False, None
    if any(member.score != shared.score for member in members):
        shared.notes = [*shared.notes, "This is the group's mark. Your own is in the gradebook."]
    return shared


def _file(report: Report, result: Result) -> tuple[str, bytes] | None:
    label = result.label
    assert label is not None
    if label.system == "Canvas":
        content = _for_canvas(report, result, label.file.lower()) if label.is_returnable else None
        # Canvas ignores a name whose last part starts with "link", and renames the rest anyway.
        name = re.sub(r"_(link[^_]*)$", r"_my-\1", label.place)
        return (name, content) if content else None
    return (label.place + _PAGE, pages.feedback_page(report, result)) if label.id else None


def _for_canvas(report: Report, result: Result, name: str) -> bytes | None:
    """Canvas gives the file the name of the student's own, so it must be of the same type."""
    if re.search(r"\.(ipynb|json)$|\.ipynb\.txt$", name):
        return returned_notebook(report, result)
    if name.endswith(".py"):
        return returned_script(report, result)
    if name.endswith((".md", ".qmd", ".rmd", ".txt")):
        return returned_text(report, result)
    if name.endswith((".html", ".htm")):
        return pages.feedback_page(report, result)
    if name.endswith(".zip"):
        return _zipped({"feedback.ipynb": returned_notebook(report, result)})
    return returned_notebook(report, result) if result.notebook else None


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            # A fixed date, so that the same feedback gives the same bytes.
            member = zipfile.ZipInfo(name, date_time=(2020, 1, 1, 0, 0, 0))
            member.external_attr = 0o100644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()
