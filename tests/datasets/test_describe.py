import dataclasses
import re
import runpy
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import pytest

from linmod import datasets

ROOT = Path(__file__).parents[2]
DATA = files("linmod.datasets") / "data"

each_dataset = pytest.mark.parametrize("name", datasets.names())


@each_dataset
def test_every_column_is_documented_in_order(name):
    columns = datasets.describe(name).columns
    assert list(columns) == list(datasets.load(name).columns)
    assert all(columns.values())


def test_short_lists_of_categories_are_explained():
    unexplained = [
        (name, column, level)
        for name in datasets.names()
        for column, values in datasets.load(name).select_dtypes("category").items()
        if len(values.cat.categories) <= 6
        for level in values.cat.categories
        if level not in datasets.describe(name).columns[column]
    ]
    assert unexplained == []


@pytest.mark.parametrize("name", ["davis", "hartnagel", "hitters", "prestige", "public_schools"])
def test_missing_values_are_pointed_out(name):
    assert "missing" in " ".join(datasets.describe(name).notes)


@each_dataset
def test_text_and_html_show_every_part(name):
    about = datasets.describe(name)
    parts = [about.title, about.description, about.source, about.credit, about.licence]
    parts += [f"{about.package}::{about.item}", *about.notes, *about.changes]
    parts += [column + meaning for column, meaning in about.columns.items()]
    html = "".join(ElementTree.fromstring(about._repr_html_()).itertext())
    for shown in (str(about), html):
        assert [p for p in parts if "".join(p.split()) not in "".join(shown.split())] == []
    assert max(map(len, str(about).splitlines())) < 80


def test_markup_in_a_description_stays_text():
    about = dataclasses.replace(datasets.describe("cars"), columns={"<b>": "a < b & c"})
    assert "<b>a < b & c" in "".join(ElementTree.fromstring(about._repr_html_()).itertext())


def test_changing_a_description_leaves_the_next_alone():
    datasets.describe("cars").columns.clear()
    assert list(datasets.describe("cars").columns) == ["speed", "dist"]


@each_dataset
def test_the_notice_lists_each_file_under_its_package_and_licence(name):
    about = datasets.describe(name)
    notice = (DATA / "NOTICE.txt").read_text(encoding="utf-8")
    (row,) = re.findall(rf"^{about.package} .*(?:\n .*)*", notice, flags=re.MULTILINE)
    assert name in row.split()
    assert about.licence.split(" (R is")[0] in row


@pytest.mark.parametrize("version", [2, 3])
def test_licence_texts_lie_beside_the_data(version):
    text = (DATA / f"GPL-{version}.txt").read_text(encoding="utf-8")
    assert " ".join(text.split()).startswith(f"GNU GENERAL PUBLIC LICENSE Version {version}")


def test_the_book_page_is_in_step_with_the_catalogue():
    expected = runpy.run_path(str(ROOT / "scripts" / "make_datasets_page.py"))["page"]()
    page = (ROOT / "book" / "datasets.md").read_text(encoding="utf-8")
    assert page == expected, "Run: python scripts/make_datasets_page.py"
    assert re.findall(r"^\(data-(\w+)\)=$", page, flags=re.MULTILINE) == datasets.names()
