"""Estimators that resist outliers."""

from linmod._models.robust.absolute import lad
from linmod._models.robust.median import lms
from linmod._models.robust.reweighted import m_estimate

__all__ = ["lad", "lms", "m_estimate"]
