"""What a notebook's text shows without running it. None of this changes a mark."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Collection, Iterable
from pathlib import PureWindowsPath

from linmod._errors import listing
from linmod.grading._course.notebook import Notebook
from linmod.grading._course.records import Marking, QuestionInfo
from linmod.grading._setup_cell import find_setup

# In syntax nodes: about five lines of arithmetic. Shorter answers agree by chance.
_NON_TRIVIAL = 80
_LONGEST_CELL = 50_000
_STOPPED = {"timeout": "ran out of time", "crash": "crashed Python", "skipped": "never ran"}
_ABSENT_MODULE = re.compile(r"ModuleNotFoundError: No module named '([\w.]{1,60})'")
_OUT_OF_REACH = {
    r"FileNotFoundError|NotADirectoryError|OSError: .*(not found|non-existent|No such file)"
    r"|.*unable to open database|Exception: File .* not found": (
        "needs a file that was neither handed out nor handed in"
    ),
    r"PermissionError": "reaches outside the folder that it is graded in",
    r"URLError|HTTPError|gaierror|\w*ConnectionError": "needs the network",
    r"EOFError: Nobody": "waits for someone to type",
    r"UsageError": "has a magic command that does not work here",
}
_OWN_PATH = re.compile(r"""["' ]([A-Z]:[/\\]|/(content|kaggle|Users|Volumes|home)/)""")
_MAGIC = re.compile(r"(?m)^[ \t]*[%!].*$")


def _binding(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?m)^[ \t`>]*(def[ \t]+{name}[ \t]*\(|{name}[ \t]*=(?!=)(?! *\.\.\.))")


def _named_assignment(notebook: Notebook) -> str | None:
    setup = find_setup(cell[:_LONGEST_CELL] for cell in notebook.code)
    return PureWindowsPath(setup.assignment).name.removesuffix(".py") if setup else None


def _same(one: str, other: str) -> bool:
    return one.replace("_", "-") == other.replace("_", "-")


def relevance(notebook: Notebook, name: str, questions: list[QuestionInfo]) -> int:
    """How well a notebook fits the assignment: 0 if it is about something else."""
    code = "\n".join(notebook.code)
    answers = sum(bool(_binding(question.name).search(code)) for question in questions)
    named = _named_assignment(notebook)
    if named and not _same(named, name):
        return answers if answers > len(questions) / 2 else 0
    return answers + (len(questions) if named else 0)


def remarks(
    notebook: Notebook, marking: Marking, name: str, questions: list[QuestionInfo]
) -> list[str]:
    """Explain marks that would otherwise be a silent 0."""
    notes = []
    named = _named_assignment(notebook)
    unanswered = {mark.id for mark in marking.marks if mark.outcome == "unanswered"}
    prose = "\n".join(notebook.markdown)
    in_markdown = [q.id for q in questions if q.id in unanswered and _binding(q.name).search(prose)]
    if named and not _same(named, name) and not relevance(notebook, name, questions):
        notes.append(f"Wrong assignment? This notebook is for {named[:80]!r}, not {name!r}.")
    elif len(unanswered) == len(questions) and not in_markdown:
        fits = relevance(notebook, name, questions)
        other = "Wrong assignment? The notebook defines none of the names asked for."
        notes.append("No question is answered." if fits else other)
    if in_markdown:
        notes.append(
            f"The answer to {', '.join(in_markdown)} seems to be in a Markdown cell, "
            "where it does not run."
        )
    return (
        notes
        + _absent_modules(marking)
        + _out_of_reach(notebook, marking)
        + _stopped_cells(marking)
    )


def _absent_modules(marking: Marking) -> list[str]:
    """Marks may be lost to the grader's environment, which the instructor can mend."""
    texts = [problem.message for problem in marking.problems]
    texts += [mark.traceback for mark in marking.marks]
    absent = sorted({name for text in texts for name in _ABSENT_MODULE.findall(text)})
    if absent and _lost_marks(marking):
        return [
            f"It imports {listing(absent)}, which the grader's Python does not have. "
            "A module of one's own must be handed in with the notebook."
        ]
    return []


def _lost_marks(marking: Marking) -> bool:
    return any(mark.outcome not in ("correct", "private") for mark in marking.marks)


def _out_of_reach(notebook: Notebook, marking: Marking) -> list[str]:
    """What worked on the student's own machine, and cannot here."""
    if not _lost_marks(marking):
        return []
    errors = [(f"Cell {problem.cell}", problem.message) for problem in marking.problems]
    errors += [(mark.id, mark.traceback.rpartition("\n")[2]) for mark in marking.marks]
    notes = []
    for pattern, what in _OUT_OF_REACH.items():
        if found := [(where, text) for where, text in errors if re.match(pattern, text)]:
            where, text = found[0]
            notes.append(f"{where} {what} ({' '.join(text.split())[:200]}).")
    sources = dict(enumerate((cell.source for cell in notebook.cells), start=1))
    own = [p for p in marking.problems if _OWN_PATH.search(sources.get(p.cell, ""))]
    if own and not notes:
        notes.append(f"Cell {own[0].cell} names a place on another machine, and stopped early.")
    code = "\n".join(notebook.code)
    if "google.colab" in code and re.search(r"(?m)^[^#\n]*\bfiles\.upload\(", code):
        notes.append("It asks for an upload in Colab, and was given the data files at hand.")
    return notes


def _stopped_cells(marking: Marking) -> list[str]:
    notes = []
    for kind, what in _STOPPED.items():
        if cells := [problem.cell for problem in marking.problems if problem.kind == kind]:
            notes.append(f"Cell{'s' * (len(cells) > 1)} {listing(cells)} {what}.")
    if late := [mark.id for mark in marking.marks if mark.outcome == "timeout"]:
        notes.append(f"{', '.join(late)} did not finish.")
    return notes


def definitions(cells: Iterable[str], names: Collection[str]) -> dict[str, str]:
    """The non-trivial code of each answer, in a form that ignores layout and comments."""
    found = {}
    for cell in cells:
        if not any(name in cell for name in names):
            continue
        body = _parse(cell)
        for position, statement in enumerate(body):
            for name in _bound(statement) & set(names):
                # A value's answer is its cell up to this point; a function stands alone.
                is_function = isinstance(statement, ast.FunctionDef)
                own = _code_of(statement) if is_function else body[: position + 1]
                size = sum(1 for part in own for _ in ast.walk(part))
                found[name] = "".join(map(ast.dump, own)) if size >= _NON_TRIVIAL else ""
    return {name: code for name, code in found.items() if code}


def _parse(cell: str) -> list[ast.stmt]:
    if len(cell) > _LONGEST_CELL:
        return []
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(_MAGIC.sub("", cell))
        ast.dump(tree)  # Too deep a tree fails here, and not later.
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    return tree.body


def _bound(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef):
        return {statement.name}
    targets = statement.targets if isinstance(statement, ast.Assign) else []
    return {n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)}


def _code_of(function: ast.stmt) -> list[ast.stmt]:
    assert isinstance(function, ast.FunctionDef)
    return function.body[1:] if ast.get_docstring(function) else function.body
