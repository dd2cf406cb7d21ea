import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import linmod as lm

FOREIGN = {
    "polars": lambda d: pl.DataFrame(d.to_dict("list")),
    "lazy": lambda d: pl.DataFrame(d.to_dict("list")).lazy(),
    "arrow": lambda d: pa.table(d.to_dict("list")),
    "records": lambda d: d.to_dict("records"),
    "recarray": lambda d: d.to_records(index=False),
    "arrow-backed": lambda d: d.convert_dtypes(dtype_backend="pyarrow"),
}


@pytest.mark.parametrize("convert", FOREIGN.values(), ids=FOREIGN)
def test_tables_of_other_libraries_are_read_by_name(d, convert):
    formula = "log(y) ~ x * b + g + C(year)"
    plain, fit = lm.wls(formula, d, weights="x"), lm.wls(formula, convert(d), weights="x")
    pd.testing.assert_frame_equal(fit.tidy(), plain.tidy())
    assert_allclose(fit.predict(convert(d.iloc[:3, ::-1])), plain.fitted[:3])
    arrays = lm.ols(convert(d[["x", "z"]]), d.y.to_numpy())
    assert list(arrays.coef.index) == ["Intercept", "x", "z"]
    assert_allclose(arrays.predict(convert(d[["z", "x"]])), arrays.fitted)


@pytest.mark.parametrize("library", [pl.from_pandas, pa.table], ids=["polars", "arrow"])
def test_their_nulls_dates_and_series(d, library):
    d = d.astype({"b": "boolean", "year": "Int64"}).assign(day=pd.to_datetime(d.year.astype(str)))
    for row, name in enumerate(["b", "year", "g", "x", "day"]):
        d.loc[row, name] = None
    table, formula = library(d), "y ~ b + sin(year) + g + x + C(day.dt.year > 2004)"
    fit = lm.ols(formula, table, weights=table["y"])
    assert fit.n_missing == 5
    pd.testing.assert_frame_equal(fit.tidy(), lm.ols(formula, d, weights="y").tidy())
    assert_allclose(lm.ols(table["x"], table["y"]).coef, lm.ols("y ~ x", d).coef)


def test_their_order_of_levels_is_kept(d):
    enum = pl.DataFrame(d.to_dict("list")).cast({"g": pl.Enum(list("rqp"))})
    arrow = pa.table(d.assign(g=pd.Categorical(d.g, list("rqp"))))
    for table in (enum, arrow):
        assert list(lm.ols("y ~ g", table).coef.index[1:]) == ["g[T.q]", "g[T.p]"]


def test_labels_that_may_be_only_numbers_are_pointed_out(d):
    ordered = d.sort_values("x")
    rebuilt = ordered.reset_index(drop=True)
    for work in (
        lambda: lm.ols(rebuilt[["x"]], ordered.y),
        lambda: lm.ols(ordered[["x"]], rebuilt.y),
        lambda: lm.wls("y ~ z", ordered, weights=pd.Series(ordered.x.to_numpy())),
        lambda: lm.wls("y ~ z", d[d.b].reset_index(drop=True), weights=d.x),
        lambda: lm.ols("y ~ x", {"y": ordered.y, "x": rebuilt.x}),
        lambda: lm.ols("y ~ x", ordered).with_cov("cluster", groups=rebuilt.unit),
    ):
        with pytest.warns(lm.LinmodWarning, match="matched by label"):
            work()


def test_a_column_of_the_same_table_needs_no_warning(d):
    for data in (d.sort_values("x"), d.head(30), d[d.b]):
        by_name = lm.wls("y ~ z", data, weights="x")
        assert_allclose(lm.wls("y ~ z", data, weights=d.x).coef, by_name.coef)


@pytest.mark.parametrize("fitted", [[1, 2], [2, 1], [3, 1, 2]], ids=str)
def test_numbered_columns_are_matched_by_number(d, fitted):
    raw = pd.DataFrame(d[["y", "x", "z", "year"]].to_numpy())
    fit = lm.ols(raw[fitted], raw[0])
    for new in (raw, raw.iloc[:, ::-1], raw[sorted(fitted)], pd.DataFrame(raw[fitted].to_numpy())):
        assert_allclose(fit.predict(new), fit.fitted)
    with pytest.raises(lm.LinmodError, match="The fit used the columns"):
        fit.predict(raw[[0, 2]])


def test_spare_numbered_columns_are_not_dropped_in_silence(d):
    raw = pd.DataFrame(d[["y", "x", "z"]].to_numpy())
    X = raw.to_numpy()[:, 1:]
    with pytest.raises(lm.LinmodError, match="3 columns, but the fit was given 2"):
        lm.ols(X, d.y).predict(raw)
    with pytest.warns(lm.LinmodWarning, match="3 numbered columns"):
        lm.ols(pd.DataFrame(X), d.y).predict(raw)


def test_a_row_of_a_numbered_table_is_one_row(d):
    raw = pd.DataFrame(np.c_[d.y, d.x, d.z])
    fit = lm.ols(raw[[1, 2]], raw[0])
    assert_allclose(fit.predict(raw.iloc[5]), fit.fitted[5])
