"""A joint confidence or prediction region."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linmod._display import Report, Reportable
from linmod._errors import LinmodError, listing
from linmod._models.wald import squared_distance
from linmod._options import require_count
from linmod._solver import triangle
from linmod._solver.rank import column_lengths
from linmod._types import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Ellipsoid(Reportable):
    """The points v with (v − center)ᵀV⁻¹(v − center) ≤ radius², which have coverage `level`.

    Attributes:
        radius: the multiple of a standard error that the region reaches in every direction.
        level: the probability that it covers its target.
    """

    _title: str
    _labels: pd.Index
    _center: Floats
    _root: Floats  # V = root·rootᵀ
    radius: float
    level: float

    def __post_init__(self) -> None:
        if np.isnan(squared_distance(self._center, self._root)):
            raise LinmodError(
                f"There is no ellipsoid: the covariance of {listing(self._labels)} is undefined "
                "or singular, as after an exact fit or with too few clusters."
            )

    @property
    def center(self) -> pd.Series:
        """The estimate that the region surrounds."""
        return pd.Series(self._center, self._labels, name="center", copy=True)

    @property
    def axes(self) -> pd.DataFrame:
        """One row a principal axis, longest first: the step from the center to its end."""
        directions, lengths, _ = np.linalg.svd(self._root, full_matrices=False)
        steps = (self.radius * lengths * directions).T
        steps *= np.where(steps[:, :1] < 0, -1, 1)
        return pd.DataFrame(steps, pd.RangeIndex(1, len(steps) + 1, name="axis"), self._labels)

    def contains(self, point: ArrayLike | Mapping[str, float] | pd.Series) -> bool:
        """Whether a point lies in the region. A dict or Series is matched by name."""
        given = [point.get(k) for k in self._labels] if hasattr(point, "get") else point
        try:
            values = np.atleast_1d(np.asarray(given, dtype=float))
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != self._center.shape or not np.isfinite(values).all():
            raise LinmodError(
                f"The point needs one number for each of {listing(self._labels, 20)}."
            )
        distance = squared_distance(values - self._center, self._root)
        return distance <= self.radius**2 * (1 + 1e-9)  # the boundary belongs to the region

    def boundary(self, points: int = 200) -> pd.DataFrame:
        """Points round an ellipse, the last one equal to the first, ready to plot."""
        require_count("points", points, least=3)
        if len(self._labels) != 2:
            raise LinmodError(
                f"A boundary can be drawn in two dimensions; this region has {len(self._labels)}."
            )
        angle = np.linspace(0, 2 * np.pi, points)
        circle = self.radius * np.column_stack([np.cos(angle), np.sin(angle)])
        curve = self._center + circle @ triangle(self._root.T)
        return pd.DataFrame(curve, columns=self._labels)

    def intervals(self) -> pd.DataFrame:
        """The region's shadow on each coordinate: intervals that hold together."""
        margin = self.radius * column_lengths(self._root.T)
        bounds = {"lower": self._center - margin, "upper": self._center + margin}
        return pd.DataFrame(bounds, self._labels)

    def conf_int(self) -> pd.DataFrame:
        """The same as `intervals()`, under the name that a fit has for its own."""
        return self.intervals()

    def summary(self) -> Report:
        """The center and the shadows."""
        table = pd.concat([self.center, self.intervals()], axis="columns")
        note = "The limits are the shadows of the region, so they hold together."
        return Report(
            f"{100 * self.level:g}% {self._title}", table, {"radius": self.radius}, [note]
        )
