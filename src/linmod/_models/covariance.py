"""Estimators of the covariance of the coefficients.

A covariance V is held as a root L with V = LLᵀ. The variance of a combination aᵀβ̂ is then the
sum of squares ‖Lᵀa‖², which keeps its digits where aᵀVa would cancel.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from scipy import sparse

from linmod._design import Design
from linmod._design.columns import name_rows
from linmod._errors import LinmodError, require_choice, warn
from linmod._options import require_count
from linmod._solver import Factorization, triangle
from linmod._types import Column, Floats

CovarianceKind = Literal["classical", "HC0", "HC1", "HC2", "HC3", "HAC", "cluster"]


@dataclass(frozen=True, eq=False)
class Covariance:
    """An estimate of Var(β̂).

    Attributes:
        root: (p, k) L with V = LLᵀ, and a zero row for an aliased coefficient.
        df: the degrees of freedom of its t statistics; infinite for z statistics.
        label: how the summary names it.
    """

    root: Floats
    df: float
    label: str = "classical"


@dataclass(frozen=True, eq=False)
class Sandwich:
    """One choice of the middle of the sandwich (XᵀX)⁻¹ SᵀS (XᵀX)⁻¹.

    Every choice makes S from the scores xᵢeᵢ by a linear map of the rows, `pool`: the HC
    estimators rescale each row, clustering sums the rows of a group, and HAC sums moving windows.
    """

    pool: Callable[[Floats], Floats]
    df: float
    label: str

    def covariance(self, R_inverse: Floats, scores: Floats) -> Covariance:
        """The sandwich for scores (n, rank) in the orthonormal basis XR⁻¹, whose bread is I."""
        S = self.pool(scores)
        if not np.isfinite(S).all():
            return Covariance(np.full_like(R_inverse, np.nan), self.df, self.label)
        # V = (XᵀX)⁻¹M(XᵀX)⁻¹ = R⁻¹·SᵀS·R⁻ᵀ
        return Covariance(R_inverse @ triangle(S).T, self.df, self.label)


def choose_sandwich(
    kind: CovarianceKind,
    design: Design,
    factor: Factorization,
    *,
    lags: int | None = None,
    groups: Column | None = None,
) -> Sandwich | None:
    """The estimator that `with_cov(kind, ...)` asks for, or None for the classical one."""
    require_choice("kind", kind, get_args(CovarianceKind))
    for option, value, owner in (("lags", lags, "HAC"), ("groups", groups, "cluster")):
        if value is not None and kind != owner:
            raise LinmodError(f"{option}= belongs to the {owner!r} covariance, not to {kind!r}.")
    n, df = len(factor.X), len(factor.X) - factor.rank
    if kind == "classical":
        return None
    if df == 0:
        warn(f"{kind} standard errors are NaN: there are as many coefficients as rows.")
        return Sandwich(lambda scores: scores * np.nan, df, kind)
    if kind == "HAC":
        return _newey_west(n, df, lags)
    if kind == "cluster":
        if groups is None:
            raise LinmodError("The 'cluster' covariance needs groups=, a column name or values.")
        return _cluster(design.column(groups, "groups"), df)
    if kind in ("HC0", "HC1"):
        scale = np.sqrt(n / df) if kind == "HC1" else 1.0
        return Sandwich(lambda scores: scale * scores, df, kind)  # M = scale²·Σ eᵢ²xᵢxᵢᵀ
    return _leverage_adjusted(kind, factor.leverage, design.index, df)


def _leverage_adjusted(kind: str, leverage: Floats, index: pd.Index, df: int) -> Sandwich:
    """HC2 divides eᵢ² by 1 − hᵢ, and HC3 by (1 − hᵢ)²."""
    if (leverage == 1).any():
        warn(
            f"{kind} standard errors are NaN: the leverage is 1 in "
            f"{name_rows(index[leverage == 1])}, so the residual there is 0 whatever the "
            "variance. HC0 and HC1 do not divide by 1 − leverage."
        )
    divisor = np.where(leverage < 1, 1 - leverage, np.nan) ** (0.5 if kind == "HC2" else 1)
    # Squaring the scores xᵢeᵢ/(1 − hᵢ) gives HC3 its M = Σ xᵢxᵢᵀ·eᵢ²/(1 − hᵢ)².
    return Sandwich(lambda scores: scores / divisor[:, None], df, kind)


def _cluster(groups: pd.Series, df: int) -> Sandwich:
    """CR1: sums within groups, scaled by G/(G − 1) · (n − 1)/(n − p)."""
    codes, levels = pd.factorize(groups)
    n, G = len(codes), len(levels)
    if G < 2:
        raise LinmodError(f"Clustering needs at least two groups; {groups.name!r} has one.")
    scale = np.sqrt(G / (G - 1) * (n - 1) / df)
    membership = sparse.csr_array((np.full(n, scale), (codes, np.arange(n))), shape=(G, n))
    return Sandwich(lambda scores: membership @ scores, G - 1, f"cluster ({G} groups)")


def _newey_west(n: int, df: int, lags: int | None) -> Sandwich:
    """Rows j apart share L + 1 − j windows of length L + 1, which gives Bartlett's weights."""
    if lags is None:
        lags = min(int(4 * (n / 100) ** (2 / 9)), n - 1)
    require_count("lags", lags, least=0, most=n - 1)
    width = lags + 1

    def window_sums(scores: Floats) -> Floats:
        running = np.cumsum(np.pad(scores, ((width, width - 1), (0, 0))), axis=0)
        sums: Floats = (running[width:] - running[:-width]) / np.sqrt(width)
        return sums

    return Sandwich(window_sums, df, f"HAC ({lags} lag{'s' * (lags != 1)})")
