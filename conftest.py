import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import linmod as lm
from linmod import _legible

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def _names_for_docstring_examples(doctest_namespace):
    doctest_namespace.update(lm=lm, np=np, pd=pd)


@pytest.fixture(autouse=True, scope="session")
def _symbols_are_printed_on_every_system():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_legible, "_file_encoding", lambda: "utf-8")
        yield
