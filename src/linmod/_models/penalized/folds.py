"""Dividing rows into folds, and averaging their prediction errors."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
import pandas as pd

from linmod._design import Design
from linmod._errors import LinmodError
from linmod._options import generator, require_count
from linmod._types import Column, Floats, Integers, Seed

Folds: TypeAlias = int | Column
"""A number of random folds, `"loo"` for one a row, or each row's fold as a column or values."""


def is_leave_one_out(folds: Folds) -> bool:
    """Whether `folds` asks for one fold a row."""
    return isinstance(folds, str) and folds == "loo"


def names_each_row(folds: Folds) -> bool:
    """Whether `folds` gives the fold of each row, and so can have missing values."""
    return not is_leave_one_out(folds) and (isinstance(folds, str) or np.ndim(folds) > 0)


def assign_folds(design: Design, folds: Folds, seed: Seed) -> Integers:
    """The fold of each row, numbered from 0. Random folds differ in size by at most one row."""
    random = generator(seed)
    if design.n < 2:
        raise LinmodError("Cross-validation needs at least two rows.")
    design.warn_if_rows_mix("Cross-validation")
    if is_leave_one_out(folds):
        return np.arange(design.n)
    if not names_each_row(folds):
        require_count("folds", folds, least=2, most=design.n)
        return random.permutation(design.n) % int(str(folds))
    given = design.extras["folds"] if "folds" in design.extras else design.column(folds, "folds")
    numbers, labels = pd.factorize(given, sort=True)
    if len(labels) < 2:
        raise LinmodError("folds= puts every row in the same fold; at least two are needed.")
    return numbers


def row_weights(design: Design) -> Floats:
    """The weights of a design, all ones if it has none."""
    return np.ones(design.n) if design.weights is None else design.weights


def pool(fold_errors: Floats, fold_weights: Floats) -> tuple[Floats, Floats]:
    """The mean of the folds' errors, each counting as its rows do, and its standard error."""
    share = fold_weights / fold_weights.sum()
    mean = share @ fold_errors
    return mean, np.sqrt(share @ (fold_errors - mean) ** 2 / (len(share) - 1))
