"""Fixed effects and clustered standard errors beside pyfixest, from a formula."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyfixest
from numpy.testing import assert_allclose

import linmod as lm
from benchmarks.measuring import COMPARISON, Scale, comparison, sample, seconds

# linmod's adjustment for the sample's size does not count effects that are nested in the clusters.
UNCOUNTED = pyfixest.ssc(k_fixef="none")


def table(scale: Scale) -> Iterator[str]:
    yield COMPARISON
    n, size = scale.pick((10**6, "10⁶"), quick=(2000, "2,000"))
    X, y = sample(n, 10)
    group = np.random.default_rng(0).permutation(n) // 20
    data = pd.DataFrame(X).add_prefix("x")
    formula = f"y ~ {' + '.join(data.columns)}"
    data = data.assign(y=y + np.sin(group), g=group)
    within, clusters = f"{formula} | g", {"CRV1": "g"}

    def feols(model: str, **options: object) -> Callable[[], object]:
        """With the options that spare pyfixest its copies of the data."""
        return lambda: pyfixest.feols(model, data, lean=True, copy_data=False, **options)

    works = {
        "fixed effects": (
            lambda: lm.fixed_effects(formula, data, groups="g"),
            feols(within, vcov="iid"),
        ),
        "fixed effects and clustered errors": (
            lambda: lm.fixed_effects(formula, data, groups="g").with_cov("cluster", groups="g"),
            feols(within, vcov=clusters, ssc=UNCOUNTED),
        ),
        "OLS and clustered errors": (
            lambda: lm.ols(formula, data).with_cov("cluster", groups="g"),
            feols(formula, vcov=clusters),
        ),
    }
    for work, (ours, theirs) in works.items():
        fit, peer = ours(), theirs()
        assert_allclose([fit.coef, fit.se], [peer.coef(), peer.se()], rtol=1e-7)
        times = seconds(lambda ours=ours: ours().se, theirs, rounds=3)
        yield comparison(f"{work}, {size} × 10, groups of 20", times[0], "pyfixest", times[1])
