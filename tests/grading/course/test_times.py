from datetime import UTC, datetime

import pytest
from babel.dates import format_datetime
from hypothesis import given, settings
from hypothesis import strategies as st

from linmod import LinmodError
from linmod.grading._course.times import amounts, describe_length, parse_length, parse_time

EVENING = datetime(2025, 3, 4, 21, 26)


@pytest.mark.parametrize(
    "text",
    [
        "Tuesday, 4 March 2025, 9:26 PM",
        "Mar 4, 2025 926 PM",
        "04 March, 2025 9_26 PM",
        "4 March 2025 2126",
        "March 4th, 2025 at 9:26 p.m.",
        "Dienstag, 4. März 2025, 21:26",
        "mardi 4 mars 2025, 21:26",
        "4 mars 2025 21 h 26",
        "martes, 4 de marzo de 2025, 21:26",
        "4 de mar de 2025 926 p. m.",
        "terça-feira, 4 mar. 2025, 21:26",
        "tiistai, 4. maaliskuuta 2025, 21.26",
        "вторник, 4 марта 2025, 21:26",
        "2025年 03月 4日(火曜日) 21:26",
        "2025年03月4日 星期二 下午9:26",
        "2025-03-04T21:26",
        "Τρίτη, 4 Μαρτίου 2025, 9:26 μ.μ.",
        "04.03.2025 21:26",
        "04-Mar-25 9:26 PM",
    ],
)
def test_spellings_of_one_time(text):
    assert parse_time(text) == EVENING


@pytest.mark.slow
@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.datetimes(datetime(2020, 1, 1), datetime(2040, 1, 1)),
    st.sampled_from(
        [
            "en",
            "de",
            "fr",
            "es",
            "pt",
            "it",
            "nl",
            "sv",
            "pl",
            "cs",
            "hr",
            "ru",
            "uk",
            "tr",
            "fi",
            "el",
            "hu",
            "ca",
            "he",
        ]
    ),
    st.sampled_from(["EEEE, d MMMM y, HH:mm", "EEEE, d MMMM y, h:mm a", "d MMM y HHmm"]),
)
def test_a_translated_date_is_read_rightly_or_refused(time, language, pattern):
    text = format_datetime(time, pattern, locale=language)
    try:
        assert parse_time(text) == time.replace(second=0, microsecond=0)
    except LinmodError:
        assert not pattern.startswith("EEEE, d MMMM y, HH")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2025-03-04", datetime(2025, 3, 4, 23, 59, 59)),
        ("2025-03-04 17:00", datetime(2025, 3, 4, 17, 0, 59)),
        ("2025-03-04 17:00:00", datetime(2025, 3, 4, 17)),
        ("2025-03-04 24:00", datetime(2025, 3, 5, 0, 0, 59)),
        ("4 March 2025 5pm", datetime(2025, 3, 4, 17, 0, 59)),
        ("4 Mar 2025 12:05 AM", datetime(2025, 3, 4, 0, 5, 59)),
        ("3/14/2025 12:05 PM", datetime(2025, 3, 14, 12, 5, 59)),
        ("14/03/25", datetime(2025, 3, 14, 23, 59, 59)),
        ("14-03-2025", datetime(2025, 3, 14, 23, 59, 59)),
        ("2025-03-04T17:00:00-05:00", datetime(2025, 3, 4, 22, tzinfo=UTC)),
        ("2025-03-04 17:00:00 America/New_York", datetime(2025, 3, 4, 22, tzinfo=UTC)),
    ],
)
def test_deadlines(text, expected):
    assert parse_time(text, deadline=True) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3/4/2025 23:59", "day cannot be told"),
        ("4 March 23:59", "a year"),
        ("2025-02-30", "cannot be read"),
        ("2025-03-04 noon", "'noon' is not understood"),
        ("2025-03-04 23:59 EST", "'est' is not understood"),
        ("2025-03-04 23:59 Mars/Olympus", "no time zone"),
        ("4 listopada 2025 12:00", "between languages"),
        ("45720", "a year"),
    ],
)
def test_doubtful_dates_are_refused(text, words):
    with pytest.raises(LinmodError, match=words):
        parse_time(text, deadline=True)


@pytest.mark.parametrize(
    "text",
    [
        "2 days 3 hours late",
        "2 Tage 3 Stunden zu spät",
        "2 jours 3 heures en retard",
        "2 días 3 horas después",
        "'2 dias 3 horas' atrasado",
        "2 dagen 3 uren laat",
        "Срок выполнения закончился 2 дн. 3 час. назад",
        "2 天 3 小时之后",
        "2 日 3 時間遅く",
    ],
)
def test_translated_lengths(text):
    assert amounts(text) == [(2, 86400), (3, 3600)]


@given(st.integers(1, 10**6))
def test_a_described_length_reads_back(minutes):
    assert parse_length(describe_length(60 * minutes)) == 60 * minutes


@pytest.mark.parametrize("text", ["2", "-2 days", "two days", "2 m", "2 months", "1,500 min"])
def test_doubtful_lengths_are_refused(text):
    with pytest.raises(LinmodError, match="not a length"):
        parse_length(text)


@pytest.mark.parametrize("hour", [0, 15])
@pytest.mark.parametrize("language", ["el", "is"])
def test_am_and_pm_may_be_written_in_two_parts(language, hour):
    time = datetime(2020, 1, 1, hour, 5)
    assert parse_time(format_datetime(time, "EEEE, d MMMM y, h:mm a", locale=language)) == time
