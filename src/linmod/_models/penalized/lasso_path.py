"""The coefficients of the lasso, and of ridge, at every penalty."""

from __future__ import annotations

import pandas as pd
from numpy.typing import ArrayLike

from linmod._design import Design, build_design
from linmod._models.penalized.homotopy import lasso_knots
from linmod._models.penalized.options import read_l1_ratio, read_penalties
from linmod._models.penalized.scaling import standardize_all
from linmod._models.penalized.slopes import penalized_slopes, penalty_grid
from linmod._types import Column, Data, Model


def lasso_path(
    model: Model,
    data: Data,
    *,
    penalties: ArrayLike | None = None,
    l1_ratio: float = 1.0,
    standardized: bool = False,
    weights: Column | None = None,
    intercept: bool = True,
) -> pd.DataFrame:
    """The coefficients of `lasso`, one row for each penalty from the largest to the smallest.

    The rows are the knots, where a predictor joins or leaves, down to λ = 0. The path is straight
    between them, so they describe it exactly. `penalties` asks for other rows. With `l1_ratio`
    below 1 the path is the elastic net's, which is curved and is given at 100 penalties.

    `standardized=True` gives the change in y for one standard deviation of each predictor, which
    is what the penalty acts on, and leaves out the intercept.

    >>> lm.lasso_path("dist ~ speed", lm.datasets.load("cars")).round(2).to_numpy().tolist()
    [[42.98, 0.0], [-17.58, 3.93]]
    """
    design = build_design(model, data, weights=weights, intercept=intercept)
    return _path(design, penalties, read_l1_ratio(l1_ratio), standardized)


def ridge_path(
    model: Model,
    data: Data,
    *,
    penalties: ArrayLike | None = None,
    standardized: bool = False,
    weights: Column | None = None,
    intercept: bool = True,
) -> pd.DataFrame:
    """The ridge trace: the coefficients of `ridge`, one row for each penalty, the largest first.

    There are 100 rows unless `penalties` lists them. `standardized` is as in `lasso_path`.

    >>> cars = lm.datasets.load("cars")
    >>> lm.ridge_path("dist ~ speed", cars, penalties=[0, 1, 3])["speed"].round(3).to_dict()
    {3.0: 0.983, 1.0: 1.966, 0.0: 3.932}
    """
    design = build_design(model, data, weights=weights, intercept=intercept)
    return _path(design, penalties, 0.0, standardized)


def _path(
    design: Design, given: ArrayLike | None, l1_ratio: float, standardized: bool
) -> pd.DataFrame:
    scaled = standardize_all(design)
    if given is None and l1_ratio == 1:
        at, slopes = lasso_knots(scaled.Z, scaled.v)
    else:
        at = penalty_grid(scaled, l1_ratio) if given is None else read_penalties(given, "penalties")
        slopes = penalized_slopes(scaled, at, l1_ratio)
    values = slopes if standardized else scaled.original_units(slopes)
    table = pd.DataFrame(values, pd.Index(at, name="penalty"), pd.Index(design.names, name="term"))
    if standardized and scaled.intercept is not None:
        return table.drop(columns=design.names[scaled.intercept])
    return table
