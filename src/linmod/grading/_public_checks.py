"""The public checks of a private assignment, as text for its student notebook to carry.

They are the answer keys of seed 0 as plain data, so none of the author's code is given away.
Students keep these notebooks: a change of layout needs a new `format` and a reader for the old.
"""

from __future__ import annotations

import base64
import zlib
from pathlib import Path
from typing import Any

from linmod._errors import LinmodError
from linmod.grading._by_hand import ByHand, Plot, Written
from linmod.grading._checks import Checks
from linmod.grading._compare import Tolerance
from linmod.grading._keys import Key, Raised
from linmod.grading._probes import Probe
from linmod.grading._questions import Question, stays_inside
from linmod.grading._runner import decode, encode

_MAX_UNPACKED_BYTES = 24 * 2**20


def pack(checks: Checks) -> str:
    questions = [
        {
            "id": question.id,
            "name": question.name,
            "points": question.points,
            "key": _packed_key(question, checks.key(question, 0)) if question.public else None,
        }
        | ({"by_hand": question.kind} if isinstance(question, ByHand) else {})
        for question in checks.questions
    ]
    document = {
        "format": 1,
        "title": checks.title,
        "questions": questions,
        "files": [*checks.files],
    }
    return base64.b64encode(zlib.compress(encode(document, strict=True), 9)).decode()


def unpack(name: str, text: str, folder: Path = Path()) -> Checks:
    """`folder` is the notebook's, where its data files lie."""
    try:
        document = decode(
            zlib.decompressobj().decompress(base64.b64decode(text), _MAX_UNPACKED_BYTES)
        )
        if document["format"] == 1:
            return _unpacked(name, document, folder)
    except (ValueError, KeyError, TypeError, zlib.error) as error:
        raise LinmodError(
            "The checks in the set-up cell are damaged. Copy that cell from a fresh notebook."
        ) from error
    raise LinmodError("This notebook was made by a newer linmod. Upgrade linmod to check it.")


def _packed_key(question: Question, key: Key | None) -> dict[str, Any] | None:
    if key is None:
        return None
    if key.accept:
        raise LinmodError(
            f"Question {question.id!r} cannot be public: its accept= rule is code, which stays "
            "with you. Remove public=True."
        )
    mistakes = [
        {"hint": hint, "outcomes": [_packed_outcome(outcome) for outcome in outcomes]}
        for hint, outcomes in key.mistakes
    ]
    return {
        "kind": key.kind,
        "expected": [sorted(key.expected[0])] if key.kind == "choice" else key.expected,
        "mistakes": mistakes,
        "rtol": key.tolerance.rtol,
        "atol": key.tolerance.atol,
        "calls": key.calls,
        "edge_cases": key.edge_cases,
        "forbid": key.forbid,
        "probes": [vars(probe) for probe in key.probes()],
    }


def _packed_outcome(outcome: Any) -> dict[str, Any]:
    return {"raised": outcome.type} if isinstance(outcome, Raised) else {"value": outcome}


def _unpacked(name: str, document: dict[str, Any], folder: Path) -> Checks:
    stored = document["questions"]
    questions = tuple(map(_unpacked_question, stored))
    keys = {(one["id"], 0): _unpacked_key(one["key"]) for one in stored if one["key"]}
    names = filter(stays_inside, document["files"])
    files = {file: folder / file for file in names if (folder / file).is_file()}
    return Checks(name, document["title"], questions, files=files, keys=keys)


def _unpacked_question(stored: dict[str, Any]) -> Question:
    id, name, points = stored["id"], stored["name"], stored["points"]
    if kind := {"written": Written, "plot": Plot}.get(stored.get("by_hand", "")):
        return kind(id, name, points=points, rubric={"The rubric is private.": points})
    return Question(id, name, points=points)


def _unpacked_key(stored: dict[str, Any]) -> Key:
    probes = [Probe(**probe) for probe in stored.get("probes", ())]  # The first release had none.
    mistakes = [
        (
            mistake["hint"],
            [Raised(o["raised"]) if "raised" in o else o["value"] for o in mistake["outcomes"]],
        )
        for mistake in stored["mistakes"]
    ]
    return Key(
        stored["kind"],
        [set(stored["expected"][0])] if stored["kind"] == "choice" else stored["expected"],
        mistakes,
        Tolerance(stored["rtol"], stored["atol"]),
        stored["calls"],
        stored["edge_cases"],
        stored["forbid"],
        probes=lambda: probes,
    )
