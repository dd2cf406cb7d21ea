import pytest

from linmod_book import inline


@pytest.mark.parametrize(
    ("value", "markdown"),
    [
        (12, "12"),
        ("-1.50", "−1.50"),
        ("1e-05 in 2-3 steps", "1e-05 in 2-3 steps"),
        ("$5 <b>*a_b*", r"\$5 \<b\>\*a\_b\*"),
        (0.1, None),
        ([1], None),
    ],
)
def test_values_become_literal_text(value, markdown):
    assert inline.as_text([{"data": {"text/plain": repr(value)}}]) == markdown


@pytest.mark.parametrize(
    ("text", "inside"),
    [
        ("$a =$ {eval}`a` and $b$", False),
        (r"\$ {eval}`a` or \$ {eval}`b`", False),
        ('{eval}`f"${a}"` and {eval}`f"${b}"`', False),
        ("$a = {eval}`a`$", True),
        ("$$\na = {eval}`a`\n$$", True),
    ],
)
def test_roles_inside_mathematics_are_noticed(text, inside):
    assert inline.inside_mathematics(text) == inside


def test_prose_may_name_the_role_in_code_type():
    text = "`{eval}` needs `jupyterlab-myst`, as in {eval}`n`."
    assert inline.expressions(text) == [(0, "n")]
