"""Verdicts on single answers, through the routine that notebooks and the grader share."""

from array import array
from collections import deque
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from linmod import LinmodError
from linmod.grading import Choice, Function, Mistake, Simulation, Value
from linmod.grading._judge import judge, request_for
from linmod.grading._keys import make_key
from linmod.grading._render import as_html
from linmod.grading._runner import collect

VECTOR = np.array([1.2345678, -2.5, 4.0])
NAMED = pd.Series(VECTOR, index=["a", "b", "c"])
TABLE = pd.DataFrame({"u": [1.0, 2.0], "v": [3.0, 4.0]}, index=["r", "s"])


def verdict(question, code=None, **namespace):
    namespace["np"] = np
    exec(code or "", namespace)
    key = make_key(question, 0)
    return judge(question, key, collect(namespace, request_for(question, key)))


def on_value(reference, answer, **options):
    return verdict(Value("q", "x", reference=reference, **options), x=answer)


@pytest.mark.parametrize(
    ("reference", "answer"),
    [
        *[(2.5, form) for form in (np.float32(2.5), [2.5], np.array([[2.5]]), pd.Series([2.5]))],
        *[(VECTOR, form) for form in (list(VECTOR), tuple(VECTOR), NAMED, NAMED.to_frame())],
        *[(VECTOR, form) for form in (VECTOR[:, None], VECTOR[None], VECTOR + 0j)],
        *[(NAMED, form) for form in (NAMED[::-1], dict(NAMED[::-1]), NAMED[::-1].to_frame())],
        (NAMED, VECTOR),
        (pd.Series(VECTOR, index=[2, 0, 1]), pd.Series(VECTOR)),
        (TABLE, TABLE.iloc[::-1, ::-1]),
        (TABLE, [[1, 3], [2, 4]]),
        (TABLE.assign(w=["p", "q"]), TABLE.assign(w=["p", "q"]) * 1),
        ((VECTOR, 3), [list(VECTOR), 3.0]),
        ((1.0, 2.0), np.array([1, 2])),
        ((1.0, 2.0), np.array([[1, 2]])),
        ([VECTOR, VECTOR[:2]], (VECTOR, VECTOR[:2])),
        ({"a": 1, "b": VECTOR}, {"b": NAMED, "a": 1.0}),
        ({"a": 1, "b": 2}, pd.Series({"b": 2, "a": 1})),
        ("Income", " income "),
        (["a", "b"], pd.Index(["A", "b"])),
        ({"a", "b"}, pd.Index(["b", "a"])),
        ({"ab"}, "ab"),
        ({1, 5}, np.array([5, 1])),
        ({("a", "b")}, [["a", "b"]]),
        (set(), []),
        *[({"a", "b"}, pd.array(["b", "a"], dtype=kind)) for kind in ("string", "category")],
        (["a", "b"], pd.Index(["a", "b", "c"], dtype="string")[:2].values),
        (("a", "b"), pd.array(["a", "b"], dtype="string")),
        ({"a", "b"}, pd.DataFrame({"term": ["b", "a"]})),
        ({"a", "b"}, pd.Series([("b", "a")])),
        ({"a", "b"}, {"a": 1, "b": 2}.keys()),
        ({("a", 1)}, {"a": 1}.items()),
        ({0, 2}, np.where([True, False, True])),
        ("a", {"a"}),
        (VECTOR, deque(VECTOR)),
        (VECTOR, array("d", VECTOR)),
        (VECTOR, pd.array(VECTOR, dtype="Float64")),
        (VECTOR, pl.Series(VECTOR)),
        (VECTOR, pa.array(VECTOR)),
        (TABLE, pl.DataFrame({"u": [1, 2], "v": [3, 4]})),
        (np.eye(3), sparse.eye(3)),
        (0.25, Fraction(1, 4)),
        (True, np.True_),
        ([np.nan, np.inf], [np.nan, np.inf]),
    ],
)
def test_equivalent_forms_pass(reference, answer):
    assert on_value(reference, answer).outcome == "correct"


@pytest.mark.parametrize(
    ("reference", "answer", "words"),
    [
        (2.5, np.nan, "right value"),
        (2.5, "2.5", "is text, but should be a single number"),
        (2.5, None, "is `None`"),
        (2.5, NAMED.mean, "an uncalled method"),
        (2.5, 2.5 + 1j, "a complex number"),
        (2.5, 10**400, "a single number"),
        (1.0, True, "is `True`, but should be a single number"),
        (True, "True", "`True` or `False`"),
        (np.ones(3), 1.0, "shape (3,)"),
        (np.ones((2, 3)), np.ones((3, 2)), "shape (3, 2), but should be"),
        (VECTOR, [[1], [2, 3]], "a list of length 2"),
        (VECTOR, VECTOR.round(2), "rounded"),
        (NAMED, pd.Series(VECTOR, index=["c", "b", "a"]), "right value"),
        ((VECTOR, 3), (VECTOR, 4), "Look at part 2"),
        ((VECTOR, 3), (VECTOR, ...), "Part 2 of `x` is still `...`"),
        ((VECTOR, 3), VECTOR, "a tuple of 2 parts"),
        ({"a": 1, "b": 2}, {"a": 1}, "a dict with 2 keys"),
        ({"a": 1, "b": 2}, {"a": 1, "b": 3}, "the entry 'b'"),
        ({"a", "b"}, ["a"], "right value"),
        ({"a", "b"}, [{}], "a set or list"),
        (["a", "b"], ["b", "a"], "right value"),
        (["a", "b"], {"a", "b"}, "is a set of length 2"),
        (VECTOR, iter(VECTOR), "an object of type"),
    ],
)
def test_a_wrong_answer_is_told_why(reference, answer, words):
    result = on_value(reference, answer)
    assert (result.outcome, result.score) == ("wrong", 0)
    assert words in result.message


LEAVES = st.none() | st.booleans() | st.floats(-100, 100) | st.text("abc", max_size=3)
ANYTHING = st.recursive(
    LEAVES,
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(LEAVES, inner),
    max_leaves=6,
)


@given(ANYTHING)
@settings(max_examples=60, derandomize=True, deadline=None)
def test_no_answer_breaks_the_judge_or_draws_out_the_reference(answer):
    secret = 7654.321
    for reference in (secret, [secret, 1], (secret, "a"), {"a": secret}, {"7654"}, "7654"):
        result = on_value(reference, answer)
        assert result.score == 0
        assert "7654" not in as_html(result)


ODD_ANSWERS = [
    pd.Series([1, 2], index=pd.Index([["a"], ["b"]], dtype=object)),
    pd.Series([1, 2], index=["a", "a"]),
    pd.Series([1, 2], index=pd.MultiIndex.from_tuples([("a", 1), ("b", 2)])),
    pd.Series([pd.NA, 1], dtype="Int64"),
    pd.Series(pd.date_range("2020", periods=2)),
    pd.DataFrame([[1, 2]], columns=["a", "a"]),
    pd.DataFrame(),
    pd.Index(["a", None]),
    pd.Categorical(["a", "b"]),
    pd.Timestamp("2020"),
    np.array([1, 2], dtype="m8[s]"),
    np.array(None),
    np.zeros((0, 3)),
    np.array([1 + 2j, np.inf]),
    [np.zeros((2, 2)), np.zeros((2, 3))],
    [np.zeros(2), {1: 2}],
    {(1, 2): 3, None: 4},
    10**300,
    iter([1]),
]


@pytest.mark.parametrize("answer", ODD_ANSWERS)
def test_no_array_or_table_breaks_the_judge(answer):
    labelled = pd.Series([7.5, 8.5], index=["a", "b"])
    for reference in (7.5, [7.5, 8.5], labelled, labelled.to_frame(), (7.5, "a"), {"a": 7.5}, {7}):
        assert on_value(reference, answer).outcome == "wrong"


def test_tolerance_is_the_stated_one():
    assert on_value(100.0, 100.9, rtol=0.01).score == 1
    assert on_value(100.0, 101.1, rtol=0.01).score == 0
    assert on_value(1e-20, 0.0, atol=0).score == 0
    coverage = Simulation("q", "x", reference=0.95, within=0.01, mistakes=[Mistake(0.05, "Miss.")])
    assert verdict(coverage, x=0.941).score == 1
    assert "within 0.01" in verdict(coverage, x=0.939).message
    assert verdict(coverage, x=0.055).message == "Miss."


CENTRE = Function(
    "q",
    "centre",
    reference=lambda x: x - x.mean(),
    inputs=lambda rng: rng.normal(3, size=6),
    edge_cases={"whole numbers": (np.array([1, 2]),), "one value": (np.array([2.0]),)},
    forbid=["numpy.average"],
    mistakes=[
        Mistake(lambda x: x - np.median(x), "That is the median."),
        Mistake(lambda x: x[:, None] - x, "That broadcasts."),
        Mistake(lambda x: (x - x.mean()).astype(x.dtype), "That truncates."),
    ],
)


@pytest.mark.parametrize(
    ("body", "outcome", "words"),
    [
        ("return list(x - sum(x) / len(x))  # not np.average", "correct", ""),
        ("return ...", "unanswered", "placeholder"),
        ("raise NotImplementedError", "unanswered", "placeholder"),
        ("pass", "wrong", "returns `None`"),
        ("print(x - x.mean())", "wrong", "prints but returns nothing"),
        ("y = x - x.mean(); x[0] = 0; return y", "wrong", "changes its arguments"),
        ("return x.mean()", "wrong", "should be an array of numbers of shape (6,)"),
        ("return x - np.sort(x)[2:4].mean()", "mistake", "That is the median."),
        ("return np.subtract.outer(x, x)", "mistake", "That broadcasts."),
        ("y = x.copy(); y[:] = x - x.mean(); return y", "mistake", "That truncates."),
        ("return x - x.mean() + 0 * x[1]", "error", "it fails on one value"),
        ("raise SystemExit", "error", "raised an error"),
        ("mean = np.average; return x - mean(x)", "shortcut", "`numpy.average`"),
    ],
)
def test_functions(body, outcome, words):
    result = verdict(CENTRE, f"def centre(x):\n    {body}")
    assert result.outcome == outcome
    assert words in result.message


def test_a_pasted_output_earns_nothing():
    first = make_key(CENTRE, 0).expected[0]
    assert verdict(CENTRE, centre=lambda x: first).score == 0
    assert "should be a function" in verdict(CENTRE, centre=first).message


@pytest.mark.parametrize("code", ["", "centre = ...", "centre = ..., ..."])
def test_missing_answers(code):
    assert verdict(CENTRE, code).outcome == "unanswered"


def test_a_rule_accepts_any_right_answer():
    def is_orthogonal(v, x):
        return abs(v @ x) < 1e-9 if v.any() else "Not zero."

    question = Function(
        "q",
        "f",
        reference=lambda x: np.array([-x[1], x[0]]),
        inputs=lambda rng: rng.normal(size=2),
        accept=is_orthogonal,
    )
    assert verdict(question, f=lambda x: [[3 * x[1]], [-3 * x[0]]]).score == 1
    assert verdict(question, f=lambda x: x).score == 0
    refused = verdict(question, f=lambda x: [0, 0])
    assert (refused.score, refused.message.endswith("Not zero.")) == (0, True)


def test_data_frames_reach_the_function_whole():
    def table(rng):
        return pd.DataFrame({"g": pd.Categorical(list("abab")), "y": rng.normal(size=4)}), "g"

    question = Function("q", "f", reference=lambda d, g: d.groupby(g).y.mean(), inputs=table)
    by_hand = "def f(d, g): return {k: d.y[d[g] == k].mean() for k in d[g].cat.categories}"
    assert verdict(question, by_hand).score == 1


@pytest.mark.parametrize(
    ("correct", "answer", "message"),
    [
        *[
            ("a", form, "")
            for form in ("a", "A", " (a) ", ["a"], pd.array(["a"]), pd.Series(["a"]))
        ],
        *[("ad", form, "") for form in ("da", "a, d", "a and d", {"d", "A"})],
        ("a", "b", "Not b."),
        ("a", "abc", "Choose one option."),
        ("ad", "acd", "About (c): Not c."),
        ("ad", "a", "What you chose is right, but there is more to choose."),
        *[
            ("a", form, "Set `x` to letters in quotes. The options are a, b, c.")
            for form in (1, "z", "")
        ],
    ],
)
def test_choices(correct, answer, message):
    question = Choice("q", "x", correct=correct, hints={"b": "Not b.", "c": "Not c."})
    result = verdict(question, x=answer)
    assert (result.message, result.score) == (message, 0 if message else 1)


def test_a_students_text_stays_text():
    page = as_html(verdict(CENTRE, "def centre(x): raise ValueError('<script>')"))
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "<b>x" not in as_html(on_value({"a": 1}, {"`<b>x`": 1}))


@pytest.mark.parametrize("reference", [lambda: 1 / 0, lambda: None, object()])
def test_a_broken_reference_is_the_authors_error(reference):
    with pytest.raises(LinmodError, match="Question 'q'"):
        on_value(reference, 1)


def test_a_percentage_in_place_of_a_proportion_is_named():
    simulated = Simulation("q", "x", reference=0.85, within=0.01)
    for refusal in (verdict(simulated, x=85.5), on_value([0.2, 0.4], [20, 40])):
        assert (refusal.outcome, "percentage" in refusal.message) == ("wrong", True)
    assert "percentage" not in verdict(simulated, x=60).message
    assert "percentage" not in on_value(2.5, 250).message
