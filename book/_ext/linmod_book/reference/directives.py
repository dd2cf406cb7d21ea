"""What book/api.md is made of: links to the pages on the website, and their text in print."""

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.util.docutils import SphinxDirective

from linmod_book.reference import entries
from linmod_book.reference import markdown as md
from linmod_book.surface import functions, members, parameters, result_types


class _Generated(SphinxDirective):
    has_content = True

    def on_screen(self, names: list[str]) -> list[str]:
        return []

    def on_paper(self, names: list[str]) -> list[str]:
        raise NotImplementedError

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # The docstrings can change when the page does not.
        write = self.on_screen if self.env.app.builder.format == "html" else self.on_paper
        text = md.join(*write(" ".join(self.content).split()))
        holder = nodes.container(classes=["lm-api"])
        self.state.nested_parse(StringList(text.splitlines()), self.content_offset, holder)
        return [holder]


class Functions(_Generated):
    """The functions and classes that its content names, such as `plot.qq`."""

    def on_screen(self, names: list[str]) -> list[str]:
        return [_entry(name, name, [name], md.summary(functions()[name])) for name in names]

    def on_paper(self, names: list[str]) -> list[str]:
        described = []
        for name in names:
            function = functions()[name]
            returns = md.result_links(function)
            body = (
                md.formula(name),
                md.prose(entries.split_docstring(function)[0]),
                md.parameter_list(name, function, entries.own_parameters(name, function)),
                md.example(function),
                returns and f"Returns {returns}.",
            )
            described.append(md.described("function", f"{name}({parameters(function)})", *body))
        return described


class Results(_Generated):
    """Every kind of object that a public function returns."""

    def on_screen(self, names: list[str]) -> list[str]:
        listed = []
        for kind in result_types():
            name = kind.__name__
            anchors = [name, *(f"{name}.{member}" for member in members(kind))]
            listed.append(_entry(name, f"results.{name}", anchors, md.summary(kind)))
        return listed

    def on_paper(self, names: list[str]) -> list[str]:
        return [
            md.described(
                "class",
                kind.__name__,
                md.prose(entries.split_docstring(kind)[0]),
                md.inherited(kind),
                *md.member_list(kind),
            )
            for kind in result_types()
        ]


class SharedParameters(_Generated):
    """Print describes once the parameters that the website repeats on each page."""

    def on_paper(self, names: list[str]) -> list[str]:
        shared = sorted(entries.catalogue()["shared"].items())
        opening = "A parameter has this meaning wherever its function gives no other."
        return [opening, *(f"`{name}`\n: {md.prose(text)}" for name, text in shared)]


def _entry(name: str, page: str, anchors: list[str], summary: str) -> str:
    """With anchors, so that a link such as api.html#vif leads to the entry."""
    spans = "".join(f'<span id="{anchor}"></span>' for anchor in anchors)
    return f"{spans}[`{name}`](api/{page}.md)\n: {summary}"
