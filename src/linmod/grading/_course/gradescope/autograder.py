"""Grade the one submission in a Gradescope container, and write its results.json."""

from __future__ import annotations

import json
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from linmod.grading._checks import Checks, load_assignment
from linmod.grading._course.batch import record_confinement
from linmod.grading._course.by_hand.exhibits import by_hand
from linmod.grading._course.entries import list_entries
from linmod.grading._course.extensions import Extension
from linmod.grading._course.gradescope.by_hand import shown_for_marking
from linmod.grading._course.late_evidence import from_gradescope
from linmod.grading._course.late_rule import LateRule, late_rule
from linmod.grading._course.lateness import judge_lateness
from linmod.grading._course.marker import Marker
from linmod.grading._course.records import Result
from linmod.grading._course.runners import Runners
from linmod.grading._course.sheets import format_number
from linmod.grading._course.student_ids import gradescope_doubt
from linmod.grading._course.submissions import Submission, Upload
from linmod.grading._grade_cells import grade_cells
from linmod.grading._runner import Limits, Runner

# Gradescope stops a container at ten minutes. The answers get as long again as this, and half a
# processor doubles both.
_NOTEBOOK_SECONDS = 120.0


def main(root: Path, rehearse: bool) -> None:
    settings = json.loads((root / "source" / "linmod.json").read_bytes())
    checks = load_assignment(settings["assignment"], root / "source")
    limits = Limits(
        cell_seconds=settings["timeout"],
        memory_mb=settings["memory"],
        total_seconds=_NOTEBOOK_SECONDS,
    )
    marker = Marker(checks, limits, settings["seed"])
    report = marker.empty_report()
    hidden = [root / name for name in ("source", "results", "submission_metadata.json")]
    with closing(Runners(lambda: Runner(limits, hidden=hidden))) as runners:
        with runners.borrow() as runner:
            required = settings["require_confinement"] and not rehearse
            record_confinement(runner.confinement, report, required)
            print(f"Confinement: {report.confinement['description']}")
            if rehearse:
                grade_cells(runner, checks, ["pass"], marker.seed)
                return
        result = _grade(root / "submission", marker, runners)
    # Gradescope adds the points of these itself, so the autograder's score does not wait for them.
    answers, result.by_hand = result.by_hand, {}
    if doubt := gradescope_doubt(checks, result.notebook, root / "submission_metadata.json"):
        result.notes.append(doubt)
    rule = late_rule(settings.get("late", {}))
    if rule.amount:
        _judge_lateness(result, rule, root / "submission_metadata.json", checks.max_score)
    document = _document(result, checks)
    document["extra_data"] = {"confinement": report.confinement}
    document["tests"] += [shown_for_marking(q, answers[q.id]) for q in by_hand(checks) if answers]
    (root / "results").mkdir(exist_ok=True)
    (root / "results" / "results.json").write_text(json.dumps(document, indent=1), "utf-8")


def _grade(folder: Path, marker: Marker, runners: Runners) -> Result:
    with ExitStack() as stack:
        uploads = [Upload(entry, entry.path) for entry in list_entries(folder, stack)]
        if not uploads:
            return Result("", cause="No file was handed in.")
        result, work = marker.open(Submission("", uploads))
    if work.notebook:
        marker.complete(result, work, marker.run(work, "", runners))
    return result


def _judge_lateness(result: Result, rule: LateRule, path: Path, max_score: float) -> None:
    try:
        metadata = json.loads(path.read_bytes())
    except (OSError, ValueError):
        metadata = None
    evidence = from_gradescope(metadata)
    judge_lateness(result, rule, evidence, Extension(), max_score)
    if evidence.gap:
        result.notes.append(f"{evidence.gap} No late penalty was taken.")


def _document(result: Result, checks: Checks) -> dict[str, Any]:
    plain = {"output_format": "text", "test_output_format": "text", "test_name_format": "text"}
    if result.marking is None:
        output = f"Your submission could not be graded. {result.cause} Please submit again."
        return {"score": 0, "output": output, "tests": [], **plain}
    tests = [
        {
            "name": f"{question.id}: {question.name}",
            "score": mark.score,
            "max_score": question.points,
            # Gradescope would show 0 of 0 points as passed.
            "status": "passed" if mark.outcome == "correct" else "failed",
            "output": "Correct."
            if mark.outcome == "correct"
            else "\n".join(filter(None, [mark.message, mark.traceback])),
            "visibility": "visible" if checks.built_in or question.public else "after_published",
        }
        for question, mark in zip(checks.questions, result.marking.marks, strict=True)
        if question not in by_hand(checks)
    ]
    is_open = all(test["visibility"] == "visible" for test in tests)
    note = result.note_for_student
    if result.lateness and result.penalty:
        # The marks before and after would give away the hidden questions' points.
        tests.append(
            {
                "name": "Late penalty",
                "score": -result.penalty,
                "max_score": 0,
                "status": "failed",
                "output": f"{result.late_note} That leaves {format_number(result.score or 0)}.",
                "visibility": "visible" if is_open else "after_published",
            }
        )
        words = f"{result.lateness.words}. The penalty is {result.lateness.rule}."
        note = " ".join([words, *result.notes])
    output = f"Graded {result.file}. {note}".strip()
    return {"score": result.score, "output": output, "tests": tests, **plain}


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), rehearse="--rehearse" in sys.argv[2:])
