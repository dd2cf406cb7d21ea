"""Proofs as native <details>, which fold without a script and open for the browser's search."""

from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx_design.dropdown import DropdownDirective


class Proof(DropdownDirective):
    """{prf:proof}, folded if it has `:class: dropdown`, as it is in JupyterLab-MyST."""

    option_spec: ClassVar[dict[str, Any]] = {"class": directives.class_option}

    def run(self) -> list[nodes.Node]:
        folded = "dropdown" in self.options.get("class", [])
        self.arguments = [" ".join(["Proof", *self.arguments])]
        self.options = {"class-container": ["lm-proof"]} | ({} if folded else {"open": None})
        return list(super().run())
