"""The API reference and the source pages, written from the code each time the book is built."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError

from linmod_book.reference import directives, entries, formulas, links, listings, pages


class IncompleteError(SphinxError):
    category = "The API reference is incomplete"


def setup(app: Sphinx) -> None:
    app.add_directive("lm-functions", directives.Functions)
    app.add_directive("lm-results", directives.Results)
    app.add_directive("lm-shared", directives.SharedParameters)
    # After the table of contents has excluded every file that it does not list.
    app.connect("config-inited", _let_builder_decide, priority=950)
    app.connect("builder-inited", _write_pages)


def _let_builder_decide(_app: Sphinx, config: Config) -> None:
    kept = [each for each in config.exclude_patterns if not each.startswith(f"{pages.INDEX}/")]
    # Sphinx parses every page again if this list changes after it has loaded the last build.
    unlisted = pages.INDEX not in config.external_site_map
    config.exclude_patterns = kept + [f"{pages.INDEX}/*"] * unlisted


def _write_pages(app: Sphinx) -> None:
    """Only a website that has the index gets the pages. In print, the index holds their text."""
    if pages.INDEX not in app.config.external_site_map:
        return
    if problems := entries.problems() + formulas.problems():
        raise IncompleteError("\n".join(problems))
    if app.builder.format != "html":
        app.config.exclude_patterns.append(f"{pages.INDEX}/*")
        return
    pages.write(Path(app.srcdir, pages.INDEX))
    app.connect("doctree-read", pages.keep_out_of_menu, priority=900)
    app.connect("doctree-resolved", links.from_prose, priority=400)
    app.connect("doctree-resolved", links.from_formulas, priority=400)
    app.connect("html-page-context", links.from_code)
    app.connect("html-page-context", pages.share_menu, priority=400)  # before the theme
    app.connect("html-collect-pages", listings.source_pages)
