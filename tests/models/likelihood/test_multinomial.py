import numpy as np
import pytest
from scipy import stats

import linmod as lm

WOMEN = lm.datasets.load("psid1976").assign(
    works=lambda d: 1 * (d.hours > 0), grade=lambda d: np.digitize(d.hours, [1, 1000, 1800])
)


def test_multinomial_score_test_is_pearsons_statistic():
    small, large = (lm.multinomial(f"grade ~ {terms}", WOMEN) for terms in ("1", "city"))
    pearson = stats.chi2_contingency(WOMEN.groupby(["grade", "city"]).size().unstack())
    assert lm.compare(small, large, method="score").statistic == pytest.approx(pearson.statistic)
    by_name = large.test([f"{k}:city[T.yes] = 0" for k in (1, 2, 3)])
    assert lm.compare(small, large, method="wald").statistic == pytest.approx(by_name.statistic)
