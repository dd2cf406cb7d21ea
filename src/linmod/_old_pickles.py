"""Lets a pickle from an earlier release find classes and fields that have since been renamed.

A pickle names each class by its module. So whoever renames a module that holds a result's class
adds a line here.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "linmod._diagnostics.autoregression": "yule_walker",
    "linmod._diagnostics.deletion": "outlier_test",
    "linmod._diagnostics.predictor_powers": "box_tidwell",
    "linmod._diagnostics.response_power": "box_cox",
    "linmod._diagnostics.retransformation": "retransform",
    "linmod._inference.pure_error": "lack_of_fit",
    "linmod._inference.resampling": "bootstrap",
    "linmod._models.correlated.autoregressive": "prais_winsten",
    "linmod._models.correlated.components": "random_effects",
    "linmod._models.correlated.fixed": "fixed_effects",
    "linmod._models.correlated.generalized": "gls",
    "linmod._models.correlated.two_stage": "iv",
    "linmod._models.correlated.weights": "feasible_wls",
    "linmod._models.likelihood.binary": "logit",
    "linmod._models.likelihood.censored": "tobit",
    "linmod._models.likelihood.counts": "poisson",
    "linmod._models.likelihood.custom": "mle",
    "linmod._models.likelihood.nominal": "multinomial",
    "linmod._models.likelihood.ordinal": "ordered",
    "linmod._models.robust.absolute": "lad",
    "linmod._models.robust.median": "lms",
    "linmod._models.robust.reweighted": "m_estimate",
    "linmod._selection.stepping": "stepwise",
    "linmod._selection.validation": "cross_validate",
    "linmod._simulation": "_simulate",
}


class _MovedModules:
    """An importer that answers to an old name with the module that has taken its place."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        sys.modules[old] = import_module(f".{_MOVED[old]}", old.rpartition(".")[0])


def find_moved_modules() -> None:
    """Let Python import the old names, once its own importers have failed to."""
    sys.meta_path.append(_MovedModules())


def renamed_fields(**new_names: str) -> Callable[[Any, dict[str, Any]], None]:
    """A `__setstate__` for a class whose fields were pickled under other names."""

    def restore(self: Any, state: dict[str, Any]) -> None:
        vars(self).update({new_names.get(name, name): value for name, value in state.items()})

    return restore
