"""NAME-data.json, which every student gets: all variants' data, and the form of each answer."""

from __future__ import annotations

import io
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from linmod._errors import LinmodError
from linmod.grading._homework.ids import normal, variant_of
from linmod.grading._runner import active_marker

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
Tables = str | dict[str, str]  # as CSV


def my_data(
    homework: str | os.PathLike[str], student_id: str | int, *, edition: str | None = None
) -> Any:
    """The data of the student with this id: a DataFrame, or a dict of them.

    They are read from the file `NAME-data.json` beside the notebook. `linmod assign` writes
    `edition`, so that a notebook and a data file from different handouts are not mixed. Given a
    checks file (.py), as in an author's solution, this returns the sample student's data.

    >>> student_id = "..."  # as handed out
    >>> try:
    ...     data = my_data("homework-1", student_id)
    ... except lm.LinmodError as error:
    ...     print(error)
    Put your own id between the quotes of student_id = "...", and run this cell again.
    """
    if not normal(student_id):
        raise LinmodError(
            'Put your own id between the quotes of student_id = "...", and run this cell again.'
        )
    given = Path(homework)
    if given.suffix == ".py" and not active_marker():
        from linmod.grading._homework.source import load_source

        return read_tables(load_source(given).sample()["variants"][0]["data"])
    path = Path(file_name(given.name.removesuffix(".py")))
    document = read(path)
    # The grader supplies the student's data alone, and itself notes another edition.
    if edition not in (None, document["edition"]) and not active_marker():
        raise LinmodError(
            f"This notebook and {path.name} come from different handouts. Download both again."
        )
    pool = document["data"]
    return read_tables(pool[variant_of(str(student_id), document["edition"], len(pool))])


def file_name(name: str) -> str:
    return f"{name}-data.json"


def file_bytes(key: dict[str, Any], variants: list[dict[str, Any]]) -> bytes:
    """Each entry is named here, so that nothing added to the key can reach students unseen."""
    questions = [
        {part: question[part] for part in ("id", "name", "points", "by_hand", "form")}
        for question in key["questions"]
    ]
    document = {
        "format": FORMAT,
        **{part: key[part] for part in ("homework", "title", "edition")},
        "questions": questions,
        "data": [variant["data"] for variant in variants],
    }
    return f"{json.dumps(document, indent=1)}\n".encode()


def read(path: Path) -> dict[str, Any]:
    try:
        document: dict[str, Any] = json.loads(path.read_bytes())
        if document["format"] != FORMAT:
            raise LinmodError(f"{path.name} was made by a newer linmod. Upgrade linmod.")
        if not (document["data"] and document["questions"] and document["edition"]):
            raise KeyError("data")
    except FileNotFoundError:
        raise LinmodError(
            f"{path.name} is not in the notebook's folder. It came with the notebook: put it "
            "there under that name, or on Colab upload it in the Files pane."
        ) from None
    except LinmodError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise LinmodError(f"{path.name} is damaged. Download it again.") from error
    return document


def read_tables(stored: Tables) -> pd.DataFrame | dict[str, pd.DataFrame]:
    if isinstance(stored, dict):
        return {name: read_table(text) for name, text in stored.items()}
    return read_table(stored)


def read_table(text: str) -> pd.DataFrame:
    import pandas as pd

    return pd.read_csv(
        io.StringIO(text),
        keep_default_na=False,  # "None" and "NA" may be categories.
        na_values=[""],
        skip_blank_lines=False,
    )
