"""Covariances of a maximum-likelihood estimate, from its information and its scores."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from linmod._design import Design
from linmod._errors import LinmodError, warn
from linmod._models.covariance import Covariance, CovarianceKind, choose_sandwich
from linmod._solver import Factorization
from linmod._types import Column, Floats

Kind = CovarianceKind | Literal["observed", "outer-product"]

MODEL_BASED = ("classical", "observed", "outer-product")
KINDS = (*MODEL_BASED, "sandwich", "HC0", "HC1", "HAC", "cluster")


def covariance(
    kind: Kind,
    design: Design,
    information: Factorization,
    scores: Floats,
    *,
    lags: int | None,
    groups: Column | None,
    time: Column | None,
) -> Covariance:
    """The inverse of the information, or a sandwich with that bread and the (n, k) scores."""
    root = information.R_inverse
    if kind in MODEL_BASED:
        if lags is not None or groups is not None or time is not None:
            raise LinmodError(f"The {kind!r} covariance takes neither lags= nor groups= nor time=.")
        if information.rank < len(root):
            warn(f"The {kind} information is singular, so the standard errors are NaN.")
            root = np.full((len(root), len(root)), np.nan)
        return Covariance(root, np.inf, kind)
    by_row = information
    if len(information.X) != len(scores):  # several vectors a row, but the sandwich counts rows
        by_row = Factorization(scores, np.ones(len(scores)), information.kept, root, None)
    name = "HC0" if kind == "sandwich" else kind
    sandwich = choose_sandwich(name, design, by_row, lags=lags, groups=groups, time=time)  # type: ignore[arg-type]
    assert sandwich is not None
    df, label = (sandwich.df if kind == "cluster" else np.inf), sandwich.label
    return replace(
        sandwich.covariance(root, scores @ root), df=df, label=kind if name != kind else label
    )


def require_model_based(cov: Covariance, method: str) -> None:
    """Refuse a likelihood-ratio or score test where the covariance says the model is in doubt."""
    if cov.label not in MODEL_BASED:
        raise LinmodError(
            f"method={method!r} assumes that the likelihood is right, but the fit has the "
            f"{cov.label} covariance. Use method='wald', or pass fit.with_cov('classical')."
        )
