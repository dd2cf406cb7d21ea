import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import linmod as lm

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def _names_for_docstring_examples(doctest_namespace):
    doctest_namespace.update(lm=lm, np=np, pd=pd)
