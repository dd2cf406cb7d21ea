"""Judge the answer to a multiple-choice question."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from linmod.grading._describe import is_array
from linmod.grading._keys import Key
from linmod.grading._verdict import Verdict


def judge_choice(wrong: Verdict, key: Key, value: object) -> Verdict:
    correct: set[str] = key.expected[0]
    hints = {letter: hint for hint, (letter,) in key.mistakes}
    options = sorted(correct | set(hints))
    chosen = _letters(value)
    if not chosen or not chosen <= set(options):
        message = f"Set `{wrong.name}` to letters in quotes. The options are {', '.join(options)}."
        return replace(wrong, message=message)
    if chosen == correct:
        return replace(wrong, outcome="correct")
    if len(correct) == 1 and len(chosen) > 1:
        return replace(wrong, message="Choose one option.")
    if chosen < correct:
        return replace(wrong, message="What you chose is right, but there is more to choose.")
    letter = min(chosen - correct)
    message = hints[letter] if len(chosen) == 1 else f"About ({letter}): {hints[letter]}"
    return replace(wrong, outcome="mistake", message=message, mistake=hints[letter])


def _letters(value: object) -> set[str]:
    if is_array(value):
        value = np.asarray(value, dtype=object).ravel().tolist()
    items: Any = value if isinstance(value, list | tuple | set | frozenset) else [value]
    if not all(isinstance(item, str) for item in items):
        return set()
    return set(re.sub(r"\band\b|\boptions?\b|[\s,;.&()]", "", " ".join(items).lower()))
