"""The checks file that key.json and student/ beside it were made from."""

import numpy as np
import pandas as pd

from linmod.grading import Also, Choice, Homework, Mistake, Value, Variant


def draw(rng):
    weight = rng.normal(rng.uniform(40, 60), 2, size=8).round(1)
    wrong, is_high = int(rng.integers(8)), bool(rng.integers(2))
    weight[wrong] = round(weight[wrong] * (10 if is_high else 0.1), 2)
    rest = np.delete(weight, wrong)
    right, other = "ab" if is_high else "ba"
    return Variant(
        pd.DataFrame({"weight": weight}),
        [
            Choice("q1", "fault", correct=right, hints={other: "Look at the extremes."}),
            Value(
                "q2",
                "centre",
                points=2,
                reference=rest.mean(),
                mistakes=[Mistake(rest.sum(), "This is the sum.")],
            ),
        ],
        settled=abs(weight[wrong] - rest.mean()) > 10 * rest.std(),
        also=[
            Also("q2", np.median(rest)),
            Also("q2", weight.mean(), share=0.5, hint="The bad row is still in."),
        ],
    )


assignment = Homework("Weighing", draw)
