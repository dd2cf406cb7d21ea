import numpy as np
import pandas as pd
import pytest

import linmod as lm
from linmod._display import format_number, format_p


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (3, "3"),
        (-0.0, "0"),
        (9.99996, "10.00"),
        (0.00136116, "0.001361"),
        (123456.7, "123457"),
        (1.5e-7, "1.500e-07"),
        (np.nan, "NaN"),
        (-np.inf, "-inf"),
    ],
)
def test_numbers_have_four_significant_digits(value, text):
    assert format_number(value) == text


def test_a_p_value_is_never_shown_as_zero():
    assert [format_p(p) for p in (0.03588, 1.03e-20, 0.0)] == ["0.0359", "1.0e-20", "<1e-300"]


def test_text_and_html_show_the_same_table_and_the_dropped_rows():
    fit = lm.ols("prestige ~ education + type", lm.datasets.load("prestige"))
    for shown in repr(fit), fit._repr_html_():
        for part in ("type[T.wc]", format_number(fit.se["education"]), "4 rows dropped"):
            assert part in shown


def test_names_stay_text_in_html():
    X = pd.DataFrame({"<script>alert(1)</script>": [1.0, 2, 4, 3]})
    html = lm.ols(X, [1, 3, 2, 5])._repr_html_()
    assert "<script>" not in html
    assert html.count("&lt;script&gt;") == 2


def test_numbers_align_on_the_right_without_a_style_sheet_and_beside_wide_letters():
    fit = lm.ols(pd.DataFrame({"価格": [1.0, 2, 4, 3], "a\nb": [0, 1, 0, 2]}), [1, 3, 2, 50])
    html = fit._repr_html_()
    assert html.count("<td") == html.count('<td style="text-align:right"') == 18
    lines = repr(fit).split("\n\n")[1].replace("価格", "1234").splitlines()
    assert [len(line) for line in lines] == [len(lines[0])] * 4
