"""Type aliases shared across the library."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

Model: TypeAlias = str | pd.DataFrame | ArrayLike
"""An estimator's first argument: a formula, or the predictors X."""

Data: TypeAlias = pd.DataFrame | Mapping[str, Any] | ArrayLike
"""An estimator's second argument: the formula's data, or the response y."""

Column: TypeAlias = str | ArrayLike
"""The name of a column of the data, or one value for each row."""

Seed: TypeAlias = int | np.random.Generator | None
