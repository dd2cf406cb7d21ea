"""The small working homework that `linmod new --homework` writes."""

from __future__ import annotations

CHECKS = '''\
"""The data and checks of NAME. Keep this file from students."""

import numpy as np
import pandas as pd

from linmod.grading import Also, Choice, Homework, Value, Variant

SHAPES = {"a": lambda x: x, "b": np.log, "c": np.square}


def draw(rng, shape=None):
    """One student's data. Take everything random from rng."""
    shape = shape or str(rng.choice(list(SHAPES)))
    dose = rng.uniform(1, 20, size=60).round(1)
    effect = SHAPES[shape](dose) / SHAPES[shape](20)
    height = (10 + rng.uniform(15, 40) * effect + rng.normal(size=60)).round(1)

    # Analyse the data as a student would: the answers are estimates, not the true values.
    slope = {s: np.polyfit(f(dose), height, 1)[0] for s, f in SHAPES.items()}
    unexplained = {s: 1 - np.corrcoef(f(dose), height)[0, 1] ** 2 for s, f in SHAPES.items()}
    others = [s for s in SHAPES if s != shape]
    return Variant(
        pd.DataFrame({"dose": dose, "height": height}),
        [
            Choice("q1", "shape", correct=shape, hints={s: "Its residuals bend." for s in others}),
            Value("q2", "slope", points=3, reference=slope[shape], rtol=1e-3),
        ],
        settled=all(unexplained[s] > 2 * unexplained[shape] for s in others),
        also=[Also("q2", slope[s], share=0.5, hint="Right for another shape.") for s in others],
    )


assignment = Homework("Fertiliser and growth", draw, sample=lambda rng: draw(rng, shape="b"))
'''
CELLS = [
    (
        "markdown",
        "# Fertiliser and growth\n\nPut your id in the first cell: it selects your own data, which "
        "are simulated. Replace each other `...` with your answer. `check` tells you only whether "
        "an answer has the right form.",
    ),
    (
        "code",
        "import numpy as np\n\nfrom linmod.grading import checker, my_data\n\n"
        'student_id = "sample"\n\nplants = my_data("NAME.py", student_id)\n'
        'check = checker("NAME.py")',
    ),
    (
        "markdown",
        "## 1. The shape (1 point)\n\nIn which of these is `height` a straight line? Set `shape` "
        'to a letter, such as `"a"`.\n\n- **a.** `dose`\n- **b.** its natural logarithm\n'
        "- **c.** its square",
    ),
    ("code", 'shape = "b"  # SOLUTION'),
    ("code", 'check("q1")'),
    (
        "markdown",
        "## 2. The slope (3 points)\n\nSet `slope` to the least-squares slope of that line.",
    ),
    ("code", 'slope = np.polyfit(np.log(plants["dose"]), plants["height"], 1)[0]  # SOLUTION'),
    ("code", 'check("q2")'),
]
