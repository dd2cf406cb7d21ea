"""Fixed effects: a free intercept for each group."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from linmod._design import Design, build_design
from linmod._design.columns import name_rows
from linmod._design.tables import column_or_values
from linmod._errors import LinmodError, listing, warn
from linmod._models.correlated.panel import Panel, PanelFit, read_panel, regress_within
from linmod._models.correlated.transformed import warn_if_undefined
from linmod._models.covariance import CovarianceKind, Sandwich, choose_sandwich, read_clusters
from linmod._models.fit import mark_aliased
from linmod._solver import Factorization
from linmod._types import Column, Data, Floats, Integers, Mask, Model


@dataclass(frozen=True, eq=False)
class _Slopes(Design):
    """A design coded with an intercept, less that column, whose place the group effects take."""

    dropped: int

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for j, name in enumerate(super().names) if j != self.dropped)

    @property
    def terms(self) -> Mapping[str, tuple[int, ...]]:
        return {t: tuple(j - (j > self.dropped) for j in at) for t, at in super().terms.items()}

    @property
    def formula(self) -> str:
        return f"{self.responses[0]} ~ {' + '.join(self.terms) or '1'}"

    def encode(self, new: Data) -> tuple[Floats, pd.Index]:
        X, index = super().encode(new)
        return np.delete(X, self.dropped, axis=1), index


@dataclass(frozen=True, eq=False)
class _WithDummies(Factorization):
    """The rank and leverages that the regression would have with a dummy for each group."""

    panel: Panel

    @property
    def rank(self) -> int:
        return super().rank + len(self.panel.labels)

    @cached_property
    def leverage(self) -> Floats:
        h = np.sum(self.basis**2, axis=1) + self.panel.shares
        return np.where(h > 1 - 1e-10, 1.0, h)


@dataclass(frozen=True, eq=False, repr=False)
class FixedEffectsFit(PanelFit):
    """A within-groups fit. The fitted values include the group effects."""

    _absorbed: Mask

    @property
    def effects(self) -> pd.Series:
        """The intercept of each group, α̂ = ȳ − x̄ᵀβ̂."""
        design = self._design
        return self._by_group(self._panel.means(design.y - design.X @ self._known_coef), "effect")

    @property
    def r2(self) -> float:
        """The within R²: the share of the variation around the group means that is explained."""
        root_weights = self._transformed.factor.root_weights
        tss = float(np.sum((root_weights * self._panel.within(self._design.y)) ** 2))
        return 1 - self._transformed.rss / tss if tss > 0 else np.nan

    def predict(self, data: Data | None = None, *, groups: Column | None = None) -> pd.Series:
        """α̂ + xᵀβ̂ at each row of `data`, or at the rows used if it is left out.

        Each new row must belong to a fitted group. That is read from the column that the fit
        used, or from `groups`.
        """
        if data is None:
            if groups is not None:
                raise LinmodError("groups= gives the groups of new rows, so it needs data.")
            return self._by_row(self._fitted, "fit")
        design, panel = self._design, self._panel
        X, index = design.encode(data)
        codes = self._groups_at(design.new_table(data), groups)
        deviations = np.where(codes[:, None] < 0, np.nan, X - panel.means(design.X)[codes])
        fit = np.where(codes < 0, np.nan, panel.means(design.y)[codes])
        fit += deviations @ self._known_coef
        if (unknown := self._not_estimable(deviations)).any():
            warn(
                f"The prediction is NaN in {name_rows(index[unknown])}: it needs a coefficient "
                "that was absorbed or aliased, so it is not estimable."
            )
        return pd.Series(np.where(unknown, np.nan, fit), index, name="fit")

    def _groups_at(self, table: pd.DataFrame, groups: Column | None) -> Integers:
        """The position of each new row's group, or −1 where it is missing."""
        labels = self._panel.labels
        if groups is None and labels.name not in [*table.columns, *table.index.names]:
            raise LinmodError(
                f"A prediction needs each row's group: add the column {labels.name!r} to the new "
                "data, or pass groups=."
            )
        given = column_or_values(table, labels.name if groups is None else groups, "groups")
        codes = labels.get_indexer(pd.Index(given))
        if (unseen := (codes < 0) & given.notna().to_numpy()).any():
            raise LinmodError(
                f"The fit has no effect for the group {listing(given[unseen].unique().tolist())}. "
                "Fixed effects say nothing about a new group; random effects do."
            )
        return codes

    def _not_estimable(self, deviations: Floats) -> Mask:
        """Which new rows break a relation that holds within the fitted groups."""
        factor, lost = self._transformed.factor, self._design.X[:, ~self._kept]
        relations = factor.R_inverse @ factor.coordinates(self._panel.within(lost))
        gap = np.abs(deviations[:, ~self._kept] - deviations @ relations)
        size = np.abs(lost).max(axis=0) + np.abs(self._design.X).max(axis=0) @ np.abs(relations)
        return np.asarray((gap > 1e-12 * size).any(axis=1))

    def _sandwich(
        self, kind: CovarianceKind, lags: int | None, groups: Column | None, time: Column | None
    ) -> Sandwich | None:
        factor = self._transformed.factor
        clustered = isinstance(kind, str) and kind == "cluster"
        if not clustered or not any(map(self._nested_in, read_clusters(self._design, groups))):
            parts = factor.X, factor.root_weights, factor.kept, factor.R_inverse, factor.basis
            factor = _WithDummies(*parts, self._panel)
        return choose_sandwich(kind, self._design, factor, lags=lags, groups=groups, time=time)

    def _nested_in(self, clusters: pd.Series) -> bool:
        """Effects that lie inside clusters cost the cluster covariance no degrees of freedom."""
        codes = pd.factorize(clusters)[0].astype(float)
        return self.df_resid > 0 and not self._panel.within(codes).any()

    @property
    def _method(self) -> str:
        return "Fixed effects"

    def _facts(self) -> dict[str, object]:
        return super()._facts() | {"within R²": self.r2}

    def _notes(self) -> list[str]:
        absorbed = listing(self._labels[self._absorbed], 20)
        note = f"Constant within groups, so absorbed by the group effects: {absorbed}."
        return super()._notes() + [note] * bool(absorbed)


def fixed_effects(
    model: Model, data: Data, *, groups: Column, weights: Column | None = None
) -> FixedEffectsFit:
    """The within estimator of yᵢₜ = αᵢ + xᵢₜᵀβ + εᵢₜ: least squares of yᵢₜ − ȳᵢ on xᵢₜ − x̄ᵢ.

    It equals `ols` with a dummy for each of the G groups, without forming the dummies, and has
    n − G − p degrees of freedom. The αᵢ may be related to the predictors. They take the place
    of the intercept and are in `effects`. A predictor that is constant within every group is
    absorbed by them, and gets the coefficient NaN and a warning. `weights` are precisions, as in
    `wls`, and the means are then weighted too.

    `with_cov("cluster")` allows dependence within groups. Like `vcovHC(type="sss")` in R's plm,
    its adjustment (n − 1)/(n − p) does not count effects that are nested in the clusters.

    >>> fit = lm.fixed_effects("inv ~ value + capital", lm.datasets.load("grunfeld"), groups="firm")
    >>> fit.coef.round(3).to_dict()
    {'value': 0.11, 'capital': 0.31}
    """
    if (
        isinstance(groups, list | tuple)
        and len(groups) == 2
        and all(isinstance(g, str) for g in groups)
    ):
        raise LinmodError(
            f"fixed_effects absorbs one grouping. For two, pass groups={groups[0]!r} and add "
            f"C({groups[1]}) to the formula."
        )
    design = _without_intercept(
        build_design(model, data, weights=weights, extras={"groups": groups})
    )
    panel = read_panel(design)
    step, kept = regress_within(design.X, design.y, panel)  # yᵢₜ − ȳᵢ on xᵢₜ − x̄ᵢ
    absorbed = ~kept
    lost = design.X[:, absorbed]
    absorbed[~kept] = np.ptp(panel.within(lost), axis=0) <= 1e-13 * np.abs(lost).max(axis=0)
    if absorbed.any():
        warn(
            "Absorbed by the group effects, with coefficient NaN: "
            f"{listing(pd.Index(design.names)[absorbed], 20)}. Such a column is constant within "
            "every group; lm.random_effects can estimate its coefficient."
        )
    coef = mark_aliased(np.where(absorbed, np.nan, step.coef), kept | absorbed, design.names)
    warn_if_undefined(design, step)
    return FixedEffectsFit(design, coef, step.classical, step, panel, absorbed)


def _without_intercept(design: Design) -> Design:
    if design.intercept is None:
        return design
    parts = {field.name: getattr(design, field.name) for field in fields(design)}
    slopes = _Slopes(**parts, dropped=design.intercept)
    return replace(slopes, X=np.delete(design.X, design.intercept, axis=1))
