import html

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linmod.grading._course.comments import _escaped, with_feedback

OLD, NEW = ["1 of 3 points.", "q1: Old hint."], ["3 of 3 points."]


def comment(old, lines):
    return with_feedback(old, lines, ["q1", "q2"])[0]


@pytest.mark.parametrize("own", ["<p>See me.</p>", "<br>See me.", " See me.", "\nSee me."])
def test_a_teachers_text_stays_on_both_sides(own):
    saved = f"Before {comment('', OLD)}{own}".replace("<br>q1", "<br />\n q1")
    assert comment(saved, NEW) == f"Before {comment('', NEW)}{own}"
    assert comment(saved, OLD) == saved


def test_text_typed_inside_ours_stays_too():
    saved = comment("", OLD).replace("Old hint.", "Old hint. See me.")
    new, was_edited = with_feedback(saved, NEW, [])
    assert was_edited
    kept = "<p>Earlier feedback: 1 of 3 points.<br>q1: Old hint. See me.<br></p>"
    assert new == f"{kept} {comment('', NEW)}"
    assert comment(new, NEW) == new


@pytest.mark.parametrize("own", ["", "<p>See me.</p>", "<br>See me.", "\nSee me."])
def test_a_comment_from_the_first_release_is_replaced(own):
    saved = f"Before Automatic feedback: 1 of 3 points.<br>Late.<br>q1: Old.<br>q2: Old.{own}"
    assert comment(saved, NEW) == f"Before {comment('', NEW)}{own}"


PIECES = [
    "<b>",
    "&",
    ";",
    "=",
    '"',
    "Automatic feedback:",
    "End of automatic feedback",
    " (000000)",
]


@settings(derandomize=True)
@given(st.lists(st.sampled_from(PIECES), min_size=1).map("".join))
def test_a_students_text_stays_text_and_cannot_pass_for_the_teachers(text):
    line = _escaped(text)
    assert html.unescape(line).lower() == text.strip().lower()
    assert not any(part in line for part in ("<", ";=", ';"='))
    assert comment(comment("Mine", [line]), NEW) == comment("Mine", NEW)
