"""key.json: every variant's data and answers as plain data, so that no code decides a mark."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from linmod._errors import LinmodError
from linmod.grading._checks import Checks
from linmod.grading._compare import Tolerance, agrees
from linmod.grading._homework import student_file
from linmod.grading._homework.definition import Also
from linmod.grading._homework.forms import restored, restored_question, stored
from linmod.grading._homework.ids import ids_in, variant_of
from linmod.grading._keys import Key
from linmod.grading._runner import Answer
from linmod.grading._verdict import Verdict

FORMAT = 1
SAMPLE_SECRET = "sample"
_NO_ID = "It cannot be marked without a `student_id`, which selects the data."


@dataclass(frozen=True, eq=False)
class KeyChecks(Checks):
    """A homework as the instructor has it. `for_notebook` adds one student's data and answers."""

    document: dict[str, Any] = field(default_factory=dict, repr=False)
    also: tuple[Also, ...] = ()

    @property
    def is_sample(self) -> bool:
        return self.document.get("secret") == SAMPLE_SECRET

    def variant_of(self, student_id: str) -> int:
        return variant_of(student_id, self.document["edition"], len(self.document["variants"]))

    def for_notebook(self, cells: Sequence[str]) -> KeyChecks:
        if not (ids := ids_in(cells)):
            return self
        variant = self.document["variants"][self.variant_of(ids[0])]
        data = {
            student_file.file_name(self.name): student_file.file_bytes(self.document, [variant])
        }
        answers = variant["answers"].items()
        return replace(
            self,
            files={**self.files, **data},  # type: ignore[dict-item]
            keys={(id, 0): _key(answer) for id, answer in answers},
            also=tuple(
                Also(id, restored(value), share=one["share"], hint=one["hint"])
                for id, answer in answers
                for one in answer["also"]
                for value in one["values"]
            ),
        )

    def review(self, verdict: Verdict, answer: Answer) -> Verdict:
        if verdict.id not in self.document["variants"][0]["answers"]:
            return verdict
        if not self.keys:
            is_given = verdict.outcome == "private"
            return replace(
                verdict, outcome="wrong" if is_given else verdict.outcome, message=_NO_ID
            )
        if verdict.outcome not in ("wrong", "mistake"):
            return verdict
        tolerance = self.keys[verdict.id, 0].tolerance
        own = (one for one in self.also if one.id == verdict.id)
        matching = [one for one in own if agrees(answer.value, one.value, tolerance)]
        if not matching:
            return verdict
        best = max(matching, key=lambda one: one.share)
        if best.share == 1:
            return replace(verdict, outcome="correct", message="", mistake=None)
        hint = best.hint
        return replace(verdict, outcome="mistake", message=hint, mistake=hint, share=best.share)


def stored_answer(key: Key, also: Sequence[Also]) -> dict[str, Any]:
    values: dict[tuple[float, str], list[Any]] = {}
    for one in also:
        values.setdefault((one.share, one.hint), []).append(stored(one.value))
    return {
        "kind": key.kind,
        "right": stored(sorted(key.expected[0]) if key.kind == "choice" else key.expected[0]),
        "rtol": key.tolerance.rtol,
        "atol": key.tolerance.atol,
        "forbid": list(key.forbid),
        "mistakes": [{"value": stored(wrong[0]), "hint": hint} for hint, wrong in key.mistakes],
        "also": [{"share": s, "hint": hint, "values": own} for (s, hint), own in values.items()],
    }


def _key(answer: dict[str, Any]) -> Key:
    right = restored(answer["right"])
    return Key(
        answer["kind"],
        [set(right) if answer["kind"] == "choice" else right],
        [(one["hint"], [restored(one["value"])]) for one in answer["mistakes"]],
        Tolerance(answer["rtol"], answer["atol"]),
        forbid=tuple(answer["forbid"]),
    )


def key_bytes(document: dict[str, Any]) -> bytes:
    """A line a variant, after the rest."""
    head = json.dumps({k: v for k, v in document.items() if k != "variants"}, indent=1)
    lines = ",\n".join(json.dumps(one, separators=(",", ":")) for one in document["variants"])
    return f'{head[:-2]},\n "variants": [\n{lines}\n ]\n}}\n'.encode()


def key_checks(document: dict[str, Any], path: Path, fingerprint: str = "") -> KeyChecks:
    questions = tuple(map(restored_question, document["questions"]))
    name, title = document["homework"], document["title"]
    return KeyChecks(name, title, questions, path, fingerprint=fingerprint, document=document)


def load_key(path: Path) -> KeyChecks:
    if not path.is_file():
        raise LinmodError(f"There is no key file {str(path)!r}. `linmod assign` writes one.")
    content = path.read_bytes()
    try:
        document = json.loads(content)
        if "homework" in document and document["format"] != FORMAT:
            raise LinmodError(f"{path} was made by a newer linmod. Upgrade linmod to use it.")
        if not document["variants"] or not document["edition"]:
            raise KeyError("variants")
        return key_checks(document, path.resolve(), hashlib.sha256(content).hexdigest())
    except LinmodError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise LinmodError(
            f"{path} is not the key.json that `linmod assign` wrote, or it is damaged."
        ) from error
