"""The pinned sets agree with pyproject.toml, and name no download address."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("file", "extras"),
    [
        ("requirements.txt", ["book", "test", "lint"]),
        ("binder/requirements.txt", ["notebook", "binder"]),
    ],
)
def test_pins_satisfy_the_declared_dependencies(file, extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = [Requirement(line) for line in (ROOT / file).read_text("utf-8").splitlines()]
    assert not [pin for pin in pins if pin.url]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    optional = [line for extra in extras for line in project["optional-dependencies"][extra]]
    for wanted in map(Requirement, project["dependencies"] + optional):
        pinned = versions.get(canonicalize_name(wanted.name), "0")
        assert pinned in wanted.specifier, f"{wanted} is not pinned: run `make pins`."
