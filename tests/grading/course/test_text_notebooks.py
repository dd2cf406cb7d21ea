import jupytext
import nbformat
import pytest

from linmod.grading._course import overview
from linmod.grading._course.notebook import Unreadable, read_notebook

NOTICE = "# Commented out IPython magic to ensure Python compatibility.\n"
CODE = ["import math\n\nx = 1", "def f():\n    return x"]


def code(text, name):
    return read_notebook(text.encode(), name).code


@pytest.mark.parametrize("form", ["md:myst", "Rmd", "md"])
def test_what_jupytext_writes_reads_back(form):
    cells = [nbformat.v4.new_markdown_cell("[A link](x) and `code`")]
    cells += [nbformat.v4.new_code_cell(source) for source in CODE]
    cells[1].metadata["tags"] = ["hide-input"]
    kernel = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    text = jupytext.writes(nbformat.v4.new_notebook(cells=cells, metadata=kernel), form)
    assert code(text, f"hw.{form.partition(':')[0]}") == CODE


@pytest.mark.parametrize(
    "text",
    [
        "```{python}\n#| eval: false\nx = 0\n```\n``` {python}\nx = 1\n```\n```python\nx = 2\n```",
        "::: {.callout-note}\n```{python one, echo=FALSE}\nx = 1\n```\n:::\n```{r}\nx <- 2\n```",
        "```{python, eval=FALSE}\nx = 0\n```\n1. Item\n\n   ```{python}\n   x = 1\n   ```",
        "````{exercise}\n```{code-cell} ipython3\n:tags: [a]\n\nx = 1\n```\n````",
        "````markdown\n```{code-cell}\nx = 0\n```\n````\n:::{code-cell}\nx = 1\n:::",
        "```{code-cell}\n---\ntags: [skip-execution]\n---\nx = 0\n```\r\n```{code-cell}\r\nx = 1",
    ],
)
def test_only_the_cells_that_would_run(text):
    assert code(text, "renamed.txt") == ["x = 1"]


def test_markdown_without_python_is_unreadable():
    with pytest.raises(Unreadable, match="without a Python cell"):
        code("```{r}\nx <- 1\n```", "hw.qmd")


def test_colab_comments_are_undone():
    text = (
        f'"""Text with \\xi and a word"""\n\n{NOTICE}# #@title A\n# %%time\n# x = 1\n# \n#\n'
        f"# # why\n# y = 2\n\n# z = 3\n\n{NOTICE}# %time w = 4\nprint('%d'\n#       % w)\n"
        "# %matplotlib inline\n"
    )
    assert code(text, "hw.py") == [
        "#@title A\n%%time\nx = 1\n\n\n# why\ny = 2",
        "# z = 3",
        f"{NOTICE}%time w = 4\nprint('%d'\n      % w)\n# %matplotlib inline",
    ]


def test_a_class_with_habits(grade, make):
    quarto = f"```{{python}}\n{make.mean}\n```\n\n```{{python}}\n{make.total}\n```\n"
    cells = {
        "absent": "total = open('/content/=other.csv')",
        "asserts": "import os\nassert os.path.isdir('/content/drive/stats')\ntotal = 12",
        "asks": "total = int(input())",
        "module": "from helpers import total",
        "harmless": f"{make.total}\nopen('/content/other.csv')",
    }
    files = {f"{name}.ipynb": make.notebook(make.mean, cell) for name, cell in cells.items()}
    readme = b"Run it:\n\n```python\nimport this\n```"
    report = grade(files | {"quarto.qmd": quarto.encode(), "README.md": readme})
    assert [r.student for r in report.results if r.score == 3] == ["harmless", "quarto"]
    assert report.ignored == ["README.md"]
    looks = {result.student: text for result, _, text in overview.attention(report)}
    assert looks.keys() == {"absent", "asserts", "asks", "module"}
    assert "Cell 2 needs a file" in looks["absent"]
    assert "another machine" in looks["asserts"]
    assert "waits for someone to type" in looks["asks"]
    assert "must be handed in" in looks["module"]
