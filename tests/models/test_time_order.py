"""Whatever depends on time order follows dates, gaps and units. options.R made R's answers."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

R = json.loads(Path(__file__).with_name("options.json").read_text())
GRUNFELD, INVESTMENT = lm.datasets.load("grunfeld"), "inv ~ value + capital"
N, MODEL = 48, "y ~ x"


def make_series():
    rng = np.random.default_rng(3)
    x, e = rng.normal(size=N), np.convolve(rng.normal(size=N + 1), [1, 0.6], "valid")
    return pd.DataFrame({"x": x, "z": x + rng.normal(size=N) / 3, "y": x + e, "yes": x + e > 0})


SERIES = make_series().assign(count=lambda d: np.exp(d["y"] / 2).round())
MONTHS = pd.date_range("2020-01-31", periods=N, freq="ME")
PANEL = SERIES.assign(firm=np.repeat(list("abcd"), 12), year=np.tile(np.arange(2000, 2012), 4))


def shuffled(data):
    return data.sample(frac=1, random_state=0)


def hac(estimate, model=MODEL, **more):
    return lambda d, **where: estimate(model, d, **more).with_cov("HAC", lags=2, **where).se


def mean_by_likelihood(d, **where):
    fit = lm.mle(lambda p: -((d["y"] - p["mean"]) ** 2) / 2, {"mean": 0})
    return fit.with_cov("HAC", lags=2, **values(d, where)).se


def values(d, where):
    return {role: d[name] for role, name in where.items()}


def simulated(d, **where):
    options = {"reps": 1, "errors": lambda *_: [d["y"]], "cov": "HAC", "lags": 2}
    return lm.simulate(d[["x"]], [0, 0], **options, **values(d, where)).se


def iv_tests(d, **where):
    fit = lm.iv(MODEL, d, instruments="z").with_cov("HAC", lags=2, **where)
    return [*fit.se, fit.first_stage["F"].item(), fit.wu_hausman().p]


def autoregressive(estimate):
    def measure(d, **where):
        fit = pickle.loads(pickle.dumps(estimate(MODEL, d, **where)))
        return [fit.rho, *fit.coef, *fit.se, *fit.with_cov("HAC", lags=2).se]

    return measure


def correlogram(d, **where):
    from matplotlib.figure import Figure

    ax = lm.plot.autocorrelation(lm.ols(MODEL, d), lags=3, ax=Figure().subplots(), **where)
    return ax.lines[-1].get_ydata()


OF_A_FIT = {
    "ols": hac(lm.ols),
    "logit": hac(lm.logit, "yes ~ z"),
    "poisson": hac(lm.poisson, "count ~ x"),
    "tobit": hac(lm.tobit, "count ~ x"),
    "m_estimate": hac(lm.m_estimate),
    "iv": iv_tests,
    "durbin_watson": lambda d, **where: lm.durbin_watson(lm.ols(MODEL, d), **where).p,
    "breusch_godfrey": lambda d, **where: lm.breusch_godfrey(lm.ols(MODEL, d), order=2, **where).p,
    "autocorrelation": lambda d, **where: lm.autocorrelation(lm.ols(MODEL, d), lags=3, **where),
    "plot": correlogram,
    "prais_winsten": autoregressive(lm.prais_winsten),
    "cochrane_orcutt": autoregressive(lm.cochrane_orcutt),
}
MEASURES = OF_A_FIT | {
    "mle": mean_by_likelihood,
    "simulate": simulated,
    "yule_walker": lambda d, **where: lm.yule_walker(d["y"], order=2, **values(d, where)).coef,
}
every = pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)


@every
def test_dates_put_the_rows_in_order(measure):
    expected = measure(SERIES)
    assert_allclose(measure(shuffled(SERIES.set_axis(MONTHS))), expected, rtol=1e-6)
    assert_allclose(measure(SERIES.set_axis(MONTHS.to_period("M"))[::-1]), expected, rtol=1e-6)
    assert_allclose(measure(shuffled(SERIES.assign(on=MONTHS)), time="on"), expected, rtol=1e-6)


@pytest.mark.slow
@every
def test_a_panel_gives_one_answer_however_it_is_laid_out(measure):
    expected = measure(PANEL, groups="firm")
    assert not np.allclose(expected, measure(SERIES), rtol=1e-4, atol=0)
    for found in (
        measure(PANEL.sort_values(["year", "firm"]), groups="firm"),
        measure(shuffled(PANEL), groups="firm", time="year"),
        measure(shuffled(PANEL).set_index(["firm", "year"])),
        measure(shuffled(PANEL).set_index(["year", "firm"])),
    ):
        assert_allclose(found, expected, rtol=1e-6)


@every
def test_gaps_in_an_index_are_kept_and_pointed_out(measure):
    data = SERIES.set_axis(MONTHS).assign(k=np.arange(N)).drop(MONTHS[[9, 30, 31]])
    with pytest.warns(lm.LinmodWarning, match="2 gaps") as caught:
        found = measure(data)
    assert len(caught) == 1
    assert_allclose(found, measure(data, time="k"))
    assert not np.allclose(found, measure(data.reset_index(drop=True)), rtol=1e-4, atol=0)


DOUBTFUL = {
    "'on' is out of order": shuffled(SERIES.assign(on=MONTHS)),
    "'on' runs from the newest": SERIES.assign(on=MONTHS.astype(str)[::-1]),
    "'day' is out of order": shuffled(SERIES.assign(day=MONTHS.strftime("%d.%m.%Y"))),
    "'on' has gaps": SERIES.assign(on=MONTHS).drop(20),
    "'year' repeats or is out of order.*groups=": PANEL,
    "'year' repeats.*groups=": PANEL.sort_values("year"),
    "labels look shuffled": shuffled(SERIES),
    "dropped 1 row from the middle": SERIES.assign(x=SERIES["x"].drop(20), z=SERIES["z"].drop(20)),
    "more than once in the index.*groups=": SERIES.set_axis(MONTHS[np.arange(N) // 2]),
    "not evenly spaced": SERIES.set_axis(MONTHS[0] + pd.to_timedelta(np.arange(N) ** 1.5, "h")),
}


@pytest.mark.parametrize(("doubt", "data"), DOUBTFUL.items(), ids=range(len(DOUBTFUL)))
@pytest.mark.parametrize("name", ["ols", "durbin_watson", "prais_winsten"])
def test_a_doubtful_order_is_used_with_a_warning(name, doubt, data):
    with pytest.warns(lm.LinmodWarning, match=doubt):
        found = OF_A_FIT[name](data)
    assert_allclose(found, OF_A_FIT[name](data[["x", "y"]].dropna().reset_index(drop=True)))


@pytest.mark.parametrize(
    "data",
    [
        SERIES.assign(year=MONTHS.year, month=MONTHS.month_name()),
        SERIES.assign(on=MONTHS, born=MONTHS[::-1]),
        SERIES.assign(time=np.exp(SERIES["z"])),
        SERIES.assign(year=2020),
        SERIES.assign(on=MONTHS.to_period("M").strftime("01/%m/%Y")),
        SERIES.assign(k=np.arange(N)).set_axis(shuffled(SERIES).index),
        SERIES.set_axis(np.arange(N)[::-1]),
        SERIES.set_axis(pd.bdate_range("2021-01-01", periods=N + 1).drop("2021-01-18")),
    ],
    ids=[
        "months",
        "other dates",
        "durations",
        "one year",
        "text",
        "sorted",
        "reversed",
        "trading days",
    ],
)
def test_rows_in_order_raise_no_doubt(data):
    assert_allclose(OF_A_FIT["ols"](data), OF_A_FIT["ols"](SERIES))


@pytest.mark.parametrize(
    "result",
    [
        lambda d: lm.ols(MODEL, d).with_cov("HAC"),
        lambda d: lm.logit("yes ~ z", d).with_cov("HAC"),
        lambda d: lm.durbin_watson(lm.ols(MODEL, d)),
        lambda d: lm.breusch_godfrey(lm.ols(MODEL, d)),
        lambda d: lm.yule_walker(d["y"]),
        lambda d: lm.cochrane_orcutt(MODEL, d),
    ],
)
def test_the_printed_result_says_what_stood_for_time(result):
    assert "The rows are taken to be in time order." in str(result(SERIES))
    assert "'year', within each unit of 'firm'" in str(result(PANEL.set_index(["firm", "year"])))


@pytest.mark.parametrize("key", ["balanced", "gappy"])
def test_panels_agree_with_plm(key):
    data = shuffled(GRUNFELD if key == "balanced" else GRUNFELD[(GRUNFELD.index + 1) % 11 > 0])
    fits = {
        "pooling": lm.ols(INVESTMENT, data),
        "within": lm.fixed_effects(INVESTMENT, data, groups="firm"),
        "random": lm.random_effects(INVESTMENT, data, groups="firm"),
    }
    for kind, fit in fits.items():
        groups = "firm" if kind == "pooling" else None
        assert_allclose(fit.with_cov("HAC", lags=3, time="year", groups=groups).se, R[key][kind])
    if key == "balanced":  # after a gap, plm's statistic adds a squared residual
        assert lm.durbin_watson(fits["within"], time="year").statistic == pytest.approx(R[key]["d"])


def test_a_panel_agrees_with_statsmodels():
    options = {"groups": GRUNFELD["firm"], "maxlags": 2, "use_correction": False}
    peer = smf.ols(INVESTMENT, GRUNFELD).fit(cov_type="hac-panel", cov_kwds=options)
    assert_allclose(lm.ols(INVESTMENT, GRUNFELD).with_cov("HAC", groups="firm").se, peer.bse)


def test_autocorrelations_across_gaps_agree_with_r():
    data = lm.datasets.load("hartnagel")
    series = data["tfr"].mask(data.index.isin([5, 19, 20]))
    assert_allclose(lm.autocorrelation(series, lags=6, time=data["year"])["acf"], R["acf"])


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.sets(st.integers(0, N - 1), max_size=10), st.integers(0, 13))
def test_a_panel_with_gaps_agrees_with_the_definitions(lost, lags):
    data, where = shuffled(PANEL.drop(list(lost))), {"time": "year", "groups": "firm"}
    fit, year, firm = lm.ols(MODEL, data), data["year"].to_numpy(), pd.factorize(data["firm"])[0]
    X, e, same = fit.X.to_numpy(), fit.residuals.to_numpy(), firm[:, None] == firm
    apart = np.where(same, year[:, None] - year, np.inf)

    bartlett, scores = np.maximum(1 - abs(apart) / (lags + 1), 0), np.linalg.pinv(X) * e
    assert_allclose(fit.with_cov("HAC", lags=lags, **where).vcov, scores @ bartlett @ scores.T)

    squares = np.sum((e[:, None] - e)[apart == 1] ** 2)
    assert lm.durbin_watson(fit, **where).statistic == pytest.approx(squares / (e @ e))

    auxiliary = lm.ols(np.column_stack([X, (apart == 1) @ e, (apart == 2) @ e]), e)
    test = lm.breusch_godfrey(fit, order=2, **where)
    assert test.statistic == pytest.approx(fit.n * auxiliary.r2)

    prais = lm.prais_winsten(MODEL, data, **where)
    peer = lm.gls(MODEL, data, cov=prais.rho ** abs(apart))
    assert_allclose([prais.coef, prais.se], [peer.coef, peer.se])

    orcutt, (now, before) = lm.cochrane_orcutt(MODEL, data, **where), np.nonzero(apart == 1)
    y, u = fit.y.to_numpy(), orcutt.residuals.to_numpy()
    peer = lm.ols(X[now] - orcutt.rho * X[before], y[now] - orcutt.rho * y[before])
    assert_allclose([orcutt.coef, orcutt.se], [peer.coef, peer.se])
    assert orcutt.rho == pytest.approx(u[now] @ u[before] / (u[before] @ u[before]))


def test_the_durbin_watson_law_holds_in_a_weighted_panel_with_gaps(monkeypatch):
    data = PANEL.drop([3, 17, 18]).assign(
        y=lambda d: np.sin(d.index**2), w=lambda d: d["x"] ** 2 + 1
    )
    fit = lm.fixed_effects(MODEL, data, groups="firm", weights="w")
    test = lm.durbin_watson(fit, time="year")
    X = lm.ols("y ~ x + firm", data).X.mul(np.sqrt(data["w"]), axis=0).to_numpy()
    e = np.random.default_rng(0).normal(size=(40_000, fit.n))
    e -= e @ X @ np.linalg.pinv(X)
    d = np.sum(np.diff(e)[:, np.diff(data["year"]) == 1] ** 2, axis=1) / np.sum(e**2, axis=1)
    assert 0.02 < test.p < 0.98
    assert test.p == pytest.approx(np.mean(d < test.statistic), abs=0.01)
    monkeypatch.setattr("linmod._diagnostics.durbin_watson.MOST_ROWS_EXACT", 0)
    assert lm.durbin_watson(fit, time="year").p == pytest.approx(test.p, abs=0.005)


def test_a_missing_date_in_the_index_is_pointed_out():
    fit = lm.ols(MODEL, SERIES.set_axis(MONTHS[:-1].insert(N - 1, pd.NaT)))
    with pytest.warns(lm.LinmodWarning, match="time is missing in 1 of the rows"):
        found = fit.with_cov("HAC", lags=np.int64(2)).se
    apart = lm.ols(MODEL, SERIES).with_cov("HAC", lags=2, groups=np.arange(N) == N - 1)
    assert_allclose(found, apart.se)


def test_hac_after_gls_says_that_whitening_follows_the_rows():
    fit = lm.gls(MODEL, SERIES.set_axis(MONTHS[::-1]), cov=np.eye(N) + 1)
    with pytest.warns(lm.LinmodWarning, match="not in time order"):
        fit.with_cov("HAC")


def test_residuals_are_plotted_against_dates():
    from matplotlib.dates import date2num
    from matplotlib.figure import Figure

    data = shuffled(SERIES.set_axis(MONTHS.rename("on")))
    ax = lm.plot.residuals(lm.ols(MODEL, data), by="on", ax=Figure().subplots())
    assert_allclose(ax.dataLim.intervalx, date2num(MONTHS[[0, -1]]))


FIT = lm.ols(MODEL, PANEL)
PAIRS = np.arange(N) // 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FIT.with_cov("HAC", time="year"), "2000 occurs more than once.*groups="),
        (lambda: FIT.with_cov("HC1", time="year"), "time= belongs to the 'HAC'"),
        (lambda: lm.prais_winsten(MODEL, PANEL, time="firm"), "cannot tell the time"),
        (lambda: lm.prais_winsten(MODEL, SERIES, groups=np.arange(N)), "consecutive periods"),
        (lambda: lm.durbin_watson(FIT, groups=np.arange(N)), "consecutive periods"),
        (lambda: lm.durbin_watson(lm.fixed_effects(MODEL, SERIES, groups=PAIRS)), "too short"),
        (lambda: lm.breusch_godfrey(FIT, order=12, groups="firm"), "Lag 12 cannot be tested"),
        (lambda: lm.autocorrelation(FIT, lags=12, groups="firm"), "from 1 to 11"),
        (lambda: lm.autocorrelation(PANEL["y"], time="year"), r"time=data\['year'\]"),
        (lambda: lm.yule_walker([1, 2, 4, 3, 5], order=2, time=[0, 1, 5, 6, 9]), "too few pairs"),
    ],
)
def test_an_error_names_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
