"""Prediction error by cross-validation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from linmod._design.columns import name_rows
from linmod._display import Report, Reportable
from linmod._errors import LinmodError, warn
from linmod._models.fit import Fit
from linmod._models.linear import LinearFit
from linmod._models.penalized.folds import Folds, assign_folds, pool, row_weights
from linmod._models.penalized.results import ShrunkenFit
from linmod._models.penalized.tuning import held_out_errors
from linmod._selection.stepwise import StepwiseFit
from linmod._types import Floats, Integers, Seed

_NO_INFORMATION = 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation(Reportable):
    """The result of `cross_validate`.

    Attributes:
        mspe: the mean squared prediction error over all the rows.
        se: its standard error, from the spread of the folds. It is rough, as they share data.
        by_fold: the `n` and `mspe` of each fold.
        predictions: each row's `fold`, its `predicted` value from the other folds, and the `error`.
    """

    mspe: float
    se: float
    by_fold: pd.DataFrame
    predictions: pd.DataFrame
    _formula: str
    _notes: tuple[str, ...]

    def summary(self) -> Report:
        """The estimated error and its standard error."""
        n, k = len(self.predictions), len(self.by_fold)
        title = f"{'Leave-one-out' if k == n else f'{k}-fold'} cross-validation: {self._formula}"
        facts = {"n": n, "MSPE": self.mspe, "se": self.se, "root MSPE": self.mspe**0.5}
        return Report(title, None, facts, self._notes)


def cross_validate(fit: Fit, *, folds: Folds = 10, seed: Seed = None) -> CrossValidation:
    """Predict each fold from a fit to the others, and average: MSPE = Σ (yᵢ − ŷ₍ᵢ₎)²/n.

    `folds` is a number of random folds, `"loo"` for leave-one-out (which gives PRESS/n), or each
    row's fold as a column or values. Rows that depend on one another belong in the same fold. To
    compare models, give them the same `seed`. A weighted fit gets the weighted average.

    `fit` comes from `ols`, `wls`, `stepwise`, `ridge`, `lasso`, `elastic_net` or `pcr`. Its
    columns, such as a spline basis, and its penalty are held fixed. If the same data chose them,
    the estimate is optimistic.

    >>> fit = lm.ols("dist ~ speed", lm.datasets.load("cars"))
    >>> round(lm.cross_validate(fit, folds="loo").mspe, 1)
    246.4
    """
    is_linear = type(fit) in (LinearFit, StepwiseFit)
    if not is_linear and not isinstance(fit, ShrunkenFit):
        raise LinmodError(
            "cross_validate needs a fit from ols, wls, stepwise, ridge, lasso, elastic_net or pcr; "
            f"got {type(fit).__name__}."
        )
    design, fold = fit._design, assign_folds(fit._design, folds, seed)
    errors = _linear_errors(fit, fold) if isinstance(fit, LinearFit) else _refit_errors(fit, fold)
    if np.isnan(errors).any():
        warn(
            f"The MSPE is NaN: the other folds cannot predict "
            f"{name_rows(design.index[np.isnan(errors)])}. Look for a level that occurs in only "
            "one fold, or too few rows for the coefficients."
        )
    w = row_weights(design)
    fold_weights = np.bincount(fold, w).astype(np.float64)
    fold_errors = np.bincount(fold, w * errors**2) / fold_weights
    mean, se = pool(fold_errors, fold_weights)
    by_fold = pd.DataFrame({"n": np.bincount(fold), "mspe": fold_errors}).rename_axis("fold")
    rows = pd.DataFrame(
        {"fold": fold, "predicted": design.y - errors, "error": errors}, design.index
    )
    tuned = isinstance(fit, StepwiseFit) or (isinstance(fit, ShrunkenFit) and fit.cv is not None)
    notes = ("These rows also chose the model, so the estimate is optimistic.",) * tuned
    return CrossValidation(float(mean), float(se), by_fold, rows, design.formula, notes)


def _linear_errors(fit: LinearFit, fold: Integers) -> Floats:
    """A fold's prediction errors are (I − H_kk)⁻¹e_k, just as one row's is eᵢ/(1 − hᵢ)."""
    factor, e = fit._solution.factor, fit._solution.whitened_residuals
    if fold.max() + 1 == fit.n:
        return fit._residuals / np.where(factor.leverage < 1, 1 - factor.leverage, np.nan)
    errors = np.empty(fit.n)
    for rows in np.split(np.argsort(fold), np.cumsum(np.bincount(fold))[:-1]):
        U, d, _ = np.linalg.svd(factor.basis[rows], full_matrices=False)  # H_kk = U d² Uᵀ
        unseen = 1 - d**2 < _NO_INFORMATION
        inflation = d**2 / np.where(unseen, np.inf, 1 - d**2)
        errors[rows] = e[rows] + U @ (inflation * (e[rows] @ U))
        errors[rows[np.sum(U[:, unseen] ** 2, axis=1) > _NO_INFORMATION]] = np.nan
    return errors / factor.root_weights


def _refit_errors(fit: Fit, fold: Integers) -> Floats:
    assert isinstance(fit, ShrunkenFit)
    (_, value, method), errors = fit._tuning, np.empty(fit.n)
    for rows, held_out in held_out_errors(fit._design, method, np.array([value]), fold):
        errors[rows] = held_out[:, 0]
    return errors
