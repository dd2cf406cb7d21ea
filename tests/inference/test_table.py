"""The table of several models: its numbers, its rows, and names that stay text in every form."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from statsmodels.iolib.summary2 import summary_col

import linmod as lm
from linmod._display.numbers import format_decimals

D = lm.datasets.load("duncan")
SHORT = lm.ols("prestige ~ income", D)
LONG = lm.ols("prestige ~ income * education + type", D)
NASTY = [
    r"a_b & 50% #1 {x} \input{y}",
    "[cost] $ in US$ ~x^2",
    "*a|b* <b>c</b> `d` --",
    "[link](x) ![i](y) &amp; @me",
    "β₁ × é² ≥ 'q' \"r\"",
]


def labels(table):
    return [label for label in table.to_frame().index if label]


def cell(table, label, column=0, under=0):
    frame = table.to_frame()
    return frame.iloc[list(frame.index).index(label) + under, column]


def html_rows(html):
    rows = BeautifulSoup(html, "html.parser").find_all("tr")
    return [[each.get_text() for each in row.find_all(["th", "td"])] for row in rows]


def from_markdown(text):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"]).use(dollarmath_plugin)
    return parser.render(text)


def test_the_cells_are_those_of_statsmodels_summary_col():
    formulas = ["prestige ~ income", "prestige ~ income + education + type"]
    theirs = summary_col([smf.ols(f, D).fit() for f in formulas], float_format="%.3f", stars=True)
    ours = lm.table([lm.ols(f, D) for f in formulas], stars=[0.1, 0.05, 0.01])
    peer = theirs.tables[0].rename({"R-squared": "R²", "R-squared Adj.": "Adjusted R²"})
    rows = [[cell(ours, name, k) for k in (0, 1)] for name in peer.index if name]
    assert rows == peer[peer.index != ""].to_numpy().tolist()
    for at in np.flatnonzero(peer.index == ""):
        assert [cell(ours, peer.index[at - 1], k, under=1) for k in (0, 1)] == list(peer.iloc[at])


def test_what_stands_below():
    peer = smf.ols("prestige ~ income", D).fit(cov_type="HC3", use_t=True)
    expected = {
        "se": f"({peer.bse['Intercept']:.3f})",
        "t": f"({peer.tvalues['Intercept']:.3f})",
        "p": f"({peer.pvalues['Intercept']:.4f})",
        "interval": "[{:.3f}, {:.3f}]".format(*peer.conf_int(0.1).loc["Intercept"]),
    }
    for below, text in expected.items():
        table = lm.table(SHORT.with_cov("HC3"), below=below, level=0.9)
        assert cell(table, "Intercept", under=1) == text
        assert cell(table, "Standard errors") == "HC3"
    assert "(" not in repr(lm.table({"a": SHORT}, below=None))


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e300, 1e300, allow_subnormal=False), st.integers(2, 8))
def test_a_number_keeps_two_digits_however_small(number, digits):
    text = format_decimals(number, digits)
    assert abs(float(text) - number) <= 0.0501 * abs(number)
    assert len(text) < 22


def test_keep_drop_order_and_rename():
    def rows(**options):
        return labels(lm.table(SHORT, LONG, statistics=[], **options))

    assert rows(keep=["type", "income"]) == ["type[T.prof]", "type[T.wc]", "income"]
    assert rows(drop=["(Intercept)", "type", "education:income"]) == ["income", "education"]
    assert rows(order="typewc", drop="Intercept")[:3] == ["type[T.wc]", "income", "education"]
    renamed = rows(keep="type", rename={"type": "Job", "type[T.wc]": "White collar"})
    assert renamed == ["Job: prof", "White collar"]
    assert lm.table(SHORT, rename={"prestige": "Rank"}).to_frame().iloc[0, 0] == "Rank"


def test_one_coefficient_under_two_names_has_one_row():
    other = lm.ols("prestige ~ education * income", D)
    assert cell(lm.table(LONG, other), "income:education", 1) == format_decimals(
        other.coef.iloc[3], 3
    )
    pay = lm.ols("prestige ~ pay", D.rename(columns={"income": "pay"}))
    merged = lm.table(SHORT, pay, rename={"pay": "income"})
    assert cell(merged, "income", 0) == cell(merged, "income", 1) == "1.080"


def test_fits_without_standard_errors_or_without_an_estimate():
    data = D.assign(
        twice=2 * D.income, mean=D.groupby("type", observed=True).income.transform("mean")
    )
    with pytest.warns(lm.LinmodWarning):
        aliased = lm.ols("prestige ~ income + twice", data)
    with pytest.warns(lm.LinmodWarning):
        within = lm.fixed_effects("prestige ~ income + mean", data, groups="type")
    lasso = lm.lasso("prestige ~ income", data, penalty=1000)
    table = lm.table(aliased, within.with_cov("cluster"), lasso, lm.ols("prestige ~ 0 + income", D))
    frame = table.to_frame()
    assert (cell(table, "twice"), cell(table, "mean", 1)) == ("aliased", "absorbed")
    assert (cell(table, "income", 2), cell(table, "income", 2, under=1)) == ("0", "")
    assert list(frame.loc["Fixed effects"]) == ["none", "type", "none", "none"]
    assert list(frame.loc["Standard errors"])[1:3] == ["cluster (3 groups)", "none"]
    for label, filled in {"R²": [0, 2], "R² (within)": [1], "R² (uncentred)": [3]}.items():
        assert np.flatnonzero(frame.loc[label] != "").tolist() == filled


def test_fits_with_several_equations_or_with_cut_points():
    data = D.assign(k=np.arange(45) % 3)
    peer = smf.mnlogit("k ~ income", data).fit(disp=0)
    table = lm.table(lm.multinomial("k ~ income", data), keep="income", digits=6)
    assert list(table.to_frame().iloc[0]) == ["1 vs 0", "2 vs 0"]
    for k in (0, 1):
        assert cell(table, "income", k) == f"{peer.params.loc['income', k]:.6f}"
        assert cell(table, "income", k, under=1) == f"({peer.bse.loc['income', k]:.6f})"
    assert list(table.to_frame().loc["AIC"]) == [f"{peer.aic:.6f}", ""]

    both = lm.table(lm.multivariate("education + prestige ~ income", D), statistics="r2")
    assert list(both.to_frame().iloc[:, 1]) == list(
        lm.table(SHORT, statistics="r2").to_frame()["(1)"]
    )

    ordered = lm.ordered("k ~ income", data)
    table = lm.table(ordered, LONG, below="interval", level=0.5, keep=["Cut 1|2"])
    estimate, se = ordered.cutpoints.iloc[1, :2]
    assert cell(table, "Cut 1|2", under=1).startswith(f"[{estimate - 0.6744898 * se:.3f}, ")


def test_every_other_estimator():
    f, groups = "prestige ~ income", np.arange(45) // 5
    fits = [
        each(f, D) for each in (lm.lad, lm.m_estimate, lm.prais_winsten, lm.poisson, lm.stepwise)
    ]
    fits += [
        lm.iv(f, D, instruments="education"),
        lm.gls(f, D, cov=np.eye(45)),
        lm.random_effects(f, D, groups=groups),
        lm.tobit(f, D, left=3),
        lm.pcr(f, D, components=1),
        lm.mle(lambda p: -np.sum((D.prestige - p["income"] * D.income) ** 2), {"income": 0}),
    ]
    assert list(lm.table(fits).to_frame().loc["income"]) == [
        f"{fit.coef['income']:.3f}" for fit in fits
    ]


def test_a_fit_that_did_not_converge_says_so():
    with pytest.warns(lm.LinmodWarning):
        unfinished = lm.m_estimate("prestige ~ income", D, max_iter=1)
    assert "(2): The fit did not converge." in repr(lm.table(SHORT, unfinished))


def test_statistics_by_attribute_function_or_value():
    chosen = {"s": "sigma", "F": lambda fit: fit.f_test().statistic, "Controls": [False, "all"]}
    frame = lm.table(SHORT, SHORT, statistics=chosen, digits=1).to_frame()
    # R's summary.lm
    assert frame.iloc[-3:].to_numpy().tolist() == [["17.4"] * 2, ["101.3"] * 2, ["no", "all"]]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"keep": "incme"}, "Did you mean 'income'"),
        ({"rename": {"wage": "Pay"}}, "no coefficient or term 'wage'"),
        ({"rename": {"income": "education"}}, "two coefficients of one model"),
        ({"statistics": ["rsquared"]}, "Use fit.r2"),
        ({"statistics": ["coef"]}, "one number or text"),
        ({"statistics": {"Controls": ["yes", "no"]}}, "each of the 1 fits"),
        ({"stars": [5]}, "stars="),
        ({"below": "ci"}, "below="),
        ({"digits": -1}, "digits="),
    ],
)
def test_a_bad_option_is_named(options, says):
    with pytest.raises(lm.LinmodError, match=says):
        lm.table(LONG, **options)


def test_only_fits_are_taken():
    for given_fits in ([], [SHORT.tidy()], [{"a": SHORT.summary()}]):
        with pytest.raises(lm.LinmodError, match="table needs"):
            lm.table(*given_fits)


def test_digits_line_up_in_text_whatever_the_stars_and_the_script():
    lines = repr(lm.table(SHORT, stars=True, rename={"income": "収入"})).splitlines()
    body = [line.replace("収入", "1234") for line in lines[:-2] if re.search(r"\d\.\d", line)]
    assert len(body) == 6
    assert len({line.index(".") for line in body}) == 1


TEXT = st.text("ab1 _*`|\\[]()<>&$~^#!{}:;-.\"'", min_size=1, max_size=12).filter(
    lambda text: text == text.strip()
)


@pytest.mark.slow
@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sampled_from(NASTY) | TEXT)
def test_names_stay_text_in_html_and_markdown(name):
    table = lm.table({name: SHORT}, rename={"income": name}, title=name, notes=name)
    for html in table.to_html(), from_markdown(table.to_markdown()):
        rows = html_rows(html)
        assert (rows[0], rows[4]) == (["", name], [name, "1.080"])
        paragraphs = [p.get_text() for p in BeautifulSoup(html, "html.parser").find_all("p")]
        assert paragraphs[0] == paragraphs[-1] == name
        assert len(re.findall("<td[^>]*text-align:right", html)) >= 7


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_latex_compiles_and_shows_the_names(engine, tmp_path):
    if not (shutil.which(engine) and shutil.which("pdftotext")):
        pytest.skip(f"needs {engine} and pdftotext")
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(45, 5)) * 1e9, D.index, NASTY)
    table = lm.table({"50%_a": lm.ols(X, D.prestige)}, stars=True, title=NASTY[0], notes=NASTY[1])
    table.save(tmp_path / "table.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "paper"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "Missing character" not in (tmp_path / "paper.log").read_text("latin-1")
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "paper.pdf", "-"], text=True)
    for part in (r"& 50% #1 {x} \input{y}", "[cost] $ in US$", "*a|b* <b>c</b>", "[link](x)", "β"):
        assert part in text


def test_save_writes_each_form_and_refuses_others(tmp_path):
    table = lm.table(SHORT)
    for suffix, text in {
        "md": table.to_markdown(),
        "html": table.to_html(),
        "txt": str(table),
    }.items():
        table.save(tmp_path / f"t.{suffix}")
        assert text in (tmp_path / f"t.{suffix}").read_text("utf-8")
    with pytest.raises(lm.LinmodError, match="must end in"):
        table.save(tmp_path / "t.docx")
