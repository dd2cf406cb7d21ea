import pytest

from linmod import LinmodError
from linmod.grading._blanks import blank_code, blank_text

BEGIN, END = "# BEGIN SOLUTION", "# END SOLUTION"
YOURS = "  # replace this line with your code"


@pytest.mark.parametrize(
    ("solution", "blank"),
    [
        (f"def f():\n    {BEGIN}\n    return 1\n    {END}", f"def f():\n    return ...{YOURS}"),
        (
            f"def f():\n    {BEGIN}\n    y = 1\n    {END}\n    return y",
            f"def f():\n    raise NotImplementedError{YOURS}\n    return y",
        ),
        (f"k = 1\n{BEGIN}\nt = 2\n(a, t), b = g(\n    f=1)\n{END}", "k = 1\na = ...\nb = ..."),
        (f"{BEGIN}\n%time 1\ndef f(a=1):\n    b = 2\n    return b\n{END}", "f = ..."),
        (f"{BEGIN}\nif True:\n    a: float = 1\n{END}", "a = ..."),
        (f"{BEGIN}\nprint(a == 1)\n{END}", ""),
        ("## begin solution\na = 1\n## end solution", "a = ..."),
        ("a = g(x=1)  # SOLUTION", "a = ..."),
        ("a = g(  # SOLUTION\n    1)\nk = 1", "a = ...\nk = 1"),
        ("a = 1 + \\\n    g(b=2)  # SOLUTION", "a = ..."),
        ("a, b = g()  # SOLUTION", "a, b = ..., ..."),
        ("def f():\n    return 1  # SOLUTION", "def f():\n    return ..."),
        (
            f"def f():\n    {BEGIN}\n    return 1\n    # STARTER\n    # if 1:\n    #     return 2\n"
            f"    {END}",
            "def f():\n    if 1:\n        return 2",
        ),
        ("a = 1  # solution of the normal equations", "a = 1  # solution of the normal equations"),
    ],
)
def test_solutions_become_placeholders(solution, blank):
    assert blank_code(solution, ["a", "b", "f"]) == blank


@pytest.mark.parametrize(
    "solution",
    [
        f"{BEGIN}\na = 1",
        f"{END}\na = 1\n{BEGIN}",
        f"a = 1  {BEGIN}\nb = 2  {END}",
        "a = 1  # SOLUTION: easy",
        "print(1)  # SOLUTION",
    ],
)
def test_a_doubtful_marker_is_refused_rather_than_leaked(solution):
    with pytest.raises(LinmodError, match="SOLUTION"):
        blank_code(solution, ["a"])


def test_text_regions():
    assert blank_text("Why?\n<!-- BEGIN SOLUTION -->\nBecause.\n<!-- END SOLUTION -->") == "Why?"
    with pytest.raises(LinmodError, match="mistyped"):
        blank_text(f"{BEGIN}\nBecause.\n{END}")
