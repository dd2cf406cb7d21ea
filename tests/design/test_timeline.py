"""Rows are placed in time as a calendar would place them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.tseries.holiday import USFederalHolidayCalendar

import linmod as lm
from linmod._design.timeline import timeline

N = 40
FREQUENCIES = ["D", "2D", "B", "W", "2W", "28D", "SMS", "MS", "ME", "BME", "QS", "BQE", "YE", "h"]
MONTHS = pd.period_range("2019-11", periods=N, freq="M")
CALENDARS = {
    **{f: pd.date_range("2020-02-03", periods=N, freq=f) for f in FREQUENCIES},
    "summer time, days": pd.date_range("2021-03-10", periods=N, tz="Europe/Paris"),
    "summer time, hours": pd.date_range("2021-10-30", periods=N, freq="h", tz="Europe/Paris"),
    "holidays": pd.date_range(
        "2021-11-15", periods=N, freq=pd.offsets.CDay(calendar=USFederalHolidayCalendar())
    ),
    "six days": pd.bdate_range("2021-03-01", periods=N, freq="C", weekmask="1111110"),
    "periods": MONTHS,
    "text months": MONTHS.astype(str),
    "text quarters": pd.period_range("2019Q3", periods=N, freq="Q").astype(str),
    "date objects": pd.Index(pd.date_range("2020-01-31", periods=N, freq="ME").date),
    "durations": pd.to_timedelta(np.arange(N) * 15, "min"),
    "yyyymm": pd.Index(MONTHS.strftime("%Y%m").astype(int), name="month"),
    "decades": pd.Index(1600 + 10 * np.arange(N), name="year"),
    "decimal years": pd.Index((1990 + np.arange(N) / 12).round(3), name="time"),
}


@pytest.mark.parametrize("name", CALENDARS)
@pytest.mark.parametrize("lost", [[], [7, 16, 17]])
def test_every_calendar_counts_periods_and_keeps_gaps(name, lost):
    kept = np.random.default_rng(0).permutation(np.delete(np.arange(N), lost))
    index = CALENDARS[name][kept]
    assert timeline(index).step.tolist() == kept.tolist()
    assert timeline(pd.RangeIndex(len(kept)), time=pd.Series(index)).step.tolist() == kept.tolist()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sets(st.tuples(st.sampled_from("abc"), st.integers(0, 9))), st.integers(-12, 12))
def test_earlier_finds_what_a_search_finds(places, k):
    places = sorted(places | {("a", 0), ("a", 1)}, key=lambda place: (place[1] % 3, place))
    expected = [places.index((u, t - k)) if (u, t - k) in places else -1 for u, t in places]
    assert timeline(pd.MultiIndex.from_tuples(places)).earlier(k).tolist() == expected


def test_rows_are_in_order_within_a_unit_if_nothing_tells_the_time():
    line = timeline(pd.Index([9, 3, 5, 1, 2]), groups=pd.Series(["a", "b", "a", None, None]))
    assert line.earlier(1).tolist() == [-1, -1, 0, -1, -1]


def test_a_missing_time_has_no_neighbours():
    line = timeline(pd.RangeIndex(4), time=pd.Series([2, None, 1, None]))
    assert line.earlier(1).tolist() == [2, -1, -1, -1]


def test_units_may_close_their_years_in_different_months():
    ends = pd.to_datetime(["2020-03-31", "2021-03-31", "2019-12-31", "2020-12-31", "2022-12-31"])
    index = pd.MultiIndex.from_arrays([ends, list("aabbb")])
    assert timeline(index).earlier(1).tolist() == [-1, 0, -1, 2, -1]


def test_years_and_months_are_no_panel():
    index = pd.MultiIndex.from_product([[2020, 2021], [1, 2]], names=["year", "month"])
    assert timeline(index).earlier(1).tolist() == [-1, 0, 1, 2]


def test_uneven_repeated_and_unreadable_times_are_named():
    index = pd.RangeIndex(4)
    with pytest.warns(lm.LinmodWarning, match="'t' are not evenly spaced"):
        assert timeline(index, time=pd.Series([0, 5.1, 1, 2.5], name="t")).step[1] == 3
    with pytest.raises(lm.LinmodError, match=r"2 occurs more than once in 't'.*groups="):
        timeline(index, time=pd.Series([1, 2, 2, 3], name="t"))
    with pytest.raises(lm.LinmodError, match="cannot tell the time: it holds 'Jan'"):
        timeline(index, time=pd.Series(["Jan", "Feb", "Mar", "Apr"], name="t"))
