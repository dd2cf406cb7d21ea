"""Pickle a result of every kind with the linmod that is on the path: `python make.py FILE`.

Each is stored beside what it printed and predicted then. The files are never made again.
"""

import lzma
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import linmod as lm

FORMULAS = [
    "y ~ x * kind + flag",
    "log(y + 20) ~ poly(x, 2) + C(site) + scale(z)",
    "y ~ bs(x, df=4) + C(kind, Sum) + I(z**2)",
    "y ~ center(x):flag + `odd name` + C(kind, Treatment('b'))",
    "y ~ 0 + kind + np.exp(z) + cr(x, df=3, constraints='center')",
    "y ~ I(x > 0) + grade + {z * x}",
]


def table():
    rng, n = np.random.default_rng(4), 40
    data = pd.DataFrame({name: rng.normal(size=n) for name in ("x", "z", "odd name")})
    data["kind"], data["site"] = np.resize(["a", "b", "c"], n), np.repeat(np.arange(8), 5)
    data["y"] = data["x"] + data["z"] + data["site"] % 3 + rng.normal(-1, 1.5, size=n)
    return data.assign(
        flag=rng.random(n) > 0.5,
        yes=(data["y"] > 0) * 1,
        count=rng.poisson(np.exp(data["y"] / 4)),
        censored=data["y"].clip(lower=-1),
        grade=pd.qcut(data["y"], 3, labels=["low", "mid", "high"]),
        tool=data["z"] + rng.normal(size=n) / 2,
        w=rng.uniform(1, 2, n),
        positive=np.exp(data["y"] / 3),
    )


def fits(data):
    right = " ~ x + z + kind"
    made = {formula: lm.ols(formula, data) for formula in FORMULAS}
    made["arrays"] = lm.ols(data[["x", "z"]], data["y"]).with_cov("HC3")
    made["cluster"] = lm.ols("y" + right, data).with_cov("cluster", groups="site")
    calls = {
        "wls": ("y", {"weights": "w"}),
        "gls": ("y", {"cov": np.eye(len(data)) + 0.2}),
        "iv": ("y", {"instruments": "x + tool + kind"}),
        "multivariate": ("y + w", {}),
        "logit": ("yes", {}),
        "probit": ("yes", {}),
        "poisson": ("count", {"exposure": "w"}),
        "tobit": ("censored", {"left": -1}),
        "ordered": ("grade", {}),
        "multinomial": ("grade", {}),
        "fixed_effects": ("y", {"groups": "site"}),
        "random_effects": ("y", {"groups": "site"}),
    }
    calls |= {name: ("y", {"seed": 1}) for name in ("ridge", "lasso", "elastic_net", "pcr", "lms")}
    plain = "stepwise feasible_wls cochrane_orcutt prais_winsten lad m_estimate"
    calls |= {name: ("y", {}) for name in plain.split()}
    for name, (response, options) in calls.items():
        made[name] = getattr(lm, name)(response + right, data, **options)
    return made


def other_results(data):
    fit = lm.ols("positive ~ x + w", data)
    return {
        "best_subsets": lm.best_subsets("y ~ x + z + w", data),
        "bootstrap": lm.bootstrap(fit, reps=50, seed=1),
        "box_cox": lm.box_cox(fit),
        "box_tidwell": lm.box_tidwell("I(w**2 + z / 9) ~ w", data),
        "confidence_ellipsoid": lm.confidence_ellipsoid(fit),
        "cross_validate": lm.cross_validate(fit, seed=1),
        "durbin_watson": lm.durbin_watson(fit),
        "lack_of_fit": lm.lack_of_fit(lm.ols("y ~ site", data)),
        "outlier_test": lm.outlier_test(fit),
        "retransform": lm.retransform(lm.ols("log(positive) ~ x", data)),
        "simulate": lm.simulate(data[["x"]], [1, 2], reps=20, seed=1),
        "test": fit.test("x = 0"),
        "yule_walker": lm.yule_walker(data["y"]),
    }


if __name__ == "__main__":
    data = table()
    stored = {"data": data.to_dict("list"), "fits": {}, "others": {}}
    for name, fit in fits(data).items():
        tidy, predicted = (np.asarray(each).tolist() for each in (fit.tidy(), fit.predict(data)))
        stored["fits"][name] = pickle.dumps(fit), tidy, predicted
    for name, result in other_results(data).items():
        stored["others"][name] = pickle.dumps(result), str(result)
    Path(sys.argv[1]).write_bytes(lzma.compress(pickle.dumps(stored)))
