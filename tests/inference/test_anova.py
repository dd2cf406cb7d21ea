import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm


@pytest.mark.slow
@given(seed=st.integers(0, 1000), scale=st.sampled_from([1e-6, 1e6]), kind=st.integers(1, 3))
def test_anova_ignores_row_order_units_and_reference_levels(seed, scale, kind):
    data = lm.datasets.load("moore")
    levels = np.random.default_rng(seed).permutation(data["fcategory"].cat.categories)
    other = data.sample(frac=1, random_state=seed)
    other = other.assign(
        fscore=other["fscore"] * scale, fcategory=other["fcategory"].cat.reorder_categories(levels)
    )
    formula = "conformity ~ fscore + fcategory * partner_status"
    tables = [lm.anova(lm.ols(formula, rows), type=kind) for rows in (data, other)]
    assert_allclose(*tables, rtol=1e-9)
