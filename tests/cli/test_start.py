import re

import nbformat
import pytest
from typer.testing import CliRunner

import linmod as lm
from linmod import _material
from linmod._cli import app

CHAPTER = r"""---
kernelspec: {name: python3, display_name: Python 3, language: python}
---

(sec-a-top)=
# First

:::{prf:theorem} Sum
:label: thm-a-sum

$$
1 + 1 = 2
$$ (eq-a-sum)
:::

::::{exercise}
:label: ex-a-one

Use {eq}`eq-a-sum`, as {cite:t}`k1` do {cite:p}`{see}k1,k2{p. 5}`.

:::{dropdown} Hint
Count.
:::
::::

```{code-cell} ipython3
---
tags: [remove-cell]
mystnb: {figure: {caption: Two.}}
---
1 + 1
```
"""
SECOND = """# Second

By {prf:ref}`thm-a-sum`, [it](a.md), [its top](#sec-a-top) and [the list](bibliography.md).

```{code-cell} ipython3
2
```
"""
WORKS = r"""
@book{k1,
  author = {Aa, A. and B{\"o}b, B.},
  year = {1990}
}
@book{k2,
  author = {C. Cc and
            D. Dd and E. Ee},
  year = 1991,
}
"""


def start(folder):
    return CliRunner().invoke(app, ["start", str(folder)], catch_exceptions=False)


@pytest.fixture
def small_material(tmp_path, monkeypatch):
    files = {
        "book/a.md": CHAPTER,
        "book/b.md": SECOND,
        "book/bibliography.md": "# Bibliography",
        "book/references/a.bib": WORKS,
        "exercises/a.ipynb": "exercise",
        "solutions/a.ipynb": "solution",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.setattr(_material, "folder", lambda name: tmp_path / name)
    return tmp_path / "my cöurse"


def test_chapters_become_notebooks_in_plain_markdown(small_material):
    start(small_material)
    copied = sorted(p.relative_to(small_material).as_posix() for p in small_material.rglob("*.*"))
    assert copied == ["book/a.ipynb", "book/b.ipynb", "exercises/a.ipynb"]
    prose, code, caption = nbformat.read(small_material / "book/a.ipynb", as_version=4).cells
    assert " ".join(prose.source.split()) == (
        r"# First **Theorem 1 (Sum).** $$ 1 + 1 = 2 \tag{1} $$ **Exercise 1.** "
        "Use (1), as Aa and Bob (1990) do (see Aa and Bob, 1990; Cc et al., 1991, p. 5). "
        "<details> <summary>Hint</summary> Count. </details>"
    )
    assert (code.cell_type, code.source, caption.source) == ("code", "1 + 1", "**Figure.** Two.")
    second = nbformat.read(small_material / "book/b.ipynb", as_version=4).cells[0].source
    assert (
        "Theorem 1 of [First](a.ipynb), [it](a.ipynb), [its top](a.ipynb) and the list." in second
    )


def test_work_is_never_overwritten_and_missing_files_come_back(small_material):
    start(small_material)
    (small_material / "exercises/a.ipynb").write_text("my answers")
    (small_material / "book/a.ipynb").write_text("my notes")
    (small_material / "book/b.ipynb").unlink()
    assert "Copied 1 of 3" in start(small_material).output
    assert (small_material / "exercises/a.ipynb").read_text() == "my answers"
    assert (small_material / "book/a.ipynb").read_text() == "my notes"
    assert (small_material / "book/b.ipynb").is_file()


def test_a_file_in_the_way_is_named(small_material):
    small_material.write_text("mine")
    with pytest.raises(lm.LinmodError, match="is a file"):
        start(small_material)
    assert small_material.read_text() == "mine"


@pytest.mark.slow
def test_the_real_chapters_keep_their_code_and_lose_their_markup(tmp_path):
    start(tmp_path)
    assert (tmp_path / "book/ols.ipynb").is_file()
    for path in tmp_path.glob("book/*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        nbformat.validate(notebook)
        source = (_material.folder("book") / f"{path.stem}.md").read_text("utf-8")
        assert sum(c.cell_type == "code" for c in notebook.cells) == source.count("{code-cell}")
        prose = "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
        assert not re.findall(r"^:::.*|\{(?:eq|ref|numref|cite:\w|prf:\w+)\}`.*", prose, re.M)
    for path in _material.folder("exercises").glob("*.ipynb"):
        assert (tmp_path / "exercises" / path.name).read_bytes() == path.read_bytes()
