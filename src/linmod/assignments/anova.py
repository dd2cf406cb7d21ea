"""Checks for the chapter "Analysis of variance"."""

from __future__ import annotations

from typing import Literal

import numpy as np

import linmod as lm
from linmod._lazy import stats
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

FITTERS = ["linmod", "statsmodels", "sklearn"]
WAGES = "log(wage) ~ gender * occupation"


def unequal_groups(rng: np.random.Generator) -> tuple[list[Floats]]:
    sizes = rng.choice(np.arange(3, 14), size=rng.integers(3, 6), replace=False)
    return ([rng.normal(rng.uniform(5, 10), 2, int(size)) for size in sizes],)


def two_groups(rng: np.random.Generator) -> tuple[Floats, Floats, float, float]:
    first, second = unequal_groups(rng)[0][:2]
    return first, second, rng.uniform(1.5, 3), rng.uniform(3.3, 4.5)


def sample(rng: np.random.Generator) -> tuple[Floats, Floats]:
    n, p = int(rng.integers(15, 30)), int(rng.integers(3, 6))
    X = np.column_stack([np.ones(n), rng.normal(2, 1, (n, p - 1)) + rng.normal(size=(n, 1))])
    return X, X @ rng.uniform(1, 3, p) + rng.normal(scale=2, size=n)


def cell_table(rng: np.random.Generator) -> tuple[Floats, int]:
    a, b, m = rng.integers([2, 3, 3], [5, 6, 9]).tolist()
    return rng.normal(10, 3, (a, b)), m


def replicated(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Shuffled rows with unequal replication; the first setting is observed only once."""
    counts = np.r_[1, rng.integers(2, 6, size=rng.integers(3, 6))]
    x = rng.permutation(np.repeat(np.cumsum(rng.integers(1, 4, len(counts))), counts))
    return x.astype(np.float64), 5 * np.sqrt(x) + rng.normal(size=len(x))


def one_way(
    groups: list[Floats], *, pooled_mean: bool = True, by_size: bool = True, per_df: bool = True
) -> float:
    sizes, means = np.array([len(g) for g in groups]), np.array([g.mean() for g in groups])
    centre = np.average(means, weights=sizes if pooled_mean else None)
    between = np.sum((sizes if by_size else 1) * (means - centre) ** 2)
    within = sum(np.sum((g - g.mean()) ** 2) for g in groups)
    return float(between / within * ((sizes - 1).sum() / (len(groups) - 1) if per_df else 1))


def with_biased_variances(groups: list[Floats]) -> float:
    """F when each group's sum of squares is taken as n − 1 times `np.var`."""
    within = sum(len(g) * g.var() for g in groups)
    return one_way(groups) * float(within / sum((len(g) - 1) * g.var() for g in groups))


def signal(*, pooled_mean: bool = True) -> float:
    means, sizes = np.array([10, 12, 17]), np.array([4, 6, 10])
    return float(sizes @ (means - np.average(means, weights=sizes if pooled_mean else None)) ** 2)


def around(first: Floats, second: Floats, half: float) -> Floats:
    return np.asarray(first.mean() - second.mean() + np.array([-half, half]))


def kramer(first: Floats, second: Floats, s: float, q: float) -> Floats:
    return around(first, second, q * s * np.sqrt((1 / len(first) + 1 / len(second)) / 2))


def tension_interval(formula: str = "breaks ~ wool + tension") -> Floats:
    pairs = lm.tukey(lm.ols(formula, lm.datasets.load("warpbreaks")), "tension")
    return np.asarray(pairs[["lower", "upper"]].loc["H - L"], dtype=np.float64)


def tension_interval_with_interaction() -> Floats:
    fit = lm.ols("breaks ~ wool * tension", lm.datasets.load("warpbreaks"))
    half = stats.studentized_range.ppf(0.95, 3, 48) * fit.sigma / np.sqrt(18)
    return np.asarray(tension_interval().mean() + np.array([-half, half]))


def tension_t_interval(level: float) -> Floats:
    fit = lm.ols("breaks ~ wool + tension", lm.datasets.load("warpbreaks"))
    return np.asarray(fit.conf_int(level).loc["tension[T.H]"], dtype=np.float64)


def rss(X: Floats, y: Floats) -> float:
    return float(np.sum((y - X @ np.linalg.lstsq(X, y, rcond=None)[0]) ** 2))


def running_rss(X: Floats, y: Floats) -> Floats:
    return np.array([rss(X[:, : j + 1], y) for j in range(X.shape[1])])


def interaction(means: Floats, m: int) -> float:
    additive = means.mean(axis=0) + means.mean(axis=1, keepdims=True) - means.mean()
    return float(m * np.sum((means - additive) ** 2))


def gender_ss(kind: Literal[1, 2, 3], term: str = "gender") -> float:
    return float(lm.anova(lm.ols(WAGES, lm.datasets.load("cps1985")), type=kind)["sum_sq"][term])


def gender_ss_at_reference() -> float:
    fit = lm.ols(WAGES, lm.datasets.load("cps1985"))
    return float((fit.sigma * fit.t.iloc[1]) ** 2)


def lack_of_fit(
    x: Floats,
    y: Floats,
    *,
    used: int = 2,
    by_size: bool = True,
    pure: bool = True,
    whole: bool = False,
) -> tuple[float, float]:
    _, group, sizes = np.unique(x, return_inverse=True, return_counts=True)
    means, line = (np.bincount(group, y) / sizes)[group], np.polyval(np.polyfit(x, y, 1), x)
    sslf = np.sum((means - line) ** 2 / (1 if by_size else sizes[group]))
    sspe, n, g = np.sum((y - means) ** 2), len(y), len(sizes)
    noise = sspe / (n - g) if pure else np.sum((y - line) ** 2) / (n - 2)
    misfit = sslf + sspe if whole else sslf
    return float(misfit / (g - used) / noise), float(1 - sspe / (n * y.var()))


def tray_rejections(tray_variance: float) -> float:
    """With 8 plants to a tray, F is 1 + 8·Var(tray) times a central F variable."""
    return float(stats.f.sf(stats.f.ppf(0.95, 3, 28) / (1 + 8 * tray_variance), 3, 28))


def gender_ss_in_dollars() -> float:
    fit = lm.ols("wage ~ gender * occupation", lm.datasets.load("cps1985"))
    return float(lm.anova(fit, type=2)["sum_sq"]["gender"])


assignment = Assignment(
    "Analysis of variance",
    [
        Function(
            "q1",
            "one_way_f",
            points=2,
            reference=one_way,
            inputs=unequal_groups,
            forbid=[*FITTERS, "scipy.stats.f_oneway"],
            mistakes=[
                Mistake(
                    lambda groups: one_way(groups, pooled_mean=False),
                    "With unequal groups, the mean of the group means is not the overall mean.",
                ),
                Mistake(
                    lambda groups: one_way(groups, by_size=False),
                    "The sum between groups has a term for every observation, not every group.",
                ),
                Mistake(
                    lambda groups: one_way(groups, per_df=False),
                    "This compares sums of squares from spaces of different dimensions.",
                ),
                Mistake(
                    lambda groups: one_way(groups) * (1 - 1 / len(groups)),
                    "One dimension between the groups went on the overall mean.",
                ),
                Mistake(
                    lambda groups: (
                        one_way(groups)
                        * (sum(map(len, groups)) - 1)
                        / (sum(map(len, groups)) - len(groups))
                    ),
                    "Every group's mean costs the sum within groups a degree of freedom.",
                ),
                Mistake(
                    with_biased_variances,
                    "Check your sum within groups. Unless told otherwise, `np.var` divides by n.",
                ),
            ],
        ),
        Value(
            "q2",
            "expected_between",
            reference=9 + signal() / 2,
            rtol=1e-3,
            mistakes=[
                Mistake(signal() / 2, "Sample means would differ even if the true ones did not."),
                Mistake(9 + signal(), "A mean square divides by its degrees of freedom."),
                Mistake(3 + signal() / 2, "Noise contributes its variance, and 3 is σ."),
                Mistake(
                    9 + signal(pooled_mean=False) / 2,
                    "The average of the true means is taken over all twenty observations.",
                ),
                Mistake(
                    9 + float(np.var([10, 12, 17], ddof=1)),
                    "This counts each group once. How many rows stand behind each mean?",
                ),
            ],
        ),
        Function(
            "q3",
            "kramer_interval",
            reference=kramer,
            inputs=two_groups,
            mistakes=[
                Mistake(
                    lambda first, second, s, q: kramer(first, second, s, q * np.sqrt(2)),
                    "With m in each group the half-width should be q·s/√m. Is yours?",
                ),
                Mistake(
                    lambda first, second, s, q: kramer(first, second, s, q / np.sqrt(2)),
                    "Now it is too narrow. Compare with q·s/√m for two groups of size m.",
                ),
                Mistake(
                    lambda first, second, s, q: around(
                        first, second, q * s / np.sqrt((len(first) + len(second)) / 2)
                    ),
                    "Averaging the sizes is right only when they are equal. Keep each 1/n.",
                ),
                Mistake(
                    lambda first, second, s, q: around(first, second, q * s / np.sqrt(len(first))),
                    "This is right for equal groups. Here the second has a size of its own.",
                ),
            ],
        ),
        Value(
            "q4",
            "high_minus_low",
            points=2,
            reference=tension_interval,
            rtol=2e-3,
            mistakes=[
                Mistake(
                    lambda: tension_t_interval(0.95),
                    "This interval stands alone. It must hold together with the other pairs.",
                ),
                Mistake(
                    lambda: tension_t_interval(1 - 0.05 / 3),
                    "This is Bonferroni's interval, which is a little wider than it need be.",
                ),
                Mistake(
                    lambda: tension_interval("breaks ~ tension"),
                    "Without `wool` in the model, its effect is counted as noise.",
                ),
                Mistake(lambda: -tension_interval()[::-1], "This is low minus high."),
                Mistake(
                    lambda: tension_interval()[::-1], "Your lower limit is above your upper one."
                ),
                Mistake(
                    tension_interval_with_interaction,
                    "Your s comes from the model with an interaction.",
                ),
            ],
        ),
        Function(
            "q5",
            "sequential_ss",
            points=2,
            reference=lambda X, y: -np.diff(running_rss(X, y)),
            inputs=sample,
            forbid=FITTERS,
            mistakes=[
                Mistake(
                    lambda X, y: [
                        rss(np.delete(X, j, axis=1), y) - rss(X, y) for j in range(1, X.shape[1])
                    ],
                    "These are partial sums of squares. Do they add up to ESS?",
                ),
                Mistake(
                    lambda X, y: [
                        rss(X[:, :1], y) - rss(X[:, [0, j]], y) for j in range(1, X.shape[1])
                    ],
                    "Each column enters first here. The earlier ones should stay in the model.",
                ),
                Mistake(
                    lambda X, y: rss(X[:, :1], y) - running_rss(X, y)[1:],
                    "These are running totals. Give each column only the fall that it brings.",
                ),
                Mistake(
                    lambda X, y: np.diff(running_rss(X, y)),
                    "A sum of squares cannot be negative. Which model has the larger RSS?",
                ),
            ],
        ),
        Function(
            "q6",
            "interaction_ss",
            points=2,
            reference=interaction,
            inputs=cell_table,
            forbid=FITTERS,
            mistakes=[
                Mistake(
                    lambda means, m: interaction(means, 1),
                    "This counts each cell once. The fit has an entry for every observation.",
                ),
                Mistake(
                    lambda means, m: m * means.size * means.var(),
                    "This is all the variation between cells, main effects included.",
                ),
                Mistake(
                    lambda means, m: interaction(means, m) + m * means.size * means.mean() ** 2,
                    "Subtracting the row mean and the column mean removes the overall mean twice.",
                ),
                Mistake(
                    lambda means, m: interaction(means, m) + 4 * m * means.size * means.mean() ** 2,
                    "Check the sign of the overall mean. Do your interactions add up to zero?",
                ),
                Mistake(
                    lambda means, m: interaction(means, m) / (len(means) - 1) / (len(means.T) - 1),
                    "This is the mean square, and the question asks for the sum of squares.",
                ),
            ],
        ),
        Value(
            "q7",
            "gender_ss",
            points=2,
            reference=lambda: gender_ss(2),
            rtol=1e-3,
            mistakes=[
                Mistake(lambda: gender_ss(1), "This ignores occupation: gender entered first."),
                Mistake(lambda: gender_ss(3), "This is adjusted for the interaction as well."),
                Mistake(
                    gender_ss_at_reference,
                    "This compares men and women in the reference occupation alone.",
                ),
                Mistake(
                    lambda: gender_ss(2) + gender_ss(2, "gender:occupation"),
                    "Your larger model gained the interaction as well as gender.",
                ),
                Mistake(gender_ss_in_dollars, "This is in squared dollars. Check the response."),
            ],
        ),
        Choice(
            "q8",
            "true_claims",
            correct="bc",
            hints={
                "a": "Which type is a telescoping sum? Try adding a column of the chapter's table.",
                "d": "A main effect is an average over the other factor. What can an average hide?",
            },
        ),
        Simulation(
            "q9",
            "false_alarm_rate",
            points=2,
            reference=lambda: tray_rejections(0.25),
            within=0.015,
            mistakes=[
                Mistake(
                    0.05,
                    "The plants in a tray must share one draw, made afresh for each experiment.",
                ),
                Mistake(lambda: tray_rejections(0.5), "The trays' standard deviation is 0.5."),
                Mistake(
                    lambda: 1 - tray_rejections(0.25),
                    "This is how often the test does not reject.",
                ),
                Mistake(
                    lambda: tray_rejections(0.25**2),
                    "Your trays vary too little. `rng.normal` takes a standard deviation, not a "
                    "variance.",
                ),
            ],
        ),
        Function(
            "q10",
            "lack_of_fit",
            points=3,
            reference=lack_of_fit,
            inputs=replicated,
            forbid=FITTERS,
            mistakes=[
                Mistake(
                    lambda x, y: lack_of_fit(x, y, used=1),
                    "Lack of fit has the dimensions that the group means have and the line lacks.",
                ),
                Mistake(
                    lambda x, y: lack_of_fit(x, y, by_size=False),
                    "A mean of many replicates should count for more than a single point.",
                ),
                Mistake(
                    lambda x, y: lack_of_fit(x, y, pure=False),
                    "The line's s² contains the lack of fit that you are testing for.",
                ),
                Mistake(
                    lambda x, y: (lack_of_fit(x, y)[0], np.corrcoef(x, y)[0, 1] ** 2),
                    "F is right, but this R² is the line's own. What could the best curve reach?",
                ),
                Mistake(
                    lambda x, y: lack_of_fit(x, y, whole=True),
                    "Your numerator is the line's whole RSS, which includes the pure error.",
                ),
            ],
        ),
    ],
)
