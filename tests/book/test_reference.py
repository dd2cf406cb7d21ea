"""The reference describes all that is public, and its links to the source are right."""

import html
import inspect
import re
from copy import deepcopy

import jedi
import pytest
from IPython.core.oinspect import Inspector

import linmod as lm
from linmod_book import surface
from linmod_book.reference import entries, formulas, listings, names, pages, sources

CALLABLES = surface.functions() | {
    f"{kind.__name__}.{name}": value
    for kind in surface.result_types()
    for name, value in vars(kind).items()
    if inspect.isfunction(value) and not name.startswith("_")
}


def test_everything_public_is_described():
    assert entries.problems() == []


def test_the_map_of_formulas_names_only_what_exists():
    assert len(formulas.formulas()) > 50
    assert formulas.problems() == []


def test_a_new_function_and_a_stale_description_are_named(monkeypatch):
    def fresh(fit, *, knob=1) -> float:
        """New."""

    known = deepcopy(entries.catalogue())
    known["functions"]["vif"]["parameters"] = {"gone": "Once there."}
    monkeypatch.setattr(entries, "catalogue", lambda: known)
    monkeypatch.setattr(entries, "functions", lambda: surface.functions() | {"fresh": fresh})
    assert set(entries.problems()) == {
        "book/api.md does not list fresh.",
        "The docstring of fresh has no example.",
        "book/api.toml names no chapter for fresh.",
        "book/api.toml does not say what fresh returns.",
        "book/api.toml does not describe the parameter knob of fresh.",
        "book/api.toml describes a parameter gone that vif does not have.",
    }


def test_a_source_link_leads_to_the_line_that_python_reports():
    for name, function in surface.functions().items():
        place = sources.place_of(function)
        lines, first = inspect.getsourcelines(function)
        opening = next(i for i, line in enumerate(lines) if line.startswith(("def ", "class ")))
        assert sources.modules()[place.module].path.samefile(
            inspect.getsourcefile(inspect.unwrap(function))
        )
        assert place.address.endswith(f"#L{first + opening}"), name


@pytest.mark.slow
@pytest.mark.parametrize("function", [lm.ridge, lm.influence, lm.plot.fit])
def test_a_name_in_the_source_leads_where_an_editor_would(function):
    module = sources.modules()[function.__module__]
    script, links = jedi.Script(path=module.path), names.references(module.name)
    assert len(links) > 15
    for (line, column), place in links.items():
        found = {(d.module_name, d.line) for d in script.goto(line, column, follow_imports=True)}
        assert not found or (place.module, place.node.lineno if place.name else 1) in found


@pytest.mark.slow
def test_a_source_page_holds_its_file_exactly():
    for module in sources.published():
        shown = [html.unescape(re.sub("<.*?>", "", line)) for line in listings._lines(module)]
        assert shown == sources.modules()[module].text.split("\n")[:-1]
    assert not [module for module in sources.published() if "assignments" in module]


def test_the_page_of_ridge_has_every_part():
    page = pages.function_page("ridge", lm.ridge)
    headings = re.findall("(?m)^## (.*)", page)
    assert headings == ["Parameters", "Returns", "Example", "Source"]
    for part in ("$$", "`folds=10`\n: A number", "(results.PenalizedFit.md)", "../regularization"):
        assert part in page
    assert "def ridge_slopes" in re.sub("<.*?>", "", page)


def test_no_docstring_has_a_heading_that_would_stray_onto_a_page():
    for thing in [*CALLABLES.values(), *surface.result_types()]:
        assert not re.search(r"(?m)^(-{3,}|#+ .*|[A-Z]\w+:)$", entries.split_docstring(thing)[0])


def test_ipython_shows_a_signature_that_fits_a_line_or_a_line_a_parameter():
    inspector = Inspector.__new__(Inspector)
    for name, function in CALLABLES.items():
        if inspect.isclass(function) and issubclass(function, Exception):
            continue
        shown = inspector._getdef(function, "f")
        assert max(map(len, shown.splitlines())) < 100, name
        assert not re.search(r"linmod\.|numpy\.|typing\.|\*args|\*\*kwargs", shown), name
