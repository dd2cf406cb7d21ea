"""A course's rule for late work: as the instructor words it, and what it takes from a mark."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import TypeVar

from linmod._errors import LinmodError
from linmod.grading._course.records import Penalty
from linmod.grading._course.sheets import format_number
from linmod.grading._course.times import (
    describe_length,
    parse_length,
    parse_time,
    parse_zone,
    unit_seconds,
)

RULES = "rules.json"
_FORMAT = 1
_AMOUNT = r"-?(?P<number>\d{1,4}(?:[.,]\d\d?)?) ?(?:(?P<percent>%|percent)|points?|pts?)"
_OF_SCORE = r"(?: of (?:the )?score)"
_PENALTY = re.compile(
    rf"{_AMOUNT}(?P<early>{_OF_SCORE})?"
    rf"(?:(?: ?/ ?| (?:per|an?|each) )(?P<period>[a-z]+))?(?P<late>{_OF_SCORE})?"
)
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Amount:
    """`of` is "points", or what the percentage is of: "full marks" or "the score"."""

    number: float
    of: str

    def __str__(self) -> str:
        if self.of == "points":
            return f"{format_number(self.number)} point{'s' * (self.number != 1)}"
        return f"{format_number(self.number)}% of {self.of}"


@dataclass(frozen=True)
class LateRule:
    """`words` are the options as typed. `period` is in seconds, and None for a flat penalty."""

    words: Mapping[str, str]
    due: datetime | None = None
    zone: tzinfo | None = None
    amount: Amount | None = None
    period: int | None = None
    cap: Amount | None = None
    grace: float = 0

    def seconds_between(self, earlier: datetime, later: datetime) -> float:
        """Times without a zone are on the course's clock."""
        if self.zone is None and not (earlier.tzinfo or later.tzinfo):
            return (later - earlier).total_seconds()
        if self.zone is None and not (earlier.tzinfo and later.tzinfo):
            raise LinmodError("One date has a time zone and another has none. Add --time-zone.")
        start, end = (
            time.replace(tzinfo=time.tzinfo or self.zone).astimezone(UTC)
            for time in (earlier, later)
        )
        return (end - start).total_seconds()

    def penalty(self, seconds_late: float, max_score: float) -> Penalty:
        """Every period that has begun counts. Work within the grace time is not late."""
        if self.amount is None or seconds_late <= self.grace:
            return Penalty()
        periods = math.ceil(min(seconds_late, 1e12) / self.period) if self.period else 1
        number = self.amount.number * periods
        most = _in_points(self.cap, max_score) if self.cap else max_score
        if self.amount.of != "the score":
            return Penalty(points=min(_in_points(Amount(number, self.amount.of), max_score), most))
        if self.cap and self.cap.of != "points":
            return Penalty(share=min(number, self.cap.number) / 100)
        return Penalty(share=min(number, 100) / 100, most=most if self.cap else None)

    def __str__(self) -> str:
        if self.amount is None:
            return "no penalty"
        text = str(self.amount)
        if self.period:
            text += f" for each {describe_length(self.period).removeprefix('1 ')} begun"
        if self.cap:
            text += f", at most {str(self.cap).removesuffix(' of full marks')}"
        return text + (f", unless within {describe_length(self.grace)}" if self.grace else "")

    def to_bytes(self) -> bytes:
        return (json.dumps({"format": _FORMAT, **self.words}, indent=1) + "\n").encode()


def _in_points(amount: Amount, max_score: float) -> float:
    return amount.number if amount.of == "points" else amount.number * max_score / 100


def late_rule(given: Mapping[str, str | None], stored: Path | None = None) -> LateRule:
    """The rule in the options `given`, over those `stored` earlier. "none" removes one."""
    words = _read(stored) if stored else {}
    words |= {name: text.strip() for name, text in given.items() if text is not None}
    words = {name: text for name, text in words.items() if text.casefold() not in ("none", "")}

    def option(name: str, parse: Callable[[str], _Value]) -> _Value | None:
        try:
            return parse(words[name]) if name in words else None
        except LinmodError as error:
            source = "" if given.get(name) else f" (kept in {stored})"
            raise LinmodError(f"--{name.replace('_', '-')}{source}: {error}") from None

    amount, period = option("late_penalty", _penalty) or (None, None)
    due = option("due", lambda text: parse_time(text, deadline=True))
    zone = option("time_zone", parse_zone)
    if due and due.tzinfo and not zone:
        raise LinmodError(
            "--due has a time zone, but a download does not say which zone its times are in. "
            "Name that one with --time-zone, or give --due as the course system shows it."
        )
    if given.get("late_cap") and "late_cap" in words and not amount:
        raise LinmodError("--late-cap limits a penalty. Add --late-penalty.")
    cap, grace = option("late_cap", _cap), option("grace", parse_length)
    return LateRule(words, due, zone, amount, period, cap, grace or 0)


def _penalty(text: str) -> tuple[Amount, int | None]:
    found = _PENALTY.fullmatch(" ".join(text.casefold().split()))
    period = unit_seconds(found["period"]) if found and found["period"] else None
    if not found or (found["period"] and (period or 0) < 60):
        raise LinmodError(
            f"{text!r} is not a penalty. Write it as 20%, 10%/day, '1 point/hour' or "
            "'10% of score/day'."
        )
    return _amount(found, bool(found["early"] or found["late"])), period


def _cap(text: str) -> Amount:
    if found := re.fullmatch(_AMOUNT, text.casefold()):
        return _amount(found, of_score=False)
    raise LinmodError(f"{text!r} is not an amount. Write it as 50% or '5 points'.")


def _amount(found: re.Match[str], of_score: bool) -> Amount:
    number = float(found["number"].replace(",", "."))
    if not found["percent"]:
        return Amount(number, "points")
    if number > 100:
        raise LinmodError(f"{number:g}% is more than the whole mark.")
    return Amount(number, "the score" if of_score else "full marks")


def _read(path: Path) -> dict[str, str]:
    if not path.exists():
        return {}
    try:
        words = dict(json.loads(path.read_bytes()))
        if words.pop("format") <= _FORMAT and all(isinstance(w, str) for w in words.values()):
            return words
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise LinmodError(
        f"{path} is damaged, or from a newer linmod. Delete it, and give the late rule again."
    )
