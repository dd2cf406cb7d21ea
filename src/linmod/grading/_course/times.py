"""Read dates and lengths of time as course systems and people write them, in many languages.

What could be read in two ways is refused: a wrong day would cost a student marks.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

from linmod._errors import LinmodError

SECOND, MINUTE, HOUR, DAY = 1, 60, 3600, 86400
_UNITS = {"second": SECOND, "minute": MINUTE, "hour": HOUR, "day": DAY}
_UNITS |= {"week": 7 * DAY, "year": 365 * DAY}
# Babel's locales that count in the Gregorian calendar, and tell each month by one word.
_LANGUAGES = """
    en de fr es pt it nl ca gl eu da sv nb fi is et lv lt pl cs sk sl hr sr sr_Latn hu ro bg ru uk
    el tr he ar hi id ms vi ja ko zh zh_Hant cy af
"""
_WORD = r"[^\W\d_](?:[^\W\d_]|[\u0900-\u0963])*"
_ZONE = re.compile(
    r"(?:\s+(?P<name>[A-Za-z]+(?:/[\w+-]+)+)|(?<=[\dMm])\s*(?P<utc>Z|UTC|GMT)"
    r"|(?<=[\dMm])\s*(?:UTC|GMT)?(?P<offset>[+-]\d\d:?\d\d))$"
)
_CLOCK = re.compile(
    r"(?<![\d.:])(\d\d?)\s?[:h時时点시]\s?(\d\d)(?:[:分분]\s?(\d\d)(?:\.\d+)?)?(?!\d)"
)
_CLOCK_AFTER_YEAR = re.compile(r"(?<=\d{4})(\D+)(\d\d?)[._ ]?(\d\d)(?=\D*$)")
_WHOLE_HOUR = re.compile(r"(?<![\d:.])(\d\d?)\s?(?=[ap]m\b)")
_FILLERS = {"at", "of", "on", "st", "nd", "rd", "th", "o", "clock", "sept"}
_EXAMPLE = "Write it as 2025-03-31 23:59, or 31 March 2025 23:59."


@dataclass(frozen=True)
class _Vocabulary:
    months: dict[str, int]
    halves: dict[str, int]  # the hours that "am" and "pm" add
    others: set[str]


def parse_time(text: str, *, deadline: bool = False) -> datetime:
    """A deadline lasts to the end of the minute that it names, or of the day if it names none."""
    plain = " ".join(unicodedata.normalize("NFKC", text).split())
    plain, zone = _without_zone(plain)
    plain = re.sub(r"(?<![^\W\d])([ap])\. ?m\b\.?", r"\1m", plain.casefold())
    plain = re.sub(r"(?<=\d)t(?=\d)", " ", plain)
    if not _CLOCK.search(plain):  # Brightspace writes 926 PM, and some languages 21.26.
        plain = _CLOCK_AFTER_YEAR.sub(_with_colon, plain)
    plain = plain if _CLOCK.search(plain) else _WHOLE_HOUR.sub(r"\1:00 ", plain)
    clock = _CLOCK.search(plain)
    rest = _CLOCK.sub(" ", plain, count=1)
    # An unread word after 9:26 might mean "in the evening".
    after = _words(plain[clock.end() :])[:1] if clock and 0 < int(clock[1]) <= 12 else []
    try:
        month, half = _named_parts(_words(rest), needed=_words(rest) if deadline else after)
        hour, minute = (int(clock[1]), int(clock[2])) if clock else (23, 59)
        if not clock and not deadline:
            raise LinmodError("it has no time of day")
        if half is not None and clock and hour <= 12:
            hour = hour % 12 + half
        second = int(clock[3]) if clock and clock[3] else 59 * deadline
        day = datetime(*_date(rest, month), tzinfo=zone)
        if (hour, minute) == (24, 0):
            return day + timedelta(days=1, seconds=second)
        return day.replace(hour=hour, minute=minute, second=second)
    except (ValueError, OverflowError) as error:
        raise LinmodError(f"{text!r} cannot be read as a date: {error}. {_EXAMPLE}") from None


def _with_colon(found: re.Match[str]) -> str:
    is_date = re.fullmatch(r"[-./]", found[1])
    return found[0] if is_date else f"{found[1]}{found[2]}:{found[3]}"


def parse_zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise LinmodError(
            f"There is no time zone {name!r}. Write it as America/New_York, Europe/Berlin or UTC."
        ) from None


def _without_zone(text: str) -> tuple[str, tzinfo | None]:
    found = _ZONE.search(text)
    if not found or (found["offset"] and ":" not in text[: found.start()]):
        return text, None
    zone = parse_zone(found["name"]) if found["name"] else UTC
    if found["offset"]:
        try:
            zone = datetime.strptime(found["offset"], "%z").tzinfo or UTC
        except ValueError:
            raise LinmodError(f"{found['offset']} in {text!r} is no offset from UTC.") from None
    return text[: found.start()], zone


def _date(text: str, month: int | None) -> tuple[int, int, int]:
    parts = re.findall(r"\d+", text)
    numbers = [int(part) for part in parts]
    years = [int(part) for part in parts if len(part) == 4]
    if month and len(parts) == 2 and len(years) == 1:
        return years[0], month, min(numbers)
    if month and re.fullmatch(r"\s*\d\d?-\w+\.?-\d\d\b\D*", text):  # A spreadsheet's 05-Mar-25.
        return 2000 + numbers[1], month, numbers[0]
    if month or len(parts) != 3:
        raise LinmodError("it needs a day, a month and a year")
    if len(parts[0]) == 4:
        return numbers[0], numbers[1], numbers[2]
    first, second, year = numbers
    year += 2000 * (year < 100)
    if re.search(r"\d\. ?\d+\. ?\d|tháng", text) or first > 12 or first == second:
        return year, second, first
    if second > 12:
        return year, first, second
    raise LinmodError("the day cannot be told from the month")


def _named_parts(words: list[str], needed: list[str]) -> tuple[int | None, int | None]:
    """The month and the half of the day, in the language that knows most of the words."""
    readings: dict[int, dict[tuple[int | None, int | None], list[str]]] = defaultdict(dict)
    for language in _LANGUAGES.split():
        known = _vocabulary(language)
        months = {known.months[word] for word in words if word in known.months}
        if len(months) > 1:  # In Spanish, "mar" is Tuesday too.
            months = {known.months[w] for w in words if w in known.months and w not in known.others}
        half = next((known.halves[word] for word in words if word in known.halves), None)
        unknown = [w for w in words if w not in {*known.months, *known.halves, *known.others}]
        month = min(months) if len(months) == 1 else None
        readings[len(unknown)].setdefault((month, half), unknown)
        if language == "en" and not unknown:
            break
    (reading, strange), *rivals = readings[min(readings)].items()
    if rivals:
        raise LinmodError("its words differ in meaning between languages")
    if strange := [
        word for word in strange if word in needed
    ]:  # Such as "noon" or "EST", which must not pass unread.
        raise LinmodError(f"{strange[0]!r} is not understood")
    return reading


def _words(text: str) -> list[str]:
    """An abbreviation such as the Greek for "p.m." is one word."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.findall(_WORD, re.sub(r"\b([^\W\d])\. ?(?=[^\W\d]\b)", r"\1", text))


@cache
def _vocabulary(language: str) -> _Vocabulary:
    from babel import Locale

    locale = Locale.parse(language)
    months, halves, others = {}, {"am": 0, "pm": 12}, set(_FILLERS)
    for context in ("format", "stand-alone"):
        for width in ("wide", "abbreviated"):
            for number, name in locale.months[context][width].items():
                if re.search(r"\d", name):
                    others.update(_words(name))
                elif words := _words(name):
                    months[words[-1]] = number
                    others.update(words[:-1])
                    if language == "de":  # Software cuts its months to three letters.
                        months[words[-1][:3]] = number
            others.update(w for name in locale.days[context][width].values() for w in _words(name))
            periods = locale.day_periods[context][width]
            for key, hours in (("am", 0), ("pm", 12)):
                other = _words(periods.get("pm" if key == "am" else "am", ""))
                for word in _words(periods.get(key, "")):
                    halves |= {} if word in other else {word: hours}
                    others.add(word)
    if language == "en":
        months["sept"] = 9
    for pattern in (locale.date_formats["full"].pattern, str(locale.datetime_formats["full"])):
        others.update(_words(re.sub(r"'([^']*)'|[A-Za-z]+", r" \1 ", pattern)))
    return _Vocabulary(months, halves, others | ({"uhr", "um"} if language == "de" else set()))


def amounts(text: str) -> list[tuple[float, int | None]]:
    """Each number in `text`, with the seconds in the unit after it, or None for an unknown unit."""
    text = unicodedata.normalize("NFKC", text).casefold()
    found = re.findall(rf"(\d{{1,9}}(?:[.,]\d\d?(?!\d))?)\s*({_WORD})?", text)
    return [(float(number.replace(",", ".")), unit_seconds(word)) for number, word in found]


@cache
def unit_seconds(word: str) -> int | None:
    english = {"s": SECOND, "sec": SECOND, "min": MINUTE, "h": HOUR, "hr": HOUR, "d": DAY} | _UNITS
    if seconds := english.get(word) or english.get(word.removesuffix("s")):
        return seconds
    units = _foreign_units()
    # Chinese, Japanese and Korean put no space before the next word.
    starts = [word[:n] for n in (2, 1) if word >= "\u3000"]
    meanings = next((units[name] for name in (word, *starts) if name in units), set())
    return min(meanings) if len(meanings) == 1 else None


@cache
def _foreign_units() -> dict[str, set[int]]:
    from babel.units import format_unit

    # Moodle's own spellings, where they are not Babel's.
    units = defaultdict(set, {"час": {HOUR}, "дн": {DAY}, "uren": {HOUR}})
    for language in _LANGUAGES.split():
        for unit, seconds in _UNITS.items():
            for count in (1, 2, 5, 21):
                for length in ("long", "short"):
                    name = format_unit(count, f"duration-{unit}", length, locale=language)
                    for word in _words(name)[-1:]:
                        if len(word) > 1 or word >= "\u3000":
                            units[word].add(seconds)
    return dict(units)


def parse_length(text: str) -> float:
    """The seconds in `2 days`, `36h` or `1 day 12 hours`."""
    found = amounts(text)
    spelled = re.fullmatch(rf"\+?\s*(\d{{1,4}}([.,]\d\d?)?\s*{_WORD}\.?(\s*,|\s+and)?\s*)+", text)
    if not spelled or any(unit is None for _, unit in found):
        raise LinmodError(f"{text!r} is not a length of time, such as 2 days, 36 hours or 15 min.")
    return sum(number * (unit or 0) for number, unit in found)


def describe_length(seconds: float) -> str:
    """In whole minutes, rounded up."""
    left, parts = math.ceil(seconds / MINUTE) * MINUTE, []
    for name in ("day", "hour", "minute"):
        count, left = divmod(left, _UNITS[name])
        if count:
            parts.append(f"{count} {name}{'s' * (count > 1)}")
    return " ".join(parts) or "0 minutes"
