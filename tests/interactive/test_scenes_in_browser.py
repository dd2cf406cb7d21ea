"""The figures that are dragged: moved in Chromium, and compared with linmod."""

import json
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm
from linmod.interactive._scene import SCRIPTS, as_one_module
from linmod_book.browser import PHONE, serve, visit

CARS = lm.datasets.load("cars")
SPEED, DISTANCE = CARS["speed"].to_numpy(float), CARS["dist"].to_numpy(float)
PLANE = np.array([[1, -1], [1, 0.5], [1, 2]])
SCENES = {
    "steer_line": lambda: lm.interactive.steer_line(SPEED, DISTANCE, xlabel="<b>x</b>"),
    "drag_point": lambda: lm.interactive.drag_point(SPEED[::4], DISTANCE[::4]),
    "projection": lambda: lm.interactive.projection(PLANE, [0.5, 3, 1.5]),
    "penalty_contours": lambda: lm.interactive.penalty_contours([0.6, 1.8], [[1, 0.5], [0.5, 1]]),
}
PAGE = """<!doctype html><meta charset=utf-8><meta name=viewport content="width=device-width">
<link rel=icon href="data:,"><link rel=stylesheet href=scenes.css><body style="height: 3000px">"""
RENDER = """async (data) => {
    const { default: widget } = await import("./scene.js");
    widget.render({ model: { get: () => data }, el: document.body });
}"""


@pytest.fixture
def show(browser, tmp_path):
    """Open a scene as a notebook would, from its script in one piece."""

    @contextmanager
    def show(scene, **options):
        shutil.copy(SCRIPTS / "scenes.css", tmp_path)
        (tmp_path / "index.html").write_text(PAGE, "utf-8")
        (tmp_path / "scene.js").write_text(as_one_module(scene._name), "utf-8")
        with serve(tmp_path) as site, visit(browser, site, "index.html", **options) as seen:
            seen.page.evaluate(RENDER, scene._data)
            yield seen.page
            assert seen.errors == []

    return show


def values(page):
    return json.loads(page.locator(".lm-scene").get_attribute("data-values"))


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def handle(page, number=0):
    return page.locator(".lm-scene-handle").nth(number)


def drag(page, start, shift):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(start + shift), steps=2)
    page.mouse.up()


def swipe(page, start, shift):
    session = page.context.new_cdp_session(page)
    for step in range(5):
        x, y = start + np.multiply(shift, step / 4)
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


@pytest.mark.parametrize("name", SCENES)
def test_a_handle_follows_mouse_finger_and_keys_on_a_phone(show, name):
    with show(SCENES[name](), viewport=PHONE, has_touch=True, is_mobile=True) as page:
        start, words = centre(handle(page)), page.get_by_role("status").inner_text()
        for move in (drag, swipe):
            move(page, start, [0, 24])
            assert_allclose(centre(handle(page)), start + np.array([0, 24]), atol=1)
            assert page.get_by_role("status").inner_text() != words
            for _ in range(4):
                handle(page).press("ArrowUp")
            assert_allclose(centre(handle(page)), start, atol=1)
        assert page.evaluate("[scrollY, document.documentElement.scrollWidth]") == [0, 390]

        drag(page, start, [-900, 900])
        picture = page.get_by_role("img").bounding_box()
        offset = centre(handle(page)) - [picture["x"], picture["y"]]
        assert np.all((offset > 0) & (offset < [picture["width"], picture["height"]]))
        page.get_by_role("button", name="Start again").click()
        assert page.get_by_role("status").inner_text() == words


def test_steer_line_against_ols(show):
    fit = lm.ols(SPEED, DISTANCE)
    with show(SCENES["steer_line"]()) as page:
        assert "<b>x</b>" in page.get_by_role("img").text_content()
        drag(page, centre(handle(page, 1)), [0, -70])
        seen = values(page)
        residuals = DISTANCE - seen["intercept"] - seen["slope"] * SPEED
        assert_allclose([seen["rss"], seen["least"]], [residuals @ residuals, fit.rss])
        sides = page.locator(".squares rect").evaluate_all("(r) => r.map((e) => e.getBBox().width)")
        assert_allclose(np.divide(sides, max(sides)), abs(residuals) / max(abs(residuals)), 0, 1e-5)

        page.get_by_role("button", name="Find the best line").click()
        seen = values(page)
        assert_allclose([seen["intercept"], seen["slope"]], fit.coef)
        assert f"RSS {fit.rss:,.0f}. This is the least" in page.get_by_role("status").inner_text()


def test_drag_point_against_influence(show):
    with show(SCENES["drag_point"](), has_touch=True) as page:
        first = lm.influence(lm.ols(SPEED[::4], DISTANCE[::4]))
        assert values(page)["chosen"] == first["cooks_d"].argmax()
        for row, move, shift in [(2, drag, [380, 40]), (7, swipe, [-20, -90])]:
            move(page, centre(page.locator("circle.dot").nth(row)), shift)
            seen = values(page)
            x, y = np.array(seen["x"]), np.array(seen["y"])
            assert seen["chosen"] == row
            assert y[row] != DISTANCE[::4][row]
            fit, without = lm.ols(x, y), lm.ols(np.delete(x, row), np.delete(y, row))
            expected = lm.influence(fit)[["leverage", "standardized", "cooks_d"]].iloc[row]
            assert_allclose([seen["leverage"], seen["standardized"], seen["cook"]], expected)
            assert_allclose(
                [seen["slope"], seen["without"]], [f.coef.iloc[1] for f in (fit, without)]
            )
        page.get_by_role("button", name="Next point").press("Enter")
        assert values(page)["chosen"] == 8


def test_projection_against_ols(show):
    with show(SCENES["projection"]()) as page:
        before = values(page)
        assert_allclose(before["y"], [0.5, 3, 1.5])
        drag(page, np.array([60.0, 100.0]), [80, 20])
        turned = values(page)
        assert (turned["turn"] - before["turn"], turned["tilt"] - before["tilt"]) == (40, 10)
        assert turned["y"] == before["y"]
        for shift in ([-40, -15], [30, 200]):
            drag(page, centre(handle(page)), shift)
            seen = values(page)
            fit = lm.ols(PLANE, seen["y"])
            assert seen["y"] != before["y"]
            assert_allclose(seen["coef"], fit.coef)
            assert_allclose([seen["rss"], seen["explained"]], [fit.rss, fit.fitted @ fit.fitted])


def test_penalty_contours_against_ridge_and_lasso(show):
    X = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], size=40)
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    zeros = set()
    with show(lm.interactive.penalty_contours([0.6, 1.8], X.T @ X / len(X))) as page:
        for shift in ([0, 0], [90, 40], [0, 120], [-200, 60], [-20, -190]):
            drag(page, centre(handle(page, 1)), shift)
            page.get_by_label("Budget t").press("ArrowLeft")
            seen = values(page)
            for name, order in (("ridge", 2), ("lasso", 1)):
                coef, penalty = seen[name]["coef"], seen[name]["penalty"]
                fit = getattr(lm, name)(X, X @ seen["center"], penalty=penalty)
                assert_allclose(coef, fit.coef.iloc[1:], atol=1e-7)
                assert_allclose(np.linalg.norm(coef, order), seen["budget"])
            zeros.add("exactly zero" in page.get_by_role("status").inner_text())
        assert zeros == {True, False}

        page.get_by_role("button", name="Start again").click()
        page.get_by_label("Budget t").press("End")
        seen = values(page)
        assert seen["ridge"] == seen["lasso"] == {"coef": seen["center"], "penalty": 0}


@pytest.mark.parametrize("name", SCENES)
def test_no_part_takes_the_class_that_sphinx_and_jupyter_style_as_code(show, name):
    with show(SCENES[name]()) as page:
        assert handle(page).is_visible()
        assert page.locator(".highlight").count() == 0
