from base64 import b64decode
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

import linmod as lm
from linmod.interactive import choice, figure, slider
from linmod.interactive._figure import FRAMES_MIME, FRAMES_VARIABLE
from linmod.interactive._frames import Painter

WORDS = {"instruction": "Move it.", "alt": "A line."}
SLOPE = {"slope": slider([0, 1, 2], label="Slope", start=1)}


def line(fig, slope, style="-"):
    axes = fig.subplots()
    axes.plot([0, 1], [0, slope], style)
    axes.set(ylim=(0, 2), xlabel="x")
    return f"{slope} {style}"


def with_colour_bar(fig, slope):
    left, right = fig.subplots(1, 2)
    fig.colorbar(left.imshow([[0, slope]], vmin=0, vmax=2), label="z")
    right.set(aspect="equal", title="right")


def with_suptitle(fig, slope):
    line(fig, slope)
    fig.suptitle("Above")


def growing_labels(fig, slope):
    fig.subplots().set(ylim=(0, 100**slope))


def test_a_readout_has_minus_signs_and_keeps_its_hyphens():
    def draw(fig, slope):
        line(fig, slope)
        return f"Q-Q: {-slope:.1f}, 1e-06"

    assert Painter(draw, SLOPE, (2, 1.5)).paint((2,)).readout == "Q-Q: −2.0, 1e-06"


def test_the_site_gets_every_frame_in_order_and_a_still(monkeypatch):
    monkeypatch.setenv(FRAMES_VARIABLE, "1")
    controls = SLOPE | {"style": choice(["-", ":"], label="Style", start=":")}
    data, _ = figure(line, controls, **WORDS, figsize=(2, 1.5))._repr_mimebundle_()
    frames = data[FRAMES_MIME]["frames"]
    assert [frame["readout"] for frame in frames] == ["0 -", "0 :", "1 -", "1 :", "2 -", "2 :"]
    assert data[FRAMES_MIME]["start"] == 3
    assert len({frame["webp"] for frame in frames}) == 6
    for encoded, kind in ((frames[0]["webp"], "WEBP"), (data["image/png"], "PNG")):
        image = Image.open(BytesIO(b64decode(encoded)))
        assert (image.format, image.size) == (kind, (300, 225))


@pytest.mark.slow
@pytest.mark.parametrize("draw", [line, with_colour_bar, with_suptitle, growing_labels])
def test_a_reused_layout_draws_what_a_fresh_one_would(draw):
    reused = Painter(draw, SLOPE, (4, 2))
    reused.paint((0,))
    fresh = Painter(draw, SLOPE, (4, 2))
    np.testing.assert_array_equal(reused.paint((2,)).image, fresh.paint((2,)).image)


def test_the_frame_limit_binds_the_site_but_not_a_notebook(monkeypatch):
    many = figure(line, {"slope": slider(range(65), label="Slope")}, **WORDS)
    assert "application/vnd.jupyter.widget-view+json" in many._repr_mimebundle_()[0]
    monkeypatch.setenv(FRAMES_VARIABLE, "1")
    with pytest.raises(lm.LinmodError, match=r"need 65 frames .* may have 64"):
        many._repr_mimebundle_()


@pytest.mark.parametrize(
    ("draw", "controls", "words", "message"),
    [
        (line, {}, WORDS, "1 to 3 controls, not 0"),
        (line, dict.fromkeys("abcd", SLOPE["slope"]), WORDS, "1 to 3 controls, not 4"),
        (line, {"slope": (0, 1)}, WORDS, r"'slope' with slider\(\)"),
        (line, SLOPE, WORDS | {"alt": ""}, "alt text"),
        (lambda fig, slope: None, SLOPE, WORDS, "drew nothing"),
    ],
)
def test_bad_figures_are_refused(draw, controls, words, message):
    with pytest.raises(lm.LinmodError, match=message):
        figure(draw, controls, **words)
