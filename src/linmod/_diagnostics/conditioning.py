"""How nearly the columns of X depend on one another."""

import numpy as np
import pandas as pd
from scipy import linalg

from linmod._diagnostics.auxiliary import require_least_squares
from linmod._errors import LinmodError, listing, warn
from linmod._models.linear import LinearFit
from linmod._solver import triangle
from linmod._solver.rank import column_lengths
from linmod._types import Floats


def vif(fit: LinearFit) -> pd.DataFrame:
    """The variance inflation factor of each term, as columns `vif`, `df` and `se_factor`.

    For a term of one column, VIF = 1/(1 − R²), with R² from regressing it on the other columns.
    For a term of `df` columns it is Fox and Monette's generalized VIF, det(Vⱼⱼ)·det((V⁻¹)ⱼⱼ),
    where V is the classical covariance of the slopes; it does not depend on the term's coding.
    `se_factor` = VIF^(1/2df) is comparable across terms: for one column, the factor by which
    collinearity widens the standard error. This agrees with R's `car::vif`.

    >>> fit = lm.ols("prestige ~ income + education + type", lm.datasets.load("duncan"))
    >>> lm.vif(fit).round(2)
                vif  df  se_factor
    term
    income     2.21   1       1.49
    education  5.30   1       2.30
    type       5.10   2       1.50
    """
    _check_columns(fit, "vif")
    design = fit._design
    if design.intercept is None:
        warn("The model has no intercept, so these VIFs are uncentred and depend on the origin.")
    kept = {term: [j for j in at if fit._kept[j]] for term, at in design.terms.items()}
    df = np.array([len(at) for at in kept.values()])
    L = fit._solution.factor.T[[j for at in kept.values() for j in at]].T
    R = triangle(L / column_lengths(L))  # RᵀR: the correlations of β̂
    inverse = linalg.solve_triangular(R, np.eye(len(R))).T
    factors = np.full(len(df), np.nan)
    for term, at in enumerate(np.split(np.arange(len(R)), np.cumsum(df)[:-1])):
        if len(at):
            factors[term] = np.exp(_log_gram(R[:, at]) + _log_gram(inverse[:, at]))
    columns = {"vif": factors, "df": df, "se_factor": factors ** (0.5 / np.maximum(df, 1))}
    return pd.DataFrame(columns, pd.Index(kept, name="term"))


def collinearity(fit: LinearFit, *, center: bool = False) -> pd.DataFrame:
    """Belsley's table: a `condition_index` and the variance proportions of each dimension.

    Scale each column of X to unit length and write X = UDVᵀ. Dimension k has condition index
    d₁/dₖ (singular values, not their squares), and holds the share of Var(β̂ⱼ) that is
    proportional to (vⱼₖ/dₖ)². An index over about 30 with large shares of two or more
    coefficients points to a near dependence among them.

    The columns are not centred, so dependence on the intercept shows. With `center=True` they
    are, and the intercept is left out. A weighted fit uses √W·X.

    >>> fit = lm.ols("y ~ x1 + x2 + x3 + x4", lm.datasets.load("cement"))
    >>> lm.collinearity(fit)["condition_index"].round(1).tolist()
    [1.0, 2.7, 3.8, 10.5, 249.6]
    """
    _check_columns(fit, "collinearity")
    design, shown = fit._design, fit._kept
    X = design.X
    if center:
        if design.intercept is None:
            raise LinmodError("center=True needs a model with an intercept.")
        shown = shown & (np.arange(len(shown)) != design.intercept)
        X = X - np.average(X, axis=0, weights=fit._weights)
    X = X[:, shown] * fit._solution.factor.root_weights[:, None]
    _, d, Vt = np.linalg.svd(triangle(X / column_lengths(X)))
    parts = (Vt / d[:, None]) ** 2
    return pd.DataFrame(
        np.column_stack([d[0] / d, parts / parts.sum(axis=0)]),
        pd.RangeIndex(1, len(d) + 1, name="dimension"),
        ["condition_index", *fit._labels[shown]],
    )


def _check_columns(fit: LinearFit, caller: str) -> None:
    require_least_squares(fit, caller)
    if not any(fit._kept[j] for at in fit._design.terms.values() for j in at):
        raise LinmodError(f"{caller} needs a model with at least one predictor.")
    if not fit._kept.all():
        warn(
            f"Exactly collinear with earlier columns: {listing(fit._labels[~fit._kept], 20)}. "
            f"The {caller} table describes the columns that remain."
        )


def _log_gram(A: Floats) -> float:
    """log det(AᵀA)."""
    return float(2 * np.log(np.linalg.svd(A, compute_uv=False)).sum())
