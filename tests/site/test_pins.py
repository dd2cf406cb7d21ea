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


# From pip-freeze.gpu.txt in googlecolab/backend-info, February 2026.
COLAB = """anywidget==0.9.21 babel==2.18.0 ipython==7.34.0 ipywidgets==7.7.1 jinja2==3.1.6
jupytext==1.19.1 lazy-loader==0.4 matplotlib==3.10.0 narwhals==2.17.0 nbformat==5.10.4 numpy==2.0.2
openpyxl==3.1.5 pandas==2.2.2 pillow==11.3.0 rich==13.9.4 scipy==1.16.3 typer==0.24.1"""


def test_installing_on_colab_replaces_nothing_under_the_running_kernel():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    held = dict(pin.split("==") for pin in COLAB.split())
    wanted = {
        canonicalize_name(each.name): each for each in map(Requirement, project["dependencies"])
    }
    assert [name for name in held.keys() & wanted if held[name] not in wanted[name].specifier] == []
