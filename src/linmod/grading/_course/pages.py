"""The feedback pages and the class page. Each is one file that asks nothing of the network."""

from __future__ import annotations

import base64
import hashlib
import re
from collections import Counter
from functools import cache
from pathlib import Path
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape

from linmod.grading._course import overview
from linmod.grading._course.records import Report, Result
from linmod.grading._course.sheets import format_number
from linmod.grading._verdict import HEADLINES

_TEMPLATES = Path(__file__).with_name("templates")
_ONLY_A_CHECK = re.compile(r"""(check\(["'][\w.-]+["']\))?""")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.I)


def name_pages(results: list[Result]) -> None:
    """Give each result a file name that is safe everywhere and that no other has."""
    slugs = [re.sub(r"[^\w-]+", "_", result.student).strip("_-")[:50] for result in results]
    counts = Counter(slug.casefold() for slug in slugs)
    for result, slug in zip(results, slugs, strict=True):
        if not slug or counts[slug.casefold()] > 1 or _WINDOWS_DEVICES.fullmatch(slug):
            slug += "_" + hashlib.sha256(result.student.encode()).hexdigest()[:8]
        result.feedback = f"{slug}.html" if result.file or result.adjustments else ""


def feedback_page(report: Report, result: Result) -> bytes:
    marking = result.marking
    return _render(
        "feedback.html",
        report=report,
        result=result,
        marks={mark.id: mark for mark in marking.marks} if marking else {},
        problems={problem.cell: problem for problem in marking.problems} if marking else {},
        headlines=HEADLINES,
    )


def class_page(report: Report) -> bytes:
    script = (_TEMPLATES / "tables.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return _render(
        "class.html",
        report=report,
        centre=overview.centre(report),
        bars=overview.distribution(report),
        rates=overview.rates(report),
        misconceptions=overview.misconceptions(report),
        attention=overview.attention(report),
        script=Markup(script),
        script_digest=digest,
    )


def _render(template: str, **values: object) -> bytes:
    return _environment().get_template(template).render(values).encode(errors="replace")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        auto_reload=False,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": format_number, "prose": _prose, "link": quote}
    environment.tests["worth_showing"] = lambda source: not _ONLY_A_CHECK.fullmatch(source.strip())
    return environment


def _prose(text: str) -> Markup:
    """Text in which backticks mark code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
