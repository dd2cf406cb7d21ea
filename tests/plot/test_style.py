from itertools import combinations

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

import linmod as lm

# Full dichromacy in linear RGB (Machado, Oliveira and Fernandes, 2009).
VISION = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}
RGB_TO_XYZ = np.array([[0.412, 0.358, 0.180], [0.213, 0.715, 0.072], [0.019, 0.119, 0.950]])


def cielab(colour, vision):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(RGB_TO_XYZ @ np.clip(vision @ linear, 0, 1) / RGB_TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_colours_stay_apart_for_colour_blind_readers(vision):
    names = ["data", "fit", "truth", "residual", "rival", "highlight", "band"]
    for group in ([getattr(lm.plot.colors, name) for name in names], lm.plot.colors.cycle):
        for one, other in combinations(group, 2):
            gap = np.linalg.norm(cielab(one, VISION[vision]) - cielab(other, VISION[vision]))
            assert gap > 15, (one, other)


def test_the_style_applies_only_when_asked_for():
    with mpl.rc_context():
        mpl.rcdefaults()
        assert Figure().subplots().spines["top"].get_visible()
        lm.plot.use_style()
        axes = Figure().subplots()
        assert not axes.spines["top"].get_visible()
        assert to_hex(axes.plot([0, 1])[0].get_color()).upper() == lm.plot.colors.fit
