"""The built book, as a reader's browser meets it."""

import gzip
import json
import re
from pathlib import Path

import nbformat
from playwright.sync_api import expect

from linmod_book.browser import PHONE

ROOT = Path(__file__).parents[2]
FIRST_LOAD_BYTES = 2_000_000
expect.set_options(timeout=60_000)


def source(docname):
    return (ROOT / f"{docname}.md").read_text("utf-8")


def first_load(page, html):
    """Compressed bytes fetched so far."""
    fetched = page.evaluate("performance.getEntries().map((entry) => entry.name)")
    paths = {re.sub(r"^http://[^/]+/|[?#].*", "", url) for url in fetched if "://" in url}
    return sum(len(gzip.compress((html / path).read_bytes(), 6)) for path in paths)


def states_reached(page, figure, control):
    """What the figure shows as one control goes from end to end, by keyboard."""
    inputs = control.locator("input")
    if inputs.count() == 1:
        steps = [(inputs, "Home"), (inputs, "ArrowRight"), (inputs, "End")]
    else:
        steps = [(button, "Space") for button in inputs.all()]
    states = set()
    for target, key in steps:
        target.press(key)
        expect(figure).not_to_have_attribute("aria-busy", "true")
        # Frames are named by their content, so another address is another picture.
        shown = figure.locator("img").evaluate("async (i) => { await i.decode(); return i.src; }")
        states.add((shown, figure.get_by_role("status", include_hidden=True).text_content()))
    return states


def test_page_is_sound(open_page, html, docname):
    text = source(docname)
    with open_page(f"{docname}.html") as seen:
        page = seen.page
        assert first_load(page, html) < FIRST_LOAD_BYTES
        if re.search(r"^\$\$", text, re.MULTILINE):
            assert page.locator("article mjx-container[display]").count() > 0
        seen.load_pictures()
        on_desktop = seen.inspect()

        figures = page.locator(".lm-moving").all()
        assert figures or "interactive.figure(" not in text or "{code-cell}" not in text
        for figure in figures:
            for control in figure.locator(".lm-control").all():
                assert len(states_reached(page, figure, control)) > 1, control.inner_text()
                control.evaluate("(c) => c.closest('form').reset()")

        page.set_viewport_size(PHONE)
        for faults in (on_desktop, seen.inspect()):
            assert {kind: found for kind, found in faults.items() if found} == {}


def test_page_downloads_with_all_its_code_and_its_exercises(html, docname):
    page = (html / f"{docname}.html").read_text("utf-8")
    cells = len(re.findall(r"^```\{code-cell\}", source(docname), re.MULTILINE))
    assert (f"_sources/{docname}.ipynb" in page) == (cells > 0)
    if cells:
        notebook = nbformat.read(html / f"_sources/{docname}.ipynb", as_version=4)
        nbformat.validate(notebook)
        assert sum(cell.cell_type == "code" for cell in notebook.cells) == cells
        assert not re.findall(r"\{(?:eval|eq|numref|prf:\w+|exercise)\}", json.dumps(notebook))
    exercises = ROOT / "exercises" / f"{Path(docname).name}.ipynb"
    if exercises.is_file():
        link = re.search(rf'href="\.\./(_downloads/\w+/{exercises.name})"', page)
        assert link, "The chapter does not link to its graded notebook."
        assert (html / link[1]).read_bytes() == exercises.read_bytes()


def test_front_page_shows_a_moving_figure_without_scrolling(open_page):
    with open_page("book/index.html", viewport={"width": 1280, "height": 720}) as seen:
        expect(seen.page.get_by_role("slider").first).to_be_in_viewport(ratio=1)


def test_phone_menu_leads_to_a_page(open_page):
    with open_page("book/index.html", viewport=PHONE, has_touch=True, is_mobile=True) as seen:
        page = seen.page
        link = page.locator(".bd-docs-nav").get_by_role("link", name="Bibliography")
        expect(link).not_to_be_in_viewport()
        page.locator(".primary-toggle:visible").tap()
        link.tap()
        expect(page).to_have_url(re.compile("bibliography.html"))


def test_search_finds_a_page(open_page):
    with open_page("book/index.html") as seen:
        page = seen.page
        expect(page.locator(".search-button__button:visible")).to_have_count(1)
        page.locator(".search-button__button:visible").click()
        page.keyboard.type("bibliography")
        page.keyboard.press("Enter")
        expect(page.locator("ul.search a[href*='bibliography.html']").first).to_be_visible()
        assert seen.errors == seen.outside_requests == []
