"""What Binder would start: binder/'s environment and its real JupyterLab, driven in Chromium."""

import json
import os
import re
import secrets
import subprocess
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from linmod.assignments.simple_regression import assignment
from linmod_book.browser import visit

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Binder runs Linux, and postBuild bash.")
REPO2DOCKER = "jupyter-repo2docker==2026.4.0"
# JupyterLab draws only the cells in view, so a test scrolls as the table of contents would.
SCROLL_TO = """async (text) => {
    const notebook = jupyterapp.shell.currentWidget.content;
    const at = notebook.widgets.findIndex((c) => c.model.sharedModel.getSource().includes(text));
    notebook.activeCellIndex = at;
    await notebook.scrollToItem(at, "start");
    return `[id="${jupyterapp.shell.currentWidget.id}"] [data-windowed-list-index="${at}"]`;
}"""
IS_READY = """(path) => {
    const { context, sessionContext } = window.jupyterapp?.shell.currentWidget ?? {};
    return context?.path === path && context.isReady
        && sessionContext?.kernelDisplayStatus === "idle";
}"""
HAS_RUN = """() => jupyterapp.shell.currentWidget.content.widgets
    .every(({ model }) => model.type !== "code" || model.executionCount)"""


@contextmanager
def jupyterlab(environment, folder):
    """Its address, once it is listening on a loopback port of its own choice."""
    token = secrets.token_hex()
    options = ["--ip=127.0.0.1", "--port=0", "--no-browser", "--allow-root"]
    options += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    log = environment.home / "jupyterlab.log"
    with log.open("wb") as stream:
        server = subprocess.Popen(
            [environment.programs / "jupyter-lab", *options],
            cwd=folder,
            env=environment.variables | {"JUPYTER_TOKEN": token},
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
        )
    try:
        deadline = time.monotonic() + 300
        while not (found := re.search(r"http://127\.0\.0\.1:[1-9]\d+/", log.read_text("utf-8"))):
            assert server.poll() is None, log.read_text("utf-8")
            assert time.monotonic() < deadline
            time.sleep(0.2)
        yield found[0], token
    finally:
        server.terminate()
        server.wait(120)


@pytest.fixture
def open_in_lab(environment, repository, browser):
    binder = repository / "binder"
    python = (binder / "runtime.txt").read_text("utf-8").strip().removeprefix("python-")
    environment.uv("venv", "--clear", "--seed", "--python", python, "venv")
    environment.uv("pip", "install", "--requirement", binder / "requirements.txt")
    environment.run("bash", binder / "postBuild", cwd=repository)
    with (
        jupyterlab(environment, repository) as (site, token),
        visit(browser, site, f"api/status?token={token}") as seen,
    ):

        def open_in_lab(path):
            seen.page.goto(f"{site}lab/tree/{path}?token={token}")
            wait_for(seen.page, path)
            return seen.page

        yield open_in_lab
        assert seen.outside_requests == []


def cell_with(page, text):
    return page.locator(page.evaluate(SCROLL_TO, text))


def run(page, cell, typed=None):
    """Not by Shift+Enter, which moves to the next cell at a moment that a test cannot know."""
    cell.get_by_role("textbox").first.click()
    if typed:
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(typed)
    page.keyboard.press("ControlOrMeta+Enter")


def wait_for(page, path):
    page.wait_for_function(IS_READY, arg=path)


def answer(page, code):
    """Type over the first answer, run it and its check, and give the check's output."""
    run(page, cell_with(page, "def fit_line"), f"def fit_line(x, y): return {code}")
    check = cell_with(page, 'check("q1")')
    run(page, check)
    return check.locator(".jp-OutputArea")


def test_a_reader_runs_a_chapter_and_answers_an_exercise(open_in_lab):
    page = open_in_lab("notebooks/book/simple-regression.ipynb")
    theorem = cell_with(page, "(The conditional mean is the best predictor)")
    expect(theorem).to_contain_text(re.compile(r"Theorem\s*\d"))
    expect(theorem).not_to_contain_text("**", use_inner_text=True)
    expect(theorem.locator(".katex-display").first).to_be_visible()

    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()
    page.wait_for_function(HAS_RUN, timeout=600_000, polling=500)
    expect(cell_with(page, "{eval}").locator(".katex-error")).to_have_count(0)

    live = cell_with(page, "interactive.slider(").locator(".jp-OutputArea")
    before = live.locator("img").get_attribute("src")
    live.get_by_role("slider").first.press("ArrowLeft")
    expect(live.locator("img")).not_to_have_attribute("src", before)

    scene = cell_with(page, "interactive.steer_line(").locator(".lm-scene")
    handle = scene.get_by_role("slider", name="Right end of the line")

    def slope():
        return json.loads(scene.get_attribute("data-values"))["slope"]

    handle.hover()
    box, before = handle.bounding_box(), slope()
    page.mouse.down()
    page.mouse.move(box["x"], box["y"] - 30, steps=3)
    page.mouse.up()
    dragged = slope()
    handle.press("ArrowUp")
    assert before < dragged < slope()

    cell_with(page, "../exercises/").get_by_role("link", name="graded notebook").click()
    wait_for(page, "notebooks/exercises/simple-regression.ipynb")
    run(page, cell_with(page, "check = checker("))
    slope = "np.cov(x, y)[0, 1] / x.var(ddof=1)"
    verdict = answer(page, f"{slope}, y.mean() - {slope} * x.mean()")
    hints = "|".join(re.escape(each.hint[:25]) for each in assignment.questions[0].mistakes)
    expect(verdict).to_contain_text(re.compile(hints))
    expect(answer(page, f"y.mean() - {slope} * x.mean(), {slope}")).to_contain_text("Correct")

    page = open_in_lab("book/simple-regression.md")
    source = cell_with(page, ":label: thm-simple-regression-conditional-mean")
    expect(source).to_contain_text(re.compile(r"Theorem\s*\d"))
    expect(source).not_to_contain_text(":::", use_inner_text=True)


def test_repo2docker_reads_binder(environment, repository):
    tool = ["tool", "run", "--from", REPO2DOCKER, "repo2docker"]
    dockerfile = environment.uv(
        *tool, "--no-build", "--user-id=1000", "--user-name=jovyan", repository
    )
    assert "binder/requirements.txt" in dockerfile
    assert "binder/postBuild" in dockerfile
