"""Where each name in linmod's source is defined, read from the syntax trees."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import linmod
from linmod_book.surface import functions

PACKAGE = Path(linmod.__file__).parent
Definition = ast.FunctionDef | ast.ClassDef | ast.Assign | ast.AnnAssign


@dataclass(frozen=True)
class Place:
    """A module, or the definition of `name` in it, such as `LinearFit.predict`."""

    module: str
    name: str = ""

    @property
    def node(self) -> Definition:
        return modules()[self.module].definitions[self.name]

    @property
    def file(self) -> str:
        return modules()[self.module].path.relative_to(PACKAGE).as_posix()

    @property
    def address(self) -> str:
        """Relative to the folder of the chapters."""
        return f"source/{self.module}.html" + (f"#L{self.node.lineno}" if self.name else "")


@dataclass(frozen=True)
class Module:
    name: str
    path: Path

    @cached_property
    def text(self) -> str:
        return self.path.read_text("utf-8")

    @cached_property
    def tree(self) -> ast.Module:
        return ast.parse(self.text)

    @cached_property
    def definitions(self) -> dict[str, Definition]:
        return dict(_defined(self.tree.body))

    @cached_property
    def imports(self) -> dict[str, tuple[str, str]]:
        """From each imported name to its module, and its name there (empty for the module)."""
        stub = self.path.with_suffix(".pyi")
        tree = ast.parse(stub.read_text("utf-8")) if stub.exists() else self.tree
        found = {}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                # Only a package's stub imports relatively.
                origin = ".".join(filter(None, [self.name if node.level else "", node.module]))
                found |= {each.asname or each.name: (origin, each.name) for each in node.names}
            elif isinstance(node, ast.Import):
                found |= {each.asname or each.name: (each.name, "") for each in node.names}
        return found


def _defined(body: list[ast.stmt], prefix: str = "") -> Iterator[tuple[str, Definition]]:
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield prefix + node.name, node
            if isinstance(node, ast.ClassDef):
                yield from _defined(node.body, f"{prefix}{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name):
                yield prefix + target.id, node


@cache
def modules() -> dict[str, Module]:
    found = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        name = ".".join(parts).removesuffix(".__init__")
        found[name] = Module(name, path)
    return found


@cache
def published() -> list[str]:
    """The modules of the public functions, and all that they draw on. That leaves out answers."""
    found = list(dict.fromkeys(place_of(each).module for each in functions().values()))
    for name in found:  # The list grows.
        places = [resolve(name, each) for each in modules()[name].imports]
        used = dict.fromkeys(place.module for place in places if place)
        found += [each for each in used if each not in found]
    return sorted(found)


def place_of(thing: Any) -> Place:
    """By its name and not by its code object, which for a decorated function is the wrapper's."""
    return Place(thing.__module__, thing.__qualname__)


def resolve(module: str, name: str) -> Place | None:
    """What a name means at the top level of a module, through any number of imports."""
    if module not in modules():
        return None
    if name in modules()[module].definitions:
        return Place(module, name)
    origin, original = modules()[module].imports.get(name, (module, name))
    if not original:
        return Place(origin) if origin in modules() else None
    if origin != module and (found := resolve(origin, original)):
        return found
    return Place(f"{origin}.{original}") if f"{origin}.{original}" in modules() else None


def member(kind: Place, name: str) -> Place | None:
    """An attribute of a class, defined by it or by the nearest of its bases."""
    if f"{kind.name}.{name}" in modules()[kind.module].definitions:
        return Place(kind.module, f"{kind.name}.{name}")
    for base in getattr(kind.node, "bases", []):
        parent = resolve(kind.module, base.id) if isinstance(base, ast.Name) else None
        if parent and (found := member(parent, name)):
            return found
    return None


@cache
def unique_methods() -> dict[str, Place]:
    """The methods and properties whose name no other class of the library uses."""
    owners = defaultdict(list)
    for module in published():
        for name in modules()[module].definitions:
            if "." in name and not module.startswith("linmod.grading"):
                owners[name.rpartition(".")[2]].append(Place(module, name))
    return {
        name: places[0]
        for name, places in owners.items()
        if len(places) == 1 and isinstance(places[0].node, ast.FunctionDef)
    }
