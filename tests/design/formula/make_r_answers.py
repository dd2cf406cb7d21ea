"""Generate formulas in R's spelling and store R's fitted values: `python make_r_answers.py`.

It needs Rscript with jsonlite. Arguments: the number of formulas, a seed and the file to write.
"""

import json
import random
import subprocess
import sys
from pathlib import Path

import numpy as np

R_PROGRAM = """
library(splines)
given <- jsonlite::fromJSON(file("stdin"))
d <- as.data.frame(given$data, check.names = FALSE)
d$day <- as.Date(d$day)
answers <- lapply(given$formulas, function(text) tryCatch({
  if (!grepl("gap", text)) d$gap <- NULL
  fit <- suppressWarnings(lm(as.formula(text), d))
  list(rank = fit$rank, rows = as.integer(names(fitted(fit))), fitted = unname(fitted(fit)))
}, error = function(e) list(error = conditionMessage(e))))
cat(jsonlite::toJSON(answers, digits = I(10), auto_unbox = TRUE))
"""
POSITIVE = ["x", "Sale.Price", "`my w`", "C", "yield"]
NUMERIC = [*POSITIVE, "z", "I", "k"]
NUMBERS = """
    {n};{n};{n};{n};log({p});sqrt({p});log({p}, 2);log({p}, base = 10);exp(-{p}/5);abs({n} - 2)
    I({n}^2);I({n}^3);I(-{n}^2 + {n});I({p}^-1);I(1/{p});I({p}^(1/3));I(2*{n}^2/{p});I(({n} - 5)^2)
    I({n} * {n});I({n} - mean({n}));I({n}/sd({n}));I({p}/max({p}));scale({n})
    scale({n}, scale=FALSE)
    poly({n}, 2);poly({p}, 3, raw = TRUE);poly({n}, degree=2, raw=T);poly(log({p}), 2L)
    ns({p}, 3);ns({p}, df = 2);ns({p}, knots = c(6, 4));splines::ns({p}, 3, intercept = TRUE)
    ns({p}, knots=5, Boundary.knots=c(3, 8));bs({p}, df = 4);bs({p}, knots = c(6, 4), degree = 1)
    bs({p}, df=5, intercept=TRUE);bs({p}, df=4, Boundary.knots=c(2, 9));pmax({p} - 5, 0)
    pmin({n}, {n});ifelse({c}, {n}, 0);ifelse({c}, 1, ifelse({c}, 2, 3));as.numeric({c})
    I(({c}) * {n});I(({c}) + ({c}));I(({c}) - b);I(2 * k %% 3);I(k %/% 2 * {n});round({p}, 1)
    as.numeric(factor(g));as.integer({p});as.numeric(day);floor({n});sin(2*pi*{n}/12);rank({n})
    I({n} / sum({n}^2));ifelse(is.na(gap), 0, gap);cbind({n}, {p}^2);I({n} - quantile({p}, 0.25))
"""
CONDITIONS = """
    b;!b;{p} > 5;{p} <= 4;z>0;{p} > 3 & z < 0.5;b | {p} > 7;!({p} > 5) & b;!z > 0;g == "q"
    g != 'p' | b;g %in% c("p", "r");k %in% 2:4;b == TRUE;{p} > median({p});k %% 2 == 0;xor(b, z > 0)
"""
LEVELS = """
    g;g;h;b;b;factor(k);as.factor(k);factor(g);factor(b);factor(day);I({c});({p} > 5);is.na(gap)
    cut({p}, 3);cut({p}, c(0, 4, 7, Inf));cut(k, breaks = c(1, 3, 6), include.lowest = TRUE)
    cut(k, c(0, 2, 4, 7), right = FALSE);cut({p}, quantile({p}), include.lowest=T);ordered(g)
    cut({p}, seq(0, 10, by = 5), labels = c("low", "high"));relevel(factor(g), ref = "q")
    factor(g, levels = c("r", "q", "p"));ifelse({c}, "yes", "no");interaction(h, b);factor({c})
"""
RESPONSES = """
    y;y;y;y;log(y);sqrt(y);y - z;y + z;y/x;1/y;y^2;I(y - x);log(y) - log(x);log(y/Sale.Price)
    (y - z)/2;100*y;scale(y);-y;as.numeric(y > 20);y - mean(y);log(yield)
"""
SHAPES = """
    {t};{t} + {t};{t} + {t} + {t};{t} * {t};{t}:{t};{t} + {t}:{t};{t}/{t};({t} + {t})^2
    0 + {t};{t} + {t} - 1;-1 + {t}:{t};{t} * {t} + 0;({t} + {t}):{t};{t} %in% {t};1 + {t}
    . - day - I;{t} + . - I - day - k;{t} + ({t} + {t})^2 - z;{t}:{t} + {t}:{t};{t} + {t}^2
"""


def table():
    rng, n = np.random.default_rng(11), 48
    data = {name.strip("`"): rng.uniform(1, 10, n).round(3) for name in POSITIVE}
    data |= {name: rng.normal(size=n).round(3) for name in ("z", "I")}
    data["k"] = rng.permutation(np.arange(n) % 6 + 1)
    data["g"], data["h"] = rng.permutation(list("pqr") * 16), rng.permutation(["u", "v"] * 24)
    data["b"] = rng.random(n) < 0.5
    data["day"] = rng.permutation(["2021-03-01", "2021-03-02", "2021-04-05"] * 16)
    data["gap"] = np.where(rng.random(n) < 0.2, None, rng.normal(size=n).round(3))
    data["y"] = (10 + 2 * data["x"] + data["z"] + 3 * data["b"] + rng.normal(size=n)).round(3)
    return {name: values.tolist() for name, values in data.items()}


def formulas(count, seed):
    rng = random.Random(seed)

    def one_of(options):
        text = rng.choice([o for line in options.split("\n") for o in line.strip().split(";") if o])
        while "{" in text:
            at = text.index("{")
            text = text[:at] + fill[text[at + 1]]() + text[at + 3 :]
        return text

    fill = {
        "n": lambda: rng.choice(NUMERIC),
        "p": lambda: rng.choice(POSITIVE),
        "c": lambda: one_of(CONDITIONS),
        "t": lambda: one_of(rng.choice([NUMBERS, NUMBERS, LEVELS])),
    }
    return [f"{one_of(RESPONSES)} ~ {one_of(SHAPES)}" for _ in range(count)]


def main(count=300, seed=1, path=None):
    given = {"data": table(), "formulas": formulas(int(count), int(seed))}
    ran = subprocess.run(
        ["Rscript", "-e", R_PROGRAM], input=json.dumps(given).encode(), stdout=subprocess.PIPE
    )
    ran.check_returncode()
    rows = []
    for formula, answer in zip(given["formulas"], json.loads(ran.stdout), strict=True):
        if len(answer.get("rows", ())) == len(given["data"]["y"]):
            del answer["rows"]
        rows.append(json.dumps({"formula": formula, **answer}, separators=(",", ":")))
    cases = ",\n".join(rows)
    text = f'{{"data":{json.dumps(given["data"])},\n"cases":[\n{cases}\n]}}\n'
    Path(path or Path(__file__).with_name("r_answers.json")).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
