"""Type aliases shared across the library. A DataFrame is an `ArrayLike`, so none needs pandas."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

Model: TypeAlias = str | ArrayLike
"""An estimator's first argument: a formula, or the predictors X."""

Data: TypeAlias = Mapping[str, Any] | ArrayLike
"""An estimator's second argument: the formula's data, or the response y."""

Column: TypeAlias = str | ArrayLike
"""The name of a column of the data, or one value for each row."""

Seed: TypeAlias = int | np.random.Generator | None
