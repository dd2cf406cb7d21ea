import pytest

import linmod as lm

CEMENT = lm.datasets.load("cement")


@pytest.mark.parametrize(("criterion", "size"), [("cp", 2), ("r2_adj", 3), ("rss", 4)])
def test_the_best_subset_is_marked(criterion, size):
    ax = lm.plot.subsets(lm.best_subsets("y ~ .", CEMENT, best=3), criterion=criterion)
    assert ax.lines[-1].get_xdata() == [size]
