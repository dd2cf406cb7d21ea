"""Do once, before forking, the work that every notebook would repeat."""

from __future__ import annotations

import gc
import importlib
from contextlib import suppress

from linmod.grading._runner.output import captured
from linmod.grading._runner.shell import GradingShell, make_shell

_MODULES = """
    numpy.random scipy.linalg scipy.optimize scipy.stats pandas formulaic ipywidgets
    linmod linmod.datasets linmod.plot linmod.interactive linmod.grading
"""
# Each of these loads more on its first use.
_REHEARSAL = """
import io, matplotlib.pyplot as plt, pandas as pd
table = pd.read_csv(io.StringIO("x,y,g\\n1,2,a\\n2,1,b\\n3,5,a\\n4,4,b\\n5,7,a"))
plt.scatter(table.x, table.y, label="y"); plt.plot(table.x, table.y); plt.legend()
print(table.describe())
import linmod
for name in linmod.__all__: getattr(linmod, name)
linmod.datasets.load("prestige")
print(linmod.ols("y ~ x + g", table))
"""


def warm_shell() -> GradingShell:
    shell = make_shell()
    for module in _MODULES.split():
        with suppress(Exception):  # a notebook that needs it will show the error
            importlib.import_module(module)
    with captured(0):
        shell.run_numbered(1, _REHEARSAL)
    shell.reset()  # type: ignore[no-untyped-call]
    gc.collect()
    gc.freeze()  # so that a child's collections do not copy every shared page
    return shell
