"""`linmod mark` in Chromium, with a class of 300."""

import re
import subprocess
import sys

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.slow]
MARKUP = '<img src=x onerror="document.title = 1"><script>document.title = 1</script>'


def hand_in(course, id):
    """100 write nothing, 50 the same, and 150 their own. There are three versions of the code."""
    own = f"The spread grows with the fitted value, by about {id}%.\n\n{MARKUP}"
    text = "" if id <= 100 else "It fans out." if id <= 150 else own
    code = [{"plot": "residual_plot = ..."}, {}, {"slope": 3.14159265}][id % 3]
    course.hand_in(id, text, **code)


@pytest.fixture
def start(course):
    """Runs the command itself, so that a test can kill it."""
    for ids in (range(1, 4), range(4, 301)):  # The second run finds all its code graded.
        for id in ids:
            hand_in(course, id)
        course.grade()
    started = []

    def start():
        program = "from linmod._cli import main; main()"
        command = [sys.executable, "-uc", program, "mark", course.out, "--no-browser"]
        started.append(process := subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return process, next(line.strip() for line in process.stdout if "http://" in line)

    yield start
    for process in started:
        process.kill()
        process.communicate()


def faults(page):
    page.evaluate(f"() => {{ {AXE_SCRIPT} }}")
    found = []
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        found += page.evaluate("async () => (await axe.run()).violations")
    return [(one["id"], one["nodes"][0]["html"]) for one in found]


def test_a_class_is_marked_by_keyboard_through_a_crash_and_a_regrade(
    course, start, browser, tmp_path
):
    process, url = start()
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(url)
    keys, at = page.keyboard, page.locator

    expect(at("#place")).to_have_text("q2: answer 1 of 152")
    expect(at("#count")).to_contain_text("100 students")
    expect(at("#prompt")).to_contain_text("need a logarithm")
    keys.type("0n1c")
    keys.type("Say what the slope 1 means.")
    keys.press("Escape")
    expect(at("#score")).to_have_text("2 of 3 points")
    expect(at("#numbers")).to_contain_text("(2 different)")
    keys.type("n12cslope")
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(at("#comment")).to_have_value("Say what the slope 1 means.")
    expect(at("#answer")).to_contain_text(MARKUP)
    expect(at("#answer *")).to_have_count(0)
    expect(at("#numbers")).to_contain_text(re.compile(r"2\.5 +✓\sright|3\.14159 +✗\snot right"))
    assert "surname" not in page.content().lower()
    expect(at("#saved")).to_have_text("Saved")
    assert faults(page) == []

    process.kill()
    process.wait()
    keys.type("n1")
    expect(page.get_by_role("alert")).to_contain_text("was not saved")
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(start()[1])
    expect(at("#questions")).to_contain_text("q2 why_log: 151/300")
    page.screenshot(path=tmp_path / "written.png")
    keys.type("12n" * 149)
    expect(at("#place")).to_have_text("q3: answer 1 of 2")
    expect(at("#count")).to_contain_text("200 students")
    assert at("#answer img").evaluate("async (img) => (await img.decode(), img.naturalWidth)") > 400
    keys.type("12")
    page.screenshot(path=tmp_path / "plot.png")
    assert faults(page) == []
    keys.type("n0[")
    expect(at("#done")).to_be_visible()

    page.get_by_role("button", name="Edit Sees the fan").click()
    expect(at("#reach")).to_contain_text("200 students")
    at("#item-points").fill("1.5")
    assert faults(page) == []
    keys.press("Enter")
    expect(at("#score")).to_have_text("2.5 of 3 points")
    course.hand_in(301, "Late.")
    course.hand_in(151, "Rewritten.")
    course.grade()
    expected = {
        id: f"{[2, 4, 2][id % 3] + (0 if id <= 100 else 1.5 if id <= 150 else 2.5):g}"
        for id in range(1, 301)
    }
    assert course.uploaded() == expected | {151: "", 301: ""}

    page.reload()
    expect(at("#questions")).to_contain_text("q2 why_log: 299/301, 1 changed")
    if at("#answer").inner_text() == "Late.":
        keys.type("n")
    expect(at("#changed")).to_be_visible()
    page.screenshot(path=tmp_path / "changed.png")
    keys.type("y" + "k" * 160 + "js2")  # Keep that mark, and give one of the fifty a point more.
    expect(at("#saved")).to_have_text("Saved")
    course.grade()
    raised = [id for id, mark in course.uploaded().items() if mark != expected.get(id, "")]
    assert len(raised) == 1
    assert 100 < raised[0] <= 150
    assert errors == []
    page.close()
