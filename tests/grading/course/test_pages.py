import os
import shutil
from html.parser import HTMLParser

import pytest

from linmod.grading._course import overview, pages
from linmod.grading._course.records import (
    Adjustment,
    Mark,
    Marking,
    Problem,
    QuestionInfo,
    Report,
    Result,
)

MARKUP = "</pre></title><script>document.title='ran'</script><img src=x>"


@pytest.fixture
def report():
    def student(name, first, second, hint=None):
        marks = (Mark("q1", first, "mistake", hint or "", hint), Mark("q2", second, "timeout"))
        return Result(name, f"{name}.ipynb", marking=Marking("", marks), notes=["Slow."])

    marks = (Mark("q1", 0, "error", f"`{MARKUP}`", MARKUP, MARKUP), Mark("q2", 0, "unanswered"))
    hostile = Result(MARKUP, MARKUP, notes=[MARKUP], code=[MARKUP, "x" * 500])
    hostile.marking = Marking("", marks, (Problem(1, "error", MARKUP, MARKUP),))
    hostile.adjustments = [Adjustment(MARKUP, "q1", None, MARKUP)]
    results = [student("a", 9, 2), student("b", 0, 2, "By n?"), student("c", 0, 0, "By n?")]
    results += [hostile, Result("d", "d.pdf", cause="A PDF."), Result("e")]
    pages.name_pages(results)
    settings = {"seed": 0, "timeout": 30, "memory": 100, "linmod": "0"}
    questions = [QuestionInfo("q1", "f", 9), QuestionInfo("q2", "g", 2)]
    return Report("t", "T", questions, settings, {"description": "full."}, results, [MARKUP])


def test_the_class_figures(report):
    assert [bar.count for bar in overview.distribution(report)] == [2, 0, 1, *[0] * 8, 1]
    assert overview.centre(report) == (3.25, 1)
    rates = [(rate.passed, rate.unanswered, rate.total) for rate in overview.rates(report)]
    assert rates == [(1, 0, 4), (2, 1, 4)]
    assert overview.misconceptions(report)[0] == (("q1", "By n?"), 2)
    kinds = [kind for _, kind, _ in overview.attention(report)]
    assert kinds == ["Unreadable", *["Time-out"] * 3, "Note", "Missing"]


def test_students_text_stays_text(report):
    def tags(page):
        found, parser = [], HTMLParser()
        parser.handle_starttag = lambda tag, _: found.append(tag)
        parser.feed(page.decode())
        return [tag for tag in found if tag in ("script", "img", "link")]

    assert tags(pages.feedback_page(report, report.results[3])) == []
    assert tags(pages.class_page(report)) == ["script"]


def test_page_names_are_safe_and_distinct():
    names = ["a b", "a/b", "A_b", "..", "con", "学生" * 200, "plain"]
    results = [Result(name, "file") for name in names]
    pages.name_pages(results)
    files = [result.feedback for result in results]
    assert len({file.casefold() for file in files}) == len(names)
    assert all(file.count(".") == 1 and "/" not in file for file in files)
    assert max(len(file.encode()) for file in files) < 240
    assert "con.html" not in files
    assert files[-1] == "plain.html"


@pytest.mark.browser
def test_sorting_finding_and_links_in_a_phone_browser(report, make, tmp_path):
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    hostile = report.results[3]
    files = {f"feedback/{hostile.feedback}": pages.feedback_page(report, hostile)}
    make.folder(tmp_path, files | {"index.html": pages.class_page(report)})
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 390, "height": 800})
        complaints = []
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error))
        page.goto((tmp_path / "index.html").as_uri())
        scores = page.locator("#students tbody tr:visible td:nth-child(3)")
        for expected in (["", "", "0", "0", "2", "11"], ["11", "2", "0", "0", "", ""]):
            page.locator("#students").get_by_role("button", name="Score").click()
            assert scores.all_inner_texts() == expected
        page.fill("#find", "SCRIPT")
        assert scores.count() == 1
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        page.locator("#students a:visible").click()
        page.wait_for_selector("#cell-1")
        assert page.title() == f"{MARKUP}: T"
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert complaints == []
