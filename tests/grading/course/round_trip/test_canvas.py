"""Canvas's rules: lib/content_zipper.rb, lib/gradebook_importer.rb and the Assignment model."""

import json
import re

import nbformat
import pytest
from markdown_it import MarkdownIt

pytestmark = pytest.mark.slow


def download_name(name, user, attachment, late, file="sums.ipynb"):
    name = re.sub(r"\W", "", re.sub(r"_(\d+)_", r"\1", name)).lower()
    return f"{name}{'_LATE' * late}_{user}_{attachment}_{file}"


def export(students):
    header = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Notes"]
    rows = [[*header, "Quiz (54)", "Sums (55)", "Current Score"]]
    rows.append([*[""] * 7, "Manual Posting", ""])
    rows.append(["    Points Possible", *[""] * 5, "5.00", "6.00", "(read only)"])
    people = [[f"{s.last}, {s.first}", s.id, "", s.login, "A", "old note"] for s in students]
    return rows + [[*person, "1.00", "", "20.00"] for person in people]


def import_grades(rows, marks):
    """Every cell of an assignment's or a custom column replaces what Canvas has."""
    header, *body = rows
    assert header[:2] == ["Student", "ID"]
    section = 2 + sum(title.startswith("SIS") for title in header)
    assert header[section] == "Section"
    columns = [n for n in range(section + 1, len(header)) if "Current Score" not in header[n]]
    for row in body:
        for n in columns if any(row[:2]) else ():
            assignment = re.fullmatch(r".* \((\d+)\)", header[n])[1]
            who = "points" if "Points Possible" in row[0] else int(row[1])
            marks[who, int(assignment)] = float(row[n]) if row[n] else None


def reupload(files, attachments, group_names):
    """The comment's file for each user, by the first two numbers in its name."""
    comments = {}
    for name, content in files.items():
        parts = next((name[len(g) :] for g in group_names if name.startswith(g + "_")), name)
        parts = parts.split("_")
        user, attachment = [int(part) for part in parts if part.isdecimal()][:2]
        if attachments.get(attachment) == user and not parts[-1].startswith("link"):
            comments[user] = content
    return comments


@pytest.mark.parametrize("in_groups", [True, False])
def test_from_download_to_upload(grade, make, files, students, in_groups):
    senders = [s for s in students[:: 1 + in_groups] if s.team.points is not None]
    download, attachments = {}, {}
    for n, s in enumerate(senders):
        name = s.team.name if in_groups else f"{s.last}, {s.first}"
        own = {"linked.ipynb": s.team.work, "scratch.ipynb": make.notebook("mean = ...")}
        for attachment, (file, content) in enumerate(own.items(), start=9000 + 2 * n):
            download[download_name(name, s.id, attachment, s.team.late, file)] = content
            attachments[attachment] = s.id
    members = [["name", "canvas_user_id", "login_id", "group_name"]]
    members += [[f"{s.last}, {s.first}", s.id, s.login, s.team.name] for s in students]
    report = grade(
        {"submissions.zip": make.zip(download)},
        gradebook=files.table("export.csv", export(students)),
        members=files.table("members.csv", members) if in_groups else None,
        late={"late_penalty": "0.5 points"},
    )
    assert report.unmatched == []

    marks = {(s.id, 54): 5.0 for s in students}  # Newer than the export.
    import_grades(files.upload(), marks)
    assert marks.pop(("points", 55)) == 6
    teams = {s.id: s.team for s in students}
    earned = {n: t.points and t.points - 0.5 * t.late for n, t in teams.items()}
    expected = {(n, 55): points and 2 * points for n, points in earned.items()}
    assert marks == {(s.id, 54): 5.0 for s in students} | expected

    groups = [download_name(s.team.name, 0, 0, False).partition("_0_")[0] for s in senders]
    comments = reupload(files.feedback(), attachments, groups if in_groups else [])
    assert comments.keys() == {s.id for s in senders}
    for user, text in comments.items():
        nbformat.validate(returned := nbformat.reads(text, as_version=4))
        code = [cell.source for cell in returned.cells if cell.cell_type == "code"]
        assert code == [cell["source"] for cell in json.loads(teams[user].work)["cells"]]
        prose = "\n\n".join(cell.source for cell in returned.cells if cell.cell_type != "code")
        shown = MarkdownIt().render(prose)
        assert f"<h1>Feedback: {earned[user]:g} of 3 points</h1>" in shown
        assert ("Late" in shown) == teams[user].late
        assert ("&lt;b&gt;x&lt;/b&gt; ``` $y$" in shown) == (teams[user].points < 2)
        assert "<b>" not in shown
        assert returned.cells[-1].source.startswith("**Feedback on q1")
