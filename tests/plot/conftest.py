import matplotlib.pyplot as plt
import pytest


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def dots():
    def dots(ax):
        return next(line for line in ax.lines if line.get_linestyle() == "None").get_xydata().T

    return dots


@pytest.fixture(scope="session")
def curves():
    def curves(ax, style="-"):
        drawn = [line for line in ax.lines if line.get_transform() is ax.transData]
        return [line.get_xydata().T for line in drawn if line.get_linestyle() == style]

    return curves
