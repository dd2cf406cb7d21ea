"""Estimators that shrink: ridge, the lasso, the elastic net and principal components."""

from linmod._models.penalized.components import pcr
from linmod._models.penalized.estimators import elastic_net, lasso, ridge
from linmod._models.penalized.paths import lasso_path, ridge_path

__all__ = ["elastic_net", "lasso", "lasso_path", "pcr", "ridge", "ridge_path"]
