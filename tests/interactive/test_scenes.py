"""The figures that are dragged: what Python accepts, and what it hands to a notebook."""

import re

import numpy as np
import pandas as pd
import pytest

import linmod as lm
from linmod.interactive import drag_point, penalty_contours, projection, steer_line

X = [1.0, 2, 3, 5]
PLANE = [[1, 0], [1, 1], [1, 2]]


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (steer_line, (X, X[:3]), "x has 4 values and y has 3"),
        (steer_line, (X, [1, 2, np.nan, 4]), "y has missing or infinite values"),
        (steer_line, (list("abcd"), X), "x must hold numbers"),
        (steer_line, (PLANE, X[:3]), "x must be a vector"),
        (steer_line, (range(3000), range(3000)), "2 to 2000 points, not 3000"),
        (drag_point, (X[:3], X[:3]), "4 to 2000 points, not 3"),
        (drag_point, ([1, 1, 1, 1], X), "Every x is the same"),
        (projection, (np.eye(3), X[:3]), "X must have shape (3, 2)"),
        (projection, ([[1, 2], [2, 4], [3, 6]], X[:3]), "do not span a plane"),
        (penalty_contours, (X, np.eye(2)), "center must have shape (2,)"),
        (penalty_contours, ([1, 1], [[1, 1], [1, 1]]), "positive definite"),
        (penalty_contours, ([1, 1], [[1, 0.5], [0, 1]]), "symmetric"),
    ],
)
def test_bad_input_is_named(make, arguments, message):
    with pytest.raises(lm.LinmodError, match=re.escape(message)):
        make(*arguments)


@pytest.mark.parametrize(
    ("make", "arguments"),
    [
        (steer_line, (pd.DataFrame({"x": X}), pd.Series([3, 3, 3, 3], dtype="Int64"))),
        (drag_point, ([0, 0, 0, 1], X)),
        (projection, (PLANE, [0, 0, 0])),
        (penalty_contours, ([0, 0], np.eye(2))),
    ],
)
def test_edge_cases_give_a_widget_and_a_still(make, arguments):
    shown, _ = make(*arguments)._repr_mimebundle_()
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= shown.keys()
