"""That homework-1 is fair and cannot be copied. LINMOD_VARIANTS=500 tries a whole handout."""

import contextlib
import io
import json
import os
from collections import Counter
from itertools import combinations, count
from pathlib import Path
from unittest.mock import Mock

import matplotlib.pyplot as plt
import numpy as np
import pytest
import statsmodels.api as sm

from linmod.grading._checks import homework_names, load_assignment
from linmod.grading._homework import student_file
from linmod.grading._homework.assign import faults
from linmod.grading._homework.ids import ID_LINE
from linmod.grading._homework.key import key_checks
from linmod.grading._homework.source import load_source
from linmod.grading._judge import judge, request_for
from linmod.grading._notebook_files import code_of, read_cells
from linmod.grading._runner import collect

pytestmark = pytest.mark.slow

SOLUTIONS = Path(__file__).parents[2] / "solutions"
VARIANTS = int(os.environ.get("LINMOD_VARIANTS", "12"))
SCORES = ["engine", "gearbox", "brakes", "tyres", "body", "cabin"]
FEATURES = ["diesel", "automatic", "high_roof", "fleet"]
LOGS = [(False, False), (False, True), (True, False), (True, True)]
AUTOMATIC, DEPENDENT = 29, 16


@pytest.fixture(scope="module")
def key():
    return key_checks(load_source("homework-1").key("not the sample's", VARIANTS), Path("key.json"))


@pytest.fixture(scope="module")
def students(key):
    """Each variant's checks, and its table as students get it."""
    pool = json.loads(student_file.file_bytes(key.document, key.document["variants"]))["data"]
    ids = {}
    for number in count():
        ids[key.variant_of(f"s{number}")] = f"s{number}"
        if len(ids) == VARIANTS:
            return [
                (key.for_notebook([f'student_id = "{id}"']), student_file.read_table(pool[n]))
                for n, id in sorted(ids.items())
            ]


def marks(checks, answers):
    scores = {}
    for question in checks.questions:
        if key := checks.key(question, 0):
            answer = collect(answers, request_for(question, key))
            scores[question.id] = checks.review(judge(question, key, answer), answer).score
    return scores


def ols(y, X):
    return sm.OLS(np.asarray(y, float), sm.add_constant(np.asarray(X, float))).fit()


def fit(vans, logs, columns, feature=None):
    y, x = (
        np.log(vans[c]) if log else vans[c] for c, log in zip(("price", "km"), logs, strict=True)
    )
    crossed = [x * vans[feature]] if feature else []
    return ols(y, np.column_stack([x, *crossed, *(vans[name] for name in columns)]))


def find_typing_errors(vans):
    """Stands in for the eye: rows that a tenfold change brings much nearer to a robust curve."""
    logged = np.log(vans[["price", "km"]])
    inside = (logged - logged.median()).abs().max(axis=1) < 2.7
    usual = vans[inside & (vans["km"] < 400_000)]

    def basis(km):
        return np.column_stack([np.ones(len(km)), km / 1e5, np.log(km)])

    model = sm.RLM(np.log(usual["price"]), basis(usual["km"]), sm.robust.norms.TukeyBiweight())
    curve = model.fit().params.to_numpy()

    def distance(table):
        off = np.abs(np.log(table["price"]) - basis(table["km"]) @ curve)
        return off.where(table["km"].between(5000, 400_000), 9)

    repairs = {(c, f): vans.assign(**{c: vans[c] * f}) for c in ("price", "km") for f in (10, 0.1)}
    nearest = np.min([distance(table) for table in repairs.values()], axis=0)
    rows = vans.index[(distance(vans) > 0.3) & (nearest < distance(vans) / 2)]
    best = min(repairs.values(), key=lambda table: distance(table)[rows].sum())
    repaired = vans.astype({"price": float, "km": float})
    repaired.loc[rows, ["price", "km"]] = best.loc[rows, ["price", "km"]]
    return rows, repaired


def judgements(sales, repair):
    vans = sales.assign(**{c: 1.0 * (sales[c] == "yes") for c in ["warranty", *FEATURES]})
    trio = min(combinations(SCORES, 3), key=lambda t: np.linalg.det(vans[list(t)].corr()))
    weights = {s: ols(vans[s], vans[[t for t in trio if t != s]]).params[1:] for s in trio}
    (made_up,) = (s for s in trio if weights[s].min() > 0)
    rows, repaired = find_typing_errors(vans)
    clean = repaired if repair else vans.drop(rows)
    measured = [s for s in SCORES if s != made_up]
    columns = [*measured, "warranty", *FEATURES]

    def error(logs):
        fitted = fit(clean, logs, columns).fittedvalues
        return np.sum((clean["price"] - (np.exp(fitted) if logs[0] else fitted)) ** 2)

    logs = min(LOGS, key=error)
    score = measured[np.abs(fit(clean, logs, columns).tvalues[2:7]).argmax()]
    feature = max(FEATURES, key=lambda f: fit(clean, logs, columns, f).rsquared_adj)
    answers = {
        "dependent": list(trio),
        "weight": weights[made_up].max(),
        "mistyped": sales["lot"][rows],
        "scales": "abcd"[LOGS.index(logs)],
        "score": "abcdef"[SCORES.index(score)],
        "feature": "abcd"[FEATURES.index(feature)],
    }
    return answers, {"vans": clean, "logs": logs, "score": score, "feature": feature}, vans


def numbers(vans, logs, score, feature, *, other_way=False):
    model = fit(vans, logs, [feature, score, "warranty"], feature)
    b, t = model.params, model.tvalues[-1]
    smearing = np.exp(model.resid).mean() if other_way and logs[0] else 1

    def price(km, warranty=1):
        x = np.log(km) if logs[1] else km
        fitted = b @ [1, x, x, 1, 70, warranty]
        return smearing * np.exp(fitted) if logs[0] else fitted

    slope = (b[1] + b[2]) * (price(90_000) if logs[0] else 1) / (90_000 if logs[1] else 1)
    answers = {
        "slopes": [b[1], b[1] + b[2]],
        "partial": t / np.sqrt(t**2 + model.df_resid),
        "van_price": price(90_000),
        "warranty_worth": price(90_000) - price(90_000, 0),
        "mileage_effect": price(91_000) - price(90_000) if other_way else 1000 * slope,
    }
    if other_way:  # Retyped to four digits.
        return {name: np.vectorize(lambda v: float(f"{v:.4g}"))(v) for name, v in answers.items()}
    return answers


@pytest.mark.parametrize("repair", [True, False])
def test_the_methods_of_the_book_earn_full_marks_on_every_variant(students, repair):
    for checks, sales in students:
        answers, model, _ = judgements(sales, repair)
        for other_way in (False, True):
            earned = marks(checks, answers | numbers(**model, other_way=other_way))
            assert sum(earned.values()) == AUTOMATIC, earned


def test_one_wrong_judgement_leaves_half_of_what_follows(students):
    for checks, sales in students:
        _, model, uncleaned = judgements(sales, repair=False)
        for slip in (
            {"vans": uncleaned},
            {"logs": (not model["logs"][0], model["logs"][1])},
            {"score": SCORES[SCORES.index(model["score"]) - 1]},
            {"feature": FEATURES[FEATURES.index(model["feature"]) - 1]},
        ):
            earned = marks(checks, numbers(**model | slip))
            assert all(earned[f"q{n}"] >= 1.5 for n in range(8, 13)), (slip.keys(), earned)
            assert DEPENDENT / 2 <= sum(earned.values()) < DEPENDENT


def test_the_published_solution_earns_at_most_a_quarter(students, monkeypatch):
    setup, *cells = filter(None, code_of(read_cells(SOLUTIONS / "homework-1.ipynb")))
    assert ID_LINE.search(setup)
    # Drawing takes most of the time, and earns nothing from the grader.
    code = compile("\n".join([setup.split("student_id")[0], *cells]), "solution", "exec")
    monkeypatch.setattr(plt, "show", lambda: None)
    monkeypatch.setattr(plt, "subplots", lambda *_, **__: (Mock(), Mock(flat=[Mock()] * 4)))
    monkeypatch.setattr("linmod.plot.residuals", lambda *_, **__: None)
    totals = []
    for checks, sales in students:
        answers = {"sales": sales, "check": lambda id: None}
        with contextlib.redirect_stdout(io.StringIO()):
            exec(code, answers)
        totals.append(sum(marks(checks, answers).values()))
    print(f"The copy earns {np.mean(totals):.2f} on average and at most {max(totals)}.")
    assert max(totals) <= AUTOMATIC / 4


def test_guessing_earns_little(students):
    """The best guesses are answers that are right for somebody else."""
    names = {question.id: question.name for question in students[0][0].questions}
    totals = []
    for (checks, _), (other, _) in zip(students, students[1:] + students[:1], strict=True):
        guesses = {names[id]: key.expected[0] for (id, _), key in other.keys.items()}
        totals.append(sum(marks(checks, guesses).values()))
    print(f"Guesses earn {np.mean(totals):.2f} on average and at most {max(totals)}.")
    assert np.mean(totals) <= AUTOMATIC / 8


def test_variants_differ_in_kind(students):
    for id in ("q1", "q4", "q5", "q6"):
        kinds = Counter(frozenset(checks.keys[id, 0].expected[0]) for checks, _ in students)
        print(id, sorted(kinds.values()))
        assert len(kinds) >= 3
    assert len({(sales.shape, *sales.columns) for _, sales in students}) == 1


@pytest.mark.parametrize("name", homework_names())
def test_the_solution_is_right_under_its_published_key(name):
    key, solution = load_assignment(SOLUTIONS / f"{name}.key.json"), SOLUTIONS / f"{name}.ipynb"
    assert list(faults(key, read_cells(solution), solution)) == []
    data = student_file.file_bytes(key.document, key.document["variants"])
    assert (SOLUTIONS / f"{name}-data.json").read_text("utf-8") == data.decode()
    assert load_source(name).sample()["questions"] == key.document["questions"]
