"""The chapters, exercises and solutions, wherever linmod was installed from."""

from pathlib import Path
from typing import Literal

from linmod._errors import LinmodError


def folder(name: Literal["book", "exercises", "solutions"]) -> Path:
    """A wheel carries these folders here; an editable install has them in the checkout."""
    here = Path(__file__).resolve().parent
    checkout = here.parents[2]
    if (here / name).is_dir():
        return here / name
    if (checkout / "_toc.yml").is_file() and (checkout / name).is_dir():
        return checkout / name
    raise LinmodError(f"This installation of linmod has no {name} folder. Install it again.")
