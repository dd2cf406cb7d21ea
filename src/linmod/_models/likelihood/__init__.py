"""Maximum likelihood: a user's own model, and regressions for discrete and censored responses."""

from linmod._models.likelihood.binary import logit, probit
from linmod._models.likelihood.censored import tobit
from linmod._models.likelihood.counts import poisson
from linmod._models.likelihood.custom import mle
from linmod._models.likelihood.nominal import multinomial
from linmod._models.likelihood.ordinal import ordered

__all__ = ["logit", "mle", "multinomial", "ordered", "poisson", "probit", "tobit"]
