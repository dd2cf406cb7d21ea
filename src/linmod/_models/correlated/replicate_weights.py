"""Weights from the variance among replicates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linmod._design import Design, build_design
from linmod._design.columns import name_rows
from linmod._design.rows import combination_numbers
from linmod._errors import LinmodError
from linmod._models.correlated.feasible_wls import NEGLIGIBLE
from linmod._solver import least_squares
from linmod._types import Column, Data, Mask, Model


def replicate_weights(model: Model, data: Data, *, groups: Column | None = None) -> pd.Series:
    """Weights 1/s² for `wls`, where s² is the sample variance among a row's replicates.

    Replicates are rows with the same predictors. Where there are only near neighbours, `groups`
    says which belong together, and s² is the variance of their least-squares residuals. A row
    that the model drops gets NaN.

    With fewer than about ten replicates a group the weights are so noisy that `wls` can do worse
    than `ols`, and its standard errors are too small.

    >>> teeth = lm.datasets.load("tooth_growth")
    >>> weights = lm.replicate_weights("len ~ dose", teeth)
    >>> lm.wls("len ~ dose", teeth, weights=weights).coef.round(3).tolist()
    [7.604, 9.561]
    """
    design = build_design(model, data, extras=None if groups is None else {"groups": groups})
    codes = combination_numbers(
        design.frame if groups is None else design.extras["groups"].to_frame()
    )
    sizes = np.bincount(codes)
    _refuse(sizes[codes] < 2, design, "There is no replicate of {}, and a variance needs two rows.")
    e = least_squares(design.X, design.y).residuals
    deviations = e - (np.bincount(codes, e) / sizes)[codes]
    variances = (np.bincount(codes, deviations**2) / (sizes - 1))[codes]
    constant = np.sqrt(variances) <= NEGLIGIBLE * np.abs(e).mean()
    _refuse(constant, design, "The replicates in {} do not vary, so their weight is infinite.")
    weights = np.full(len(design.source), np.nan)
    weights[design.rows] = 1 / variances
    return pd.Series(weights, design.source.index, name="weight")


def _refuse(at_fault: Mask, design: Design, problem: str) -> None:
    if at_fault.any():
        raise LinmodError(
            f"{problem.format(name_rows(design.index[at_fault]))} Pool neighbouring rows with "
            "groups=, or model the variance with lm.feasible_wls."
        )
